"""The fleet for a problem that is derived from streets: kinds of machines and their speeds."""

from typing import Any, NamedTuple

from cooproute.families.snow.options import MAX_VEHICLES
from cooproute.model.entries import (
    Entry,
    check_fields,
    each,
    name_of,
    names_of,
    numbered,
    unknown,
)
from cooproute.model.errors import InputError
from cooproute.model.validation import amount, one_of, positive_number, whole_number

JOBS = ("middle", "side", "crossing", "turning space", "path")


class Machine(NamedTuple):
    speed: float  # km/h
    clearing_speed: float
    u_turn: float  # seconds
    crossing_time: float
    turning_space_time: float
    tasks: tuple[str, ...]
    drives_paths: bool
    name: str = ""
    depot: str | None = None
    avoids: tuple[str, ...] = ()  # road classes
    weight: float = 1.0


KINDS = {
    "lorry": Machine(35, 18, 30, 30, 90, ("middle", "side", "crossing"), False),
    "tractor": Machine(25, 12, 15, 30, 45, JOBS[:4], False),
    "small": Machine(15, 8, 5, 60, 90, ("path",), True),
}
# Clearing a street or a path takes about this many passes, junctions and deadheading included.
PASSES, PATH_PASSES = 4.5, 1.5

_TIMES = ("speed", "clearing_speed", "crossing_time", "turning_space_time")


def default_fleet(vehicles: int, street_metres: float, path_metres: float) -> list[Machine]:
    """Alternate tractors and lorries, with the number of small machines that finishes soonest."""

    def kinds_with(small: int) -> list[str]:
        return [("tractor", "lorry")[n % 2] for n in range(vehicles - small)] + ["small"] * small

    def hours(kinds: list[str]) -> float:
        speeds = [
            sum(KINDS[k].clearing_speed for k in kinds if (k == "small") == s) for s in (0, 1)
        ]
        work = PASSES * street_metres, PATH_PASSES * path_metres
        return max(
            metres and metres / (speed or 1e-9) for metres, speed in zip(work, speeds, strict=True)
        )

    kinds = min(map(kinds_with, range(vehicles + 1)), key=hours)
    return [
        KINDS[kind]._replace(name=f"{kind} {kinds[:place].count(kind) + 1}")
        for place, kind in enumerate(kinds)
    ]


def fleet_of(entries: Any) -> list[Machine]:
    """Read the entries of a fleet file."""
    fleet = [m for same in each("vehicle", entries, _machines, MAX_VEHICLES) for m in same]
    if not 0 < len(fleet) <= MAX_VEHICLES:
        raise InputError(f"a fleet has 1 to {MAX_VEHICLES} vehicles, not {len(fleet)}")
    numbered("vehicle", [machine.name for machine in fleet])
    return fleet


def _machines(entry: Entry) -> list[Machine]:
    optional = ["name", "count", "depot", *_TIMES, "u_turn", "tasks", "avoids", "weight"]
    check_fields(entry, ["kind"], optional)
    kind = one_of("kind", str(entry["kind"]).strip().lower(), KINDS)
    own: dict[str, Any] = {
        key: amount(key, positive_number(key, entry[key])) for key in _TIMES if key in entry
    }
    own |= {
        key: amount(key, entry[key], inf=key == "u_turn")
        for key in ("u_turn", "weight")
        if key in entry
    }
    own |= {key: tuple(names_of(key, entry[key])) for key in ("tasks", "avoids") if key in entry}
    for job in (job for job in own.get("tasks", ()) if job not in JOBS):
        raise unknown("task", job, JOBS)
    if (depot := entry.get("depot")) is not None:
        position = isinstance(depot, list | tuple) and len(depot) == 2
        own["depot"] = ",".join(map(str, depot)) if position else name_of("depot", depot)
    own["drives_paths"] = KINDS[kind].drives_paths or "path" in own.get("tasks", ())
    name = name_of("name", entry.get("name", kind))
    count = whole_number("count", entry.get("count", 1), 1, MAX_VEHICLES)
    names = [f"{name} {number}" for number in range(1, count + 1)] if count > 1 else [name]
    return [KINDS[kind]._replace(name=name, **own) for name in names]
