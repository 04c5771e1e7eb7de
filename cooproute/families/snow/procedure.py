"""Derives the tasks of a street network by the Swedish procedure (Holmberg, section 2)."""

import logging
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cooproute.families.snow.data import reachable_actions, snow_data
from cooproute.families.snow.fleet import Machine
from cooproute.families.snow.problem import MAX_LINKS, MapSnowProblem, SnowProblem
from cooproute.io.reading import is_earlier_reading
from cooproute.model.errors import InputError
from cooproute.model.numbers import counted, listed
from cooproute.model.street import PATHS, Street, refuse_rules, street_numbers
from cooproute.model.streets import StreetProblem

HEADWAY = 10.0  # seconds for which a vehicle that starts to clear holds up those behind it
KMH = 3.6


def road_classes_of(street: Street) -> set[str]:
    return set(street.attributes.get("highway", "").lower().split(";"))


def is_path(street: Street) -> bool:
    return not road_classes_of(street).isdisjoint(PATHS)


def ranks_of(priorities: Mapping[int, int], *, weighted: bool) -> dict[int, dict[str, int]]:
    """Give each link its `priority` or, if `weighted`, a `weight` of twice the next class's."""
    classes = sorted(set(priorities.values()), reverse=True)
    return {
        link: {"weight": 2 ** classes.index(priority)} if weighted else {"priority": priority}
        for link, priority in priorities.items()
    }


def swedish_problem(
    streets: Sequence[Street],
    fleet: Sequence[Machine],
    *,
    turns: Mapping[tuple[str, str, str], float],
    ranks: Mapping[int, Mapping[str, int]],
    drop_unreachable: bool,
    period: int,
    **options: Any,
) -> SnowProblem:
    """Build the problem. `ranks` comes from `ranks_of`, and the times in `turns` are seconds."""
    if len(streets) > MAX_LINKS:
        raise InputError(f"{len(streets)} streets are more than the limit of {MAX_LINKS}")
    refuse_rules(streets, "snow removal")
    procedure = _Procedure(streets, fleet, period)
    options |= {"vehicles": procedure.vehicles(), "links": procedure.links(), "period": period}
    options["turns"] = [
        {"from": a, "via": via, "to": b, "time": procedure.rounded(time)}
        for (a, via, b), time in turns.items()
    ]
    kind = SnowProblem if is_earlier_reading() else MapSnowProblem
    problem = kind(tasks=(tasks := procedure.tasks(ranks)), **options)
    if drop_unreachable and (lost := _out_of_reach(problem)):
        kept = [task for task in tasks if task.get("group", task["name"]) not in lost]
        for task in (task for task in kept if "at" in task):
            task["all_but_one"] = [name for name in task["all_but_one"] if name not in lost]
        problem = kind(tasks=kept, **options)
        problem._dropped = [{"task": name} for name in lost]
        logging.getLogger("cooproute").warning(
            "left out %s that no vehicle can do: %s", counted(len(lost), "task"), listed([*lost])
        )
    bans = {turn: time for turn, time in turns.items() if time == math.inf}
    unloaded = [replace(street, demand=0.0) for street in streets]
    problem._map = StreetProblem(unloaded, depot=fleet[0].depot, turns=bans)
    problem._generated = True
    return problem


def _out_of_reach(problem: SnowProblem) -> dict[str, None]:
    """Name, in order, the groups that no vehicle can reach and those that wait for them."""
    data = snow_data(problem)
    possible = reachable_actions(data, deadheading_only=True)[:, : len(data.group)].any(axis=0)
    lost = set(np.setdiff1d(data.group, data.group[possible]).tolist())
    lost |= {way.group for way in problem._ways if not lost.isdisjoint(way.after)}
    return {name: None for name, group in problem._groups.items() if group in lost}


