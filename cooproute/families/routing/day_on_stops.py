"""Makes a problem of a stop table that has the rules of a working day, or options for them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.routing.options import RoutingOptions
from cooproute.families.routing.working_day import WorkingDay, marked
from cooproute.io.files.table import Table
from cooproute.io.positions import position_near
from cooproute.io.tables.distance_table import read_durations, read_matrix
from cooproute.io.tables.fleet import Setting
from cooproute.io.tables.fleet_file import FleetFile
from cooproute.io.tables.stop_places import named_depots, stop_places, with_depot, with_place
from cooproute.io.tables.stop_table import Stops, note_blank_amounts, read_stops
from cooproute.model.errors import NoCapacityError, prefix_errors
from cooproute.model.fleet.vehicle import Vehicle
from cooproute.model.nodes import NodeProblem
from cooproute.model.written.tasks import TaskRow
from cooproute.model.written.units import METRES

WALKING_PACE = 50.0  # metres a minute; durations that are slower seem to be seconds
SAMPLE = 50  # stops whose distances show a matrix's unit


class _Nodes:
    """The stops, to which the depot and the fleet may add positions."""

    def __init__(self, stops: Stops, depot: str | None, *, may_add: bool) -> None:
        self.stops, self._asked, self._may_add = stops, depot, may_add
        self._depot: str | None = None
        self._ids = {*stops.ids}

    def place(self, text: str) -> str | None:
        if text in self._ids:
            return text
        geography = self.stops.geography if self._may_add else None
        if geography and (point := position_near(text, geography, self.stops.path)):
            self.stops = with_place(self.stops, text, point)
            self._ids.add(text)
            return text
        return None

    def depot(self, otherwise: str | None = None) -> str:
        if self._depot is None:
            asked = self._asked or otherwise
            self.stops, position = with_depot(self.stops, asked, may_add=self._may_add)
            self._depot = self.stops.ids[position]
            self._ids.add(self._depot)
        return self._depot


def day_on_stops(table: Table, options: RoutingOptions, fleet: FleetFile | None) -> NodeProblem:
    day = WorkingDay(path := table.heading.path, options, fleet)
    columns = day.columns_of(table, on_streets=False)
    stops = read_stops(table, columns.columns, options.depot)
    on_globe = bool(stops.geography and stops.geography.on_globe)
    day.settle(on_globe=on_globe)
    rows = {stops.ids[row]: task for row, task in day.tasks(columns).items()}
    depots = marked(rows, "depot") or named_depots(stops, options.depot)
    asked = options.depot or next(iter(depots), None)
    nodes = _Nodes(stops, asked, may_add=not (options.matrix or options.durations))
    if asked or not day.fleet or day.fleet.needs_depot:
        nodes.depot()
    matrix, unit = None, ""
    if options.matrix:
        matrix, unit = read_matrix(Path(options.matrix), stops.ids, geography=stops.geography)
    setting = day.add_vehicles(
        Setting(
            place=nodes.place,
            depot=nodes.depot,
            reloads=marked(rows, "reload"),
            metres=METRES.get(unit, 1.0 if on_globe else None),
            takes_km_per_hour=on_globe,
            ids=lambda: nodes.stops.ids,
        )
    )
    depots = [*dict.fromkeys([nodes.depot(next(iter(day.ends()), None)), *depots])]
    reloads = day.reload_places(setting.reloads)
    note_blank_amounts(table, stops.ids, places := {*depots, *day.ends(), *reloads})
    stops = nodes.stops
    day.carry_overnight(rows[name] for name in (*depots, *day.ends()) if name in rows)

    rules: dict[str, Any] = day.site_keywords(rows, places, reloads)
    service_times = rules.pop("service_times", {})
    rules |= day.fleet_keywords(setting, depots=depots) | _loads(stops, rows, places)
    if options.durations:
        rules["durations"] = read_durations(Path(options.durations), stops.ids, stops.geography)
    demands = rules.pop("demands")
    if day.collects and "pickups" not in rules:
        demands, rules["pickups"] = None, demands
    has_loads = bool(np.any(demands)) or "pickups" in rules
    if has_loads and not (options.capacity or day.fleet):
        raise NoCapacityError.of(path)
    vehicles = day.route_limit(rules, rows.values())
    if options.fixed_cost:
        rules["fleet"] = _with_fixed_cost(rules.get("fleet"), depots, options.fixed_cost)
    if rules or options.objective == "vehicles":
        day.add_speed(rules, setting, rows.values(), timed="durations" in rules)

    found = stop_places(stops, depots[0], options.rounding, None)
    if options.decimals is not None:
        rounding = options.rounding.replace("auto", "nearest")
        found.keywords.update(rounding=rounding, decimals=options.decimals)
    if matrix is not None or not stops.geography:
        found.keywords["distances"] = rules["durations"] if matrix is None else matrix
    _check_units(day, stops, rules, None if matrix is None else matrix * (setting.metres or 1))
    with prefix_errors(path):
        problem = NodeProblem(
            **found.keywords,
            **rules,
            demands=demands,
            service_times=[service_times.get(name, 0.0) for name in stops.ids],
            capacity=day.capacity(options.capacity, has_loads=has_loads),
            max_length=options.max_length,
            vehicles=vehicles,
            objective=options.objective,
        )
    found.label(problem)
    if problem._rules:
        problem._rules.clock = day.clock
    return problem


def _loads(stops: Stops, rows: dict[str, TaskRow], places: set[str]) -> dict[str, Any]:
    """Give the keywords for loads: an array for the plain demand alone, or else one for each."""
    found: dict[str, dict[str, Any]] = {"demands": {}, "pickups": {}}
    for node, (name, demand) in enumerate(zip(stops.ids, stops.demands.tolist(), strict=True)):
        row = rows.get(name)
        loads = row.loads(demand) if row else ({"demand": demand} if demand else {}, {})
        if row and name in places and any(loads):
            raise row.origin.error(f"{name} is a depot or a reload place, so it can have no load")
        for arrays, sizes in zip(found.values(), loads, strict=True):
            for load, size in sizes.items():
                if load not in arrays:
                    arrays[load] = np.zeros(len(stops.ids))
                arrays[load][node] = size
    if found["demands"].keys() <= {"demand"}:
        found["demands"] = found["demands"].get("demand", np.zeros(len(stops.ids)))
    return found if found["pickups"] else {"demands": found["demands"]}


def _with_fixed_cost(fleet: list[Vehicle] | None, depots: list[str], cost: float) -> list[Vehicle]:
    names = [f"from {depot}" for depot in depots] if len(depots) > 1 else ["vehicle"]
    fleet = fleet or [Vehicle(n, count=None, start=at) for n, at in zip(names, depots, strict=True)]
    return [replace(v, fixed_cost=cost) if v.fixed_cost is None else v for v in fleet]


def _check_units(day: WorkingDay, stops: Stops, rules: dict[str, Any], matrix: Any) -> None:
    if not (stops.geography and stops.geography.on_globe and rules):
        return
    points = stops.geography.plane([stops.geography.points[name] for name in stops.ids[:SAMPLE]])
    metres = np.linalg.norm(points[:, None] - points, axis=-1)
    if matrix is not None:
        day.check_metres(matrix[:SAMPLE, :SAMPLE], metres, "the matrix's distances")
    if "durations" in rules and (far := metres > 500).any():
        paces = rules["durations"][:SAMPLE, :SAMPLE][far] / metres[far]
        if np.median(paces) > 1 / WALKING_PACE:
            day.note(
                "the durations are taken as minutes; if they are seconds, write seconds in the "
                "matrix's first cell or as the column's name"
            )
