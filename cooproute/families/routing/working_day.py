"""What stops and streets share in reading a working day: the fleet, the clock and the speed."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.routing.options import RoutingOptions
from cooproute.io.files.table import Table
from cooproute.io.tables.fleet import Fleet, Setting
from cooproute.io.tables.fleet_file import FleetFile
from cooproute.io.tables.rule_columns import RuleColumns
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import DEMAND
from cooproute.model.fleet.vehicle import OPEN, Vehicle
from cooproute.model.options import STORED_INFINITY, as_flag
from cooproute.model.street import RULE_FIELDS
from cooproute.model.written.overnight import carry_overnight
from cooproute.model.written.tasks import TaskRow
from cooproute.model.written.timeline import settle

ASSUMED_SPEED = 30.0  # km/h

_KEYWORDS = {name: keyword for keyword, name in RULE_FIELDS.items()}

_log = logging.getLogger("cooproute")


class WorkingDay:
    """Give it each table, then `settle` the times, and then `add_vehicles`."""

    def __init__(self, path: Path, options: RoutingOptions, fleet: FleetFile | None) -> None:
        self._path, self._options = path, options
        self.fleet = None if fleet is None else Fleet(fleet)
        self._tables: list[RuleColumns] = []
        self.clock = False
        self.vehicles: list[Vehicle] | None = None

    def note(self, note: str) -> None:
        _log.warning("%s: %s", self._path, note)

    def columns_of(self, table: Table, *, on_streets: bool) -> RuleColumns:
        loads = self.fleet.file.loads if self.fleet else {}
        with self._offering_plain_tables():
            self._tables.append(columns := RuleColumns(table, loads, on_streets=on_streets))
        return columns

    def settle(self, *, on_globe: bool) -> None:
        shifts = [*self.fleet.shifts.values()] if self.fleet else []
        tables = [[*columns.hours.values()] for columns in self._tables]
        with self._offering_plain_tables():
            self.clock, notes = settle([*tables, shifts], on_globe=on_globe)
        timed = [columns.path for columns in self._tables if columns.hours]
        for note in notes:
            _log.warning("%s: %s", timed[0] if len(timed) == 1 else self._path, note)

    def tasks(self, columns: RuleColumns) -> dict[int, TaskRow]:
        with self._offering_plain_tables():
            return columns.tasks(clock=self.clock)

    @contextmanager
    def _offering_plain_tables(self) -> Iterator[None]:
        """A column that cannot be read as a rule may not be meant as one."""
        try:
            yield
        except InputError as error:
            if self._options.asks_for_a_day():
                raise
            raise InputError(f"{error}; --plain-tables reads no rules from tables") from None

    def add_vehicles(self, setting: Setting) -> Setting:
        """Read the fleet, and give the setting with what the tables add to it."""
        loads = {load for columns in self._tables for load in columns.loads}
        setting = replace(setting, loads=loads, clock=self.clock)
        self.vehicles = self.fleet.vehicles(setting) if self.fleet else None
        return setting

    @property
    def collects(self) -> bool:
        """Say whether a demand is to be taken away: only then is there a point in ending empty."""
        return bool(self.vehicles) and all(vehicle.end_empty for vehicle in self.vehicles or ())

    def ends(self) -> list[str]:
        """List the places that vehicles name as their start or end."""
        ends = (end for vehicle in self.vehicles or () for end in (vehicle.start, vehicle.end))
        return [*dict.fromkeys(str(end) for end in ends if end not in (None, OPEN))]

    def reload_places(self, marked: Sequence[str]) -> set[str]:
        named = (place for vehicle in self.vehicles or () for place in vehicle.reload or ())
        return {*marked, *map(str, named)}

    def carry_overnight(self, depots: Iterable[TaskRow]) -> None:
        """Move the times into the shifts, and the shifts into the hours of these depots."""
        own = {id(row.hours): row.hours for row in depots if row.hours}
        others = [h for columns in self._tables for h in columns.hours.values() if id(h) not in own]
        shifts = self.fleet.shifts if self.fleet else {}
        carry_overnight([*shifts.values()], [*own.values()], others)
        for number, vehicle in enumerate(self.vehicles or ()):
            if hours := shifts.get(str(vehicle.id)):
                assert self.vehicles
                start, end = hours.windows[0]
                self.vehicles[number] = replace(vehicle, shift_start=start, shift_end=end)

    def site_keywords(
        self, rows: Mapping[str, TaskRow], places: set[str], reloads: set[str]
    ) -> dict[str, dict[str, Any]]:
        """Give the problem's keywords for stops and places, but for their loads."""
        keywords: dict[str, dict[str, Any]] = {}
        for name, row in rows.items():
            values = row.values()
            if name in places - reloads and values.pop("service_time", None):
                self.note(f"the service time of {name} has no effect, as no vehicle reloads there")
            for key, value in values.items():
                if name in places and key not in ("service_time", "time_windows"):
                    raise row.origin.error(f"a depot or a reload place cannot have {key}")
                keywords.setdefault(_KEYWORDS[key], {})[name] = value
        for place, time in self.fleet.reload_times.items() if self.fleet else ():
            if place not in places:
                raise InputError(f"{self._path}: {place} is a stop, so it can have no reload_time")
            if keywords.setdefault("service_times", {}).setdefault(place, time) != time:
                raise rows[place].origin.error("its service time is not the fleet's reload_time")
        return keywords

    def fleet_keywords(self, setting: Setting, *, depots: Sequence[str]) -> dict[str, Any]:
        """Give the keywords for the vehicles, where `depots` begins with the problem's own."""
        options, vehicles = self._options, self.vehicles
        if vehicles is None and options.depot is not None and len(depots) > 1:
            vehicles = [Vehicle(count=None)]
        for name in ("speed", "max_duration", "max_length", "fixed_cost"):
            own = [getattr(vehicle, name) for vehicle in vehicles or ()]
            if getattr(options, name) is not None and own and None not in own:
                self.note(f"{as_flag(name)} has no effect: every vehicle has its own")
        if options.capacity and vehicles and all(DEMAND in _capacity(v) for v in vehicles):
            self.note("--capacity has no effect: every vehicle has its own")
        if len(depots) > 1 and any(vehicle.start is None for vehicle in self.vehicles or ()):
            self.note(f"vehicles without a start leave from {depots[0]}")
        limit = options.max_duration
        keywords = {
            "fleet": vehicles,
            "depots": [*depots[1:]] or None,
            "reloads": [*setting.reloads] or None,
            "speed": options.speed and setting.speed(options.speed),
            "backhauls": options.backhauls or None,
            "max_duration": math.inf if limit == STORED_INFINITY else limit,
        }
        return {name: value for name, value in keywords.items() if value is not None}

    def add_speed(
        self, keywords: dict[str, Any], setting: Setting, tasks: Iterable[TaskRow], *, timed: bool
    ) -> None:
        """See to it that driving takes a time. With `timed`, the problem has its own durations."""
        options, tasks = self._options, [*tasks]
        vehicles = self.vehicles or [Vehicle()]
        speeds = options.speed or any(vehicle.speed for vehicle in vehicles)
        untimed = [v for v in vehicles if v.speed is None and v.durations is None]
        untimed = [] if timed or options.speed else untimed
        if setting.metres is None:
            if self.clock and untimed:
                self.note("a unit of distance takes a minute to drive; --speed changes that")
            elif self.clock and speeds and not (self.fleet and self.fleet.names_speed_unit):
                self.note("without longitudes and latitudes, a speed is distance in a minute")
        elif untimed:
            cause = self._why_time_matters(tasks, untimed)
            # A table alone is never refused, since its columns may be meant for other software.
            if cause and options.asks_for_a_day():
                which = f" for {untimed[0].id}" * (len(untimed) < len(vehicles))
                others = ", a speed in the fleet" * bool(self.fleet)
                others += ", or --durations" * (setting.ids is not None)
                raise InputError(
                    f"{self._path}: {cause}, so driving times are needed{which}; "
                    f"give --speed in km/h{others}"
                )
            note = f"the schedule assumes {ASSUMED_SPEED:g} km/h; --speed changes that"
            self.note(f"{cause} but no driving times, so {note}" if cause else note)
            keywords["speed"] = setting.speed(ASSUMED_SPEED)

    def _why_time_matters(self, tasks: Sequence[TaskRow], vehicles: Sequence[Vehicle]) -> str:
        def limits(*values: float | None) -> bool:
            return any(value is not None and value < STORED_INFINITY for value in values)

        options = self._options
        causes = {
            "there are time windows": any(
                limits(*(end for _, end in t.hours.windows)) for t in tasks if t.hours
            ),
            "shifts are limited": limits(options.max_duration)
            or any(limits(vehicle.shift_end, vehicle.max_duration) for vehicle in vehicles),
            "time has a cost": any(vehicle.time_cost for vehicle in vehicles),
            "the longest route is measured in time": options.objective == "longest"
            and (
                len(vehicles) < len(self.vehicles or ())
                or any(t.service_time or t.hours for t in tasks)
            ),
        }
        return next((cause for cause, holds in causes.items() if holds), "")

    def capacity(self, given: float | None, *, has_loads: bool) -> float | None:
        """Give the problem's capacity. A fleet needs none, but then the user must know."""
        if given is None and has_loads and self.vehicles and not any(map(_capacity, self.vehicles)):
            self.note("no vehicle has a capacity, so the loads do not limit the routes")
            return math.inf
        return given

    def route_limit(self, keywords: Mapping[str, Any], tasks: Iterable[TaskRow]) -> int | None:
        """Give the number of vehicles: as without rules, one if nothing could call for more."""
        options = self._options
        limited = options.capacity or options.max_length or any(task.hours for task in tasks)
        limited = limited or not keywords.keys().isdisjoint(("fleet", "depots", "max_duration"))
        return options.vehicles or (None if limited else 1)

    def check_metres(self, distances: Floats, metres: Floats, what: str) -> None:
        """Note distances that are far from the metres on the globe, as which they are taken."""
        known = np.isfinite(distances) & (metres > 0)
        if known.any() and not 0.5 < np.median(distances[known] / metres[known]) < 10:
            self.note(f"speeds and costs take {what} as metres, which they seem not to be")


def _capacity(vehicle: Vehicle) -> Mapping[str, float]:
    return vehicle.capacity if isinstance(vehicle.capacity, Mapping) else {}


def marked(rows: Mapping[str, TaskRow], kind: str) -> list[str]:
    return [name for name, row in rows.items() if row.kind == kind]