class _Procedure:
    """Writes a snow problem's entries. Lengths are metres; times are seconds, in whole periods."""

    def __init__(self, streets: Sequence[Street], fleet: Sequence[Machine], period: int) -> None:
        self._streets, self._fleet, self._period = streets, fleet, period
        self._lengths = [street_numbers(street)[:4] for street in streets]
        self._allowed = [self._machines_on(street) for street in streets]

    def vehicles(self) -> list[dict[str, Any]]:
        return [
            {"name": m.name, "depot": m.depot, "u_turn": self.rounded(m.u_turn), "weight": m.weight}
            for m in self._fleet
        ]

    def links(self) -> list[dict[str, Any]]:
        links = []
        for street, (forward, reverse, *_), allowed in zip(
            self._streets, self._lengths, self._allowed, strict=True
        ):
            link: dict[str, Any] = {"from": str(street.origin), "to": str(street.destination)}
            link["time"] = {m.name: self._time(forward, m.speed) for m in allowed}
            if reverse == math.inf:
                link["oneway"] = True
            elif reverse != forward:
                link["reverse_time"] = {m.name: self._time(reverse, m.speed) for m in allowed}
            links.append(link)
        return links

    def tasks(self, ranks: Mapping[int, Mapping[str, int]]) -> list[dict[str, Any]]:
        tasks, cleared, ends = [], defaultdict[str, list[int]](list), defaultdict[str, int](int)
        for link, street in enumerate(self._streets):
            if street.required:
                tasks += [task | dict(ranks.get(link, {})) for task in self._on_link(link)]
            for end in (str(street.origin), str(street.destination)) * (not is_path(street)):
                ends[end] += 1
                cleared[end] += [link] * street.required
        for junction, around in cleared.items():
            if len(around) >= 3 or len(around) == ends[junction] == 1:
                own = [ranks.get(link, {}) for link in around]
                # A junction is cleared after its streets, so it takes the lowest of their ranks.
                rank = max(own, key=lambda r: (r.get("priority", math.inf), -r.get("weight", 1)))
                tasks.append(self._at_junction(junction, around) | dict(rank))
        return tasks

    def rounded(self, seconds: float) -> float:
        if seconds == math.inf:
            return seconds
        return math.ceil(seconds / self._period - 1e-9) * self._period

    def _time(self, metres: float, speed: float) -> float:
        return max(self._period, self.rounded(metres * KMH / speed))

    def _machines_on(self, street: Street) -> list[Machine]:
        classes, path = road_classes_of(street), is_path(street)
        classes |= {name.removesuffix("_link") for name in classes}
        return [m for m in self._fleet if classes.isdisjoint(m.avoids) and m.drives_paths >= path]

    def _on_link(self, link: int) -> list[dict[str, Any]]:
        street, lengths = self._streets[link], self._lengths[link][2:]
        starts = str(street.origin), str(street.destination)
        # A street that is closed both ways still gets its tasks, which no vehicle can do.
        directions = [d for d in (0, 1) if lengths[d] < math.inf] or [0]

        def task(name: str, job: str, direction: int, **more: Any) -> dict[str, Any]:
            able = (m for m in self._allowed[link] if job in m.tasks)
            times = {m.name: self._time(lengths[direction], m.clearing_speed) for m in able}
            headways = {m: min(time, self.rounded(HEADWAY)) for m, time in times.items()}
            place = {"name": f"link {link} {name}", "link": link, "from": starts[direction]}
            return place | {"time": times, "blocks_following": headways, **more}

        first = "path" if is_path(street) else "middle"
        group, names = f"link {link} {first}", (f"{first} forward", f"{first} backward")
        tasks = [task(names[d], first, d, group=group, blocks_oncoming=True) for d in directions]
        if first == "middle":
            tasks.append(task("right side", "side", directions[0], after=group))
            tasks.append(task("left side", "side", directions[-1], after=group))
        return tasks

    def _at_junction(self, junction: str, around: list[int]) -> dict[str, Any]:
        job = "crossing" if len(around) > 1 else "turning space"
        able = {m.name: m for link in around for m in self._allowed[link] if job in m.tasks}
        seconds = (
            m.crossing_time if len(around) > 1 else m.turning_space_time for m in able.values()
        )
        return {
            "name": f"{job} {junction}",
            "at": junction,
            "time": dict(zip(able, map(self.rounded, seconds), strict=True)),
            "all_but_one": [f"link {n} {side} side" for n in around for side in ("right", "left")],
        }
