"""Makes vehicles of a fleet file, in the units and on the places of a problem."""

import logging
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from cooproute.io.files.text import excerpt
from cooproute.io.positions import numbers_in
from cooproute.io.tables.distance_table import read_distances, read_durations
from cooproute.io.tables.fleet_file import FLEET_TABLE, PLAIN_LIMITS, FleetFile
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import DEMAND
from cooproute.model.fleet.vehicle import OPEN, Vehicle
from cooproute.model.nodes import KM_PER_HOUR as METRES_A_MINUTE
from cooproute.model.street_fields import yes_or_no
from cooproute.model.written.headers import Header
from cooproute.model.written.moments import moment_in
from cooproute.model.written.overnight import carry_overnight
from cooproute.model.written.tasks import LOAD, Cells
from cooproute.model.written.timeline import Hours, settle
from cooproute.model.written.units import KM_PER_HOUR, METRES, MINUTES, split_unit

_UNLIMITED = ("inf", "unlimited", "any", "no limit", "\N{INFINITY}", "-", "none")
_OPEN = (OPEN, "open", "anywhere")

_log = logging.getLogger("cooproute")


@dataclass(frozen=True, kw_only=True)
class Setting:
    """What a fleet needs to know of its problem."""

    place: Callable[[str], str | None]  # the id of the node that an id or a position stands for
    depot: Callable[[], str]
    reloads: Sequence[str] = ()  # the problem's own reload places
    loads: Collection[str] = ()  # the named loads that tasks have
    clock: bool = False
    metres: float | None = None  # in a unit of distance, if that is known
    takes_km_per_hour: bool = False  # whether the problem converts speeds itself
    ids: Callable[[], Sequence[str]] | None = None  # the nodes, if there can be a matrix

    def speed(self, value: float) -> float:
        """Convert a bare speed, which is km/h if the unit of distance is known."""
        if self.metres is None:
            return value
        return value * (1 if self.takes_km_per_hour else METRES_A_MINUTE) / self.metres


