"""Adds the rules of a working day to a street file, from its columns, its stops and the fleet."""

from dataclasses import replace
from typing import Any

import numpy as np

from cooproute.families.routing.options import RoutingOptions
from cooproute.families.routing.working_day import WorkingDay, marked
from cooproute.io.files.table import Table
from cooproute.io.geodesy import lengths_of
from cooproute.io.maps import scope
from cooproute.io.maps.snapping import Snapping
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import split_and_price
from cooproute.io.tables.fleet import Setting
from cooproute.io.tables.fleet_file import FleetFile
from cooproute.io.tables.stop_places import named_depots
from cooproute.io.tables.stop_table import note_blank_amounts, read_stops
from cooproute.model.fleet.rules import DEMAND
from cooproute.model.numbers import counted
from cooproute.model.street import Loads, Street, street_numbers
from cooproute.model.written.tasks import PLACES, TaskRow, part, plain_loads

SAMPLE = 200  # streets whose costs show their unit


def day_on_streets(
    found: StreetFile,
    table: Table | None,
    stop_table: Table | None,
    options: RoutingOptions,
    fleet: FleetFile | None,
) -> tuple[dict[str, Any], bool]:
    """Complete the streets of `table`. Give the problem's keywords, and whether it has a clock."""
    day = WorkingDay(found.path, options, fleet)
    columns = table and day.columns_of(table, on_streets=True)
    stop_columns = stop_table and day.columns_of(stop_table, on_streets=False)
    on_globe = bool(found.geography and found.geography.on_globe)
    day.settle(on_globe=on_globe)
    streets = day.tasks(columns) if columns else {}
    if options.area is not None:
        scope.serve_area(found, options.area)

    snapping, asked = Snapping(found), options.depot
    rows = _junction_rows(found, streets, snapping)
    names: dict[str, str] = {}  # each stop's junction
    if stop_table and stop_columns:
        stops = read_stops(stop_table, stop_columns.columns, asked)
        own = {stops.ids[n]: row for n, row in day.tasks(stop_columns).items()}
        named = marked(own, "depot") or named_depots(stops, asked)
        row = asked or next(iter(named), None)
        row = row if row in stops.ids else None
        names = snapping.place_stops(stops, row)
        for stop in named if len(named) > 1 else ():
            origin = stops.lines[stops.ids.index(stop)]
            own[stop] = replace(own.get(stop) or TaskRow(origin=origin), kind="depot")
        rows |= {names[stop]: task for stop, task in own.items() if stop in names}
        asked = found.depot if row else asked
    depots = marked(rows, "depot")
    asked = asked or next(iter(depots), None)
    if asked or not day.fleet or day.fleet.needs_depot:
        snapping.place_depot(asked)
        found.depot = found.chosen_depot()
    setting = day.add_vehicles(
        Setting(
            place=lambda text: names.get(text) or snapping.place(text),
            depot=found.chosen_depot,
            reloads=marked(rows, "reload"),
            metres=found.metres or (1.0 if on_globe else None),
        )
    )
    found.depot = found.depot or day.ends()[0]
    depots = [*dict.fromkeys([found.depot, *depots])]
    reloads = day.reload_places(setting.reloads)
    snapping.places |= (places := {*depots, *day.ends(), *reloads})
    if stop_table:
        note_blank_amounts(stop_table, stops.ids, [s for s, at in names.items() if at in places])
    day.carry_overnight(rows[name] for name in (*depots, *day.ends()) if name in rows)
    split_and_price(found, options, snapping, sides=options.sides)

    rules = _stops(found, rows, places, own_stops={*names.values(), *rows})
    rules |= day.site_keywords(rows, places - rules["stops"].keys(), reloads)
    rules |= day.fleet_keywords(setting, depots=depots)
    _add_to_streets(found, streets, both_sides=options.sides == "both")
    if day.collects and "pickups" not in rules and not any(s.pickup for s in found.streets):
        rules |= {"pickups": rules["stops"], "stops": dict.fromkeys(rules["stops"], 0.0)}
        found.streets = [
            replace(s, demand=0.0, pickup=s.demand) if s.required else s for s in found.streets
        ]
    loads = [*rules["stops"].values(), *(s.demand or s.pickup for s in found.streets if s.required)]
    has_loads = any(loads) or "pickups" in rules
    found.capacity = day.capacity(options.capacity or found.capacity, has_loads=has_loads)
    tasks = [*streets.values(), *rows.values()]
    if len(rules) > 1 or any(map(_binds, tasks)) or options.objective == "vehicles":
        timed = any(task.duration is not None for task in streets.values())
        day.add_speed(rules, setting, tasks, timed=timed)
        if not (found.capacity or found.vehicles or options.vehicles):
            rules["vehicles"] = day.route_limit(rules, tasks)
        if found.geography and on_globe and not timed:
            costs = np.array([min(street_numbers(s)[:2]) for s in found.streets[:SAMPLE]])
            metres = lengths_of(found.geography.shapes[:SAMPLE], on_globe=True)
            day.check_metres(costs * (found.metres or 1), np.array(metres), "the streets' costs")
    return rules, day.clock