@dataclass
class Fleet:
    """Its `shifts` must be settled with the problem's other times before `vehicles` is called."""

    file: FleetFile
    shifts: dict[str, Hours] = field(init=False)
    reload_times: dict[str, float] = field(default_factory=dict)  # by place
    _notes: dict[str, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        rows = self.file.rows.items()
        self.shifts = {name: hours for name, cells in rows if (hours := cells.hours())}
        for hours in self.shifts.values():
            if len(hours.spans) > 1:
                raise hours.origin.error("a vehicle has one shift; give each shift its own row")

    @property
    def needs_depot(self) -> bool:
        """Say whether some vehicle starts or ends at the depot without naming it."""
        ends = [(_place_text(c, "start"), _place_text(c, "end")) for c in self.file.rows.values()]
        named = any(end and end.casefold() not in _OPEN for pair in ends for end in pair)
        return not named or any(not a or (a.casefold() in _OPEN and not b) for a, b in ends)

    @property
    def names_speed_unit(self) -> bool:
        rows = (cells for cells in self.file.rows.values() if "speed" in cells.texts)
        return any(_quantity(cells, "speed", KM_PER_HOUR)[1] for cells in rows)

    @cached_property
    def _prices_units(self) -> bool:
        return any(
            _per(cells, name, units) and cells.amount(name)
            for cells in self.file.rows.values()
            for name, units in (("distance_cost", METRES), ("time_cost", MINUTES))
        )

    @cached_property
    def _filled(self) -> set[str]:
        return {name for cells in self.file.rows.values() for name in cells.texts}

    def vehicles(self, setting: Setting) -> list[Vehicle]:
        loads = self._loads(setting)
        rows = self.file.rows.items()
        placed = [self._places(cells, setting) for _, cells in rows]  # these may add nodes
        ids = setting.ids() if setting.ids else ()
        distances = cache(lambda path: read_distances(path, ids))
        durations = cache(lambda path: read_durations(path, ids))
        vehicles = []
        for (name, cells), places in zip(rows, placed, strict=True):
            values = places | self._limits(name, cells, setting) | self._costs(cells, setting)
            for key, read in (("distances", distances), ("durations", durations)):
                if key in cells.texts and setting.ids is None:
                    raise cells.origin.error("a matrix goes with stops; on streets, give a speed")
                if key in cells.texts:
                    values[key] = read(self.file.path.parent / cells.texts[key])
            capacity = {
                load: _limit(cells, key) for key, load in loads.items() if key in cells.texts
            }
            for key in (loads.keys() & self._filled) - cells.texts.keys():
                self._notes[f"{excerpt(name)} has no limit of its own for {loads[key]}"] = None
            vehicles.append(
                Vehicle(name, **values, capacity=capacity or None, skills=cells.skills())
            )
        for note in self._notes:
            _log.warning("%s: %s", self.file.path, note)
        return vehicles

    def _loads(self, setting: Setting) -> dict[str, str]:
        """Map the fields that are capacities to their loads, and note the idle columns."""
        file = self.file
        loads = {LOAD + load: load for load in file.loads if load in setting.loads}
        idle = {load: own for load, own in file.loads.items() if load not in setting.loads}
        plain = [load for load, own in idle.items() if own.name in PLAIN_LIMITS]
        if len(plain) == 1 and "capacity" not in self._filled:
            loads[LOAD + plain[0]] = DEMAND
            del idle[plain[0]]
        for own in idle.values():
            close = get_close_matches(own.name, FLEET_TABLE.fields, 1, 0.8)
            advice = "".join(f"; did you mean {FLEET_TABLE.fields[name]}?" for name in close)
            file.table.mark({"": (index := file.table.columns.index(own.title))})
            file.table.note_idle(index, advice or ", since no task has such a load")
        return {"capacity": DEMAND} | loads

    def _places(self, cells: Cells, setting: Setting) -> dict[str, Any]:
        start, end = (_end_place(cells, name, setting) for name in ("start", "end"))
        text, reloads = cells.texts.get("reload", ""), None
        # An id such as 1 or T comes before the yes or no that it could stand for.
        is_id = 0 < len(text) < 2 and setting.place(text)
        if (says := None if is_id else yes_or_no(text)) is True:
            own = next((place for place in (start, end) if place != OPEN), None)
            reloads = [*setting.reloads] or [own or setting.depot()]
        elif says is False or text.casefold() in ("-", "none"):
            reloads = []
        elif text:
            names = [n for part in text.split(";") for n in _names_in(part.strip(), setting)]
            reloads = [_place(cells, "reload", name, setting) for name in names]
        elif "reload" in self._filled:
            reloads = []
        places = setting.reloads if reloads is None else reloads
        if (time := cells.duration("reload_time", in_days=setting.clock)) is not None:
            for place in places:
                if self.reload_times.setdefault(place, time) != time:
                    raise cells.origin.error(f"vehicles differ in their reload_time at {place}")
        end_empty = yes_or_no(cells.texts.get("end_empty", "no"))
        if end_empty is None:
            raise _not(cells, "end_empty", "yes or no")
        if end_empty and not places:
            raise cells.origin.error("it is to end empty, but has no place to reload at")
        if time and not places:
            self._notes["reload_time has no effect without a place to reload at"] = None
        return {"start": start, "end": end, "reload": reloads, "end_empty": end_empty}

    def _limits(self, name: str, cells: Cells, setting: Setting) -> dict[str, Any]:
        shift = self.shifts[name].windows[0] if name in self.shifts else (None, None)
        values: dict[str, Any] = {
            "count": _whole(cells, "count", 0) if "count" in cells.texts else 1,
            "shift_start": shift[0],
            "shift_end": shift[1],
            "max_stops": _whole(cells, "max_stops", 1),
            "max_reloads": _whole(cells, "max_reloads", 0),
        }
        if not _is_unlimited(cells, "max_duration"):
            values["max_duration"] = time = cells.duration("max_duration", in_days=setting.clock)
            if setting.clock and time and time <= 24 and cells.texts["max_duration"].isdigit():
                self._notes["a bare max_duration is minutes; for hours, write such as 8h"] = None
        if "max_length" in cells.texts and not _is_unlimited(cells, "max_length"):
            length, metres = _quantity(cells, "max_length", METRES)
            values["max_length"] = length * metres / self._metres(setting) if metres else length
            if setting.metres == 1 and not metres and length < 1000:
                self._notes["a bare max_length is metres; for more, write such as 80 km"] = None
        if "speed" in cells.texts:
            speed, factor = _quantity(cells, "speed", KM_PER_HOUR)
            if factor and setting.metres is None:
                speed *= METRES_A_MINUTE / self._metres(setting)
            values["speed"] = setting.speed(speed * (factor or 1))
        for key in ("max_duration", "max_length", "speed"):
            if values.get(key) == 0 or (key == "speed" and values.get(key) == math.inf):
                raise _not(cells, key, "more than 0" + " and finite" * (key == "speed"))
        lifted = (key for key in ("max_duration", "max_length") if _is_unlimited(cells, key))
        return values | dict.fromkeys(lifted, math.inf)

    def _costs(self, cells: Cells, setting: Setting) -> dict[str, Any]:
        costs = {name: cells.amount(name) for name in ("fixed_cost", "distance_cost", "time_cost")}
        for name in (name for name, cost in costs.items() if cost == math.inf):
            raise _not(cells, name, "finite")
        if (cost := costs["distance_cost"]) and (metres := _per(cells, "distance_cost", METRES)):
            costs["distance_cost"] = cost * self._metres(setting) / metres
        if (cost := costs["time_cost"]) and (minutes := _per(cells, "time_cost", MINUTES)):
            costs["time_cost"] = cost / minutes
            if not (setting.clock or setting.metres):
                self._notes["times are taken as minutes, for the costs of time"] = None
        # The default is 1 for a metre, which would dwarf the others' costs for a kilometre.
        if costs["distance_cost"] is None and not costs["time_cost"] and self._prices_units:
            raise cells.origin.error(
                "it has no cost for distance or time, though others have; give one for distance, "
                "which may be 0"
            )
        return costs

    def _metres(self, setting: Setting) -> float:
        if setting.metres is None:
            self._notes["it names a unit of length, so distances are taken as metres"] = None
        return setting.metres or 1.0


def read_fleet(
    path: Path, ids: Sequence[str], *, depot: str, reloads: Sequence[str], loads: Collection[str]
) -> tuple[list[Vehicle], dict[str, float]]:
    """Read a fleet for nodes whose times and distances have no units, as in a benchmark file.

    Give the vehicles, and the time that a reload takes at the places for which they state one.
    """
    fleet, known = Fleet(FleetFile(path)), {*ids}
    clock, notes = settle([[*fleet.shifts.values()]], on_globe=False)
    carry_overnight([*fleet.shifts.values()], [], [])
    for note in (*notes, *["clock times are read as minutes since midnight"] * clock):
        _log.warning("%s: %s", path, note)
    setting = Setting(
        place=lambda name: name if name in known else None,
        depot=lambda: depot,
        reloads=reloads,
        loads=loads,
        clock=clock,
        ids=lambda: ids,
    )
    return fleet.vehicles(setting), fleet.reload_times


def _place_text(cells: Cells, name: str) -> str:
    """Give a start or an end, which may be a position in two columns."""
    axes = [cells.texts.get(f"{name} {axis}", "") for axis in ("lon", "lat", "x", "y")]
    return cells.texts.get(name) or ",".join(a.replace(",", ".") for a in axes if a)


def _end_place(cells: Cells, name: str, setting: Setting) -> str | None:
    if not (text := _place_text(cells, name)):
        return None
    return OPEN if text.casefold() in _OPEN else _place(cells, name, text, setting)


def _place(cells: Cells, name: str, text: str, setting: Setting) -> str:
    try:
        place = setting.place(text)
    except InputError as error:
        raise cells.origin.error(f"its {name}: {error}") from None
    if place is None and text.casefold() == "depot":
        return setting.depot()
    if place is None:
        moment = moment_in(text)
        advice = f"; for a time, use shift_{name}" * bool(moment and moment.form == "clock")
        raise cells.origin.error(f"its {name}, {excerpt(text)}, is not the id of a place{advice}")
    return place


def _names_in(text: str, setting: Setting) -> list[str]:
    """Split a list at commas and bars, unless it is one id or one position."""
    words = [word.strip() for word in text.replace("|", ",").split(",") if word.strip()]
    if len(words) < 2 or all(map(setting.place, words)):
        return words
    if numbers_in(text, 2) or setting.place(text):
        return [text]
    return words


def _is_unlimited(cells: Cells, name: str) -> bool:
    return cells.texts.get(name, "").casefold() in _UNLIMITED


def _limit(cells: Cells, name: str) -> float:
    """Read a capacity, for which "none" or a dash could as well mean no room."""
    if _is_unlimited(cells, name) and cells.texts[name].casefold() not in ("-", "none"):
        return math.inf
    return cells.amount(name) or 0.0


def _whole(cells: Cells, name: str, least: int) -> int | None:
    if _is_unlimited(cells, name) or (value := cells.amount(name)) is None:
        return None
    if not (value.is_integer() and value >= least):
        raise _not(cells, name, f"a whole number, {least} or more")
    return int(value)


def _quantity(cells: Cells, name: str, units: dict[str, float]) -> tuple[float, float | None]:
    """Give a number, and the size of the unit that its cell or else its header names."""
    number, unit = split_unit(cells.texts[name])
    title, _, stated = cells.headers[name]
    if (unit := unit or stated) and unit not in units:
        raise cells.origin.error(f"{title} has the unknown unit {excerpt(unit)}")
    return cells.number(cells.origin, number, title), units.get(unit)


def _per(cells: Cells, name: str, units: dict[str, float]) -> float | None:
    """Give the size of the unit that a cost is for, as in `cost_per_km` or `time cost (EUR/h)`."""
    unit = cells.headers.get(name, Header("", "", "")).unit
    return units.get(unit.replace("per ", "/").rpartition("/")[2].strip())


def _not(cells: Cells, name: str, wanted: str) -> InputError:
    title, text = cells.headers[name].title, cells.texts[name]
    return cells.origin.error(f"{title} must be {wanted}, not {excerpt(text)}")