def _binds(row: TaskRow) -> bool:
    durations = row.duration, row.reverse_duration
    return (
        bool(row.values() or any(row.loads(0.0)))
        or row.kind == "pickup"
        or durations != (None, None)
    )


def _junction_rows(
    found: StreetFile, streets: dict[int, TaskRow], snapping: Snapping
) -> dict[str, TaskRow]:
    """Take out the rows that are places. Each leads from its junction to itself."""
    rows, timed = {}, any(row.duration is not None for row in streets.values())
    for link, street in enumerate(found.streets if streets else ()):
        if (row := streets.get(found.row_of(link))) and row.kind in PLACES:
            if street.origin != street.destination:
                raise row.origin.error(
                    f"a {row.kind} is at a junction, and this is a street; give it a row of its "
                    "own, from that junction to the same one"
                )
            rows[str(street.origin)] = row
            duration = (row.duration or 0.0) if timed else None
            streets[found.row_of(link)] = TaskRow(origin=row.origin, duration=duration)
            found.streets[link] = replace(street, required=False)
            snapping.places.add(str(street.origin))
    return rows


def _stops(
    found: StreetFile, rows: dict[str, TaskRow], places: set[str], own_stops: set[str]
) -> dict[str, Any]:
    """Give the keywords for the stops' loads. A table's row for a place is no stop without one."""
    stops, pickups = dict[str, Loads](), dict[str, Loads]()
    for name in {**found.stops, **rows}:
        demand = found.stops.get(name, 0.0)
        down, up = (
            rows[name].loads(demand) if name in rows else ({DEMAND: demand} if demand else {}, {})
        )
        if down or up or name not in places or name not in own_stops:
            stops[name] = plain_loads(down)
            pickups |= {name: plain_loads(up)} if up else {}
    return {"stops": stops} | ({"pickups": pickups} if pickups else {})


def _add_to_streets(found: StreetFile, rows: dict[int, TaskRow], *, both_sides: bool) -> None:
    idle = set()
    for link, street in enumerate(found.streets if rows else ()):
        number = found.row_of(link)
        row = _merged(rows.get(number), rows.get(found.opposites.get(number, -1)))
        if row is None:
            continue
        share = found.share_of(link)
        values: dict[str, Any] = {
            name: part(time, share)
            for name in ("duration", "reverse_duration")
            if (time := getattr(row, name)) is not None
        }
        if street.required:
            if row.one_of and both_sides:
                raise row.origin.error("a street in a group is served once, and not on both sides")
            values |= _served(street, row, share / 2 if both_sides else share)
        elif row.values() or any(row.loads(0.0)):
            idle.add(number)
        found.streets[link] = replace(street, **values)
    if idle := idle - {
        found.row_of(n) for n, street in enumerate(found.streets) if street.required
    }:
        found.notes.append(
            f"the rules of {counted(len(idle), 'street')} not to be served have no effect"
        )


def _served(street: Street, row: TaskRow, share: float) -> dict[str, Any]:
    down, up = row.loads(street_numbers(street)[4], share)
    return row.values(share) | {
        "demand": plain_loads(down),
        "pickup": plain_loads(up) if up else None,
    }


def _merged(there: TaskRow | None, back: TaskRow | None) -> TaskRow | None:
    """Join the rules of two lines that are each other's reverse, and so are one street."""
    if back is None:
        return there
    there = there or TaskRow(origin=back.origin)
    duration = back.duration if there.duration is None else there.duration
    serving = [(row.kind, row.values(), row.loads(0.0)) for row in (there, back)]
    given = [own for own in serving if own != ("", {}, ({}, {}))]
    if len(given) > 1 and given[0] != given[1]:
        raise back.origin.error(
            "it is the reverse of an earlier line, so they are one street, but their rules differ"
        )
    reverse = there.reverse_duration if back.duration is None else back.duration
    row = there if given[:1] == serving[:1] else back
    return replace(row, duration=duration, reverse_duration=reverse)
