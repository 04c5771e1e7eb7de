"""Reads a snow problem: stated in full, or made from streets by the Swedish procedure."""

import math
import re
import statistics
from dataclasses import replace
from pathlib import Path

from cooproute.families.snow.fleet import Machine, default_fleet, fleet_of
from cooproute.families.snow.objective import weights_of
from cooproute.families.snow.options import SnowOptions
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.snow.procedure import is_path, ranks_of, road_classes_of, swedish_problem
from cooproute.io.files.source import Source
from cooproute.io.files.text import bare_name
from cooproute.io.files.toml_file import check_format, parse_toml
from cooproute.io.gis.vectors import is_vector_file
from cooproute.io.maps.osm_tags import DRIVABLE, OTHER_CLASSES, SERVED, is_chosen
from cooproute.io.maps.snapping import Snapping
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import complete, find_streets
from cooproute.io.tables.street_columns import ExtraColumn, ExtraColumns
from cooproute.io.unrecognised import unrecognised
from cooproute.model.entries import check_fields, unknown
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.options import as_flag
from cooproute.model.street import street_numbers

FORMAT = FLEET_FORMAT = 1
SERVED_PATHS = ("cycleway", "footway", "pedestrian")
MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
SHORTEST = 10.0  # metres; a table whose streets are mostly shorter has another unit

_STATED = re.compile(r"^\s*(\[\[?\s*(links|tasks|vehicles)\b|(links|tasks|vehicles)\s*=)", re.M)


def read_snow_problem(path: Path, options: SnowOptions) -> SnowProblem:
    source, fleet = Source(path), _fleet(options)
    columns = ExtraColumns(
        priority=ExtraColumn(["priority"], _priority, "a whole number from 1 to 20")
    )
    paths = any("path" in machine.tasks for machine in fleet) or (options.vehicles or 1) > 1
    roads = (*SERVED, *SERVED_PATHS * paths)
    found = find_streets(
        source, options, read_table=columns.read_table, more=columns.names, served=roads
    )
    if found:
        return _from_streets(found, columns, fleet, options)
    if not is_vector_file(source) and _STATED.search(source.text):
        return _stated(source, options)
    raise unrecognised(source, "a snow problem in TOML")


def _stated(source: Source, options: SnowOptions) -> SnowProblem:
    document, given = parse_toml(source), options.given()
    with prefix_errors(source.path):
        for name in sorted(given.keys() - {"objective", "deadline"}):
            raise InputError(f"{as_flag(name)} applies only to streets, not to tasks")
        check_format(document, FORMAT)
        optional = ["turns", "objective", "deadline", "period", "positions", "name"]
        check_fields(document, ["vehicles", "links", "tasks"], optional)
        name = str(document.pop("name", bare_name(source.path)))
        return SnowProblem(**document | given, name=name)


def _fleet(options: SnowOptions) -> list[Machine]:
    if options.fleet is None:
        return []
    document = parse_toml(Source(path := Path(options.fleet)))
    with prefix_errors(path):
        check_format(document, FLEET_FORMAT)
        check_fields(document, ["vehicles"], [])
        return fleet_of(document["vehicles"])


def _from_streets(
    found: StreetFile, columns: ExtraColumns, fleet: list[Machine], options: SnowOptions
) -> SnowProblem:
    if found.stops:
        raise InputError(f"{found.path}: it has junctions to serve; use `solve`")
    snapping = Snapping(roads := _without_paths(found))
    fleet = [m._replace(depot=m.depot and snapping.junction_for(m.depot)) for m in fleet]
    if fleet and all(machine.depot for machine in fleet):
        found.notes += ["--depot has no effect, since every vehicle has one"] * bool(options.depot)
        depot = fleet[0].depot
    elif options.depot is None:
        snapping.place_depot(None)
        depot = roads.depot
    else:
        depot = snapping.junction_for(options.depot)
    complete(found, replace(options, depot=depot), cut_loops=True)
    depot = found.chosen_depot()
    fleet = fleet or _default_fleet(found, options.vehicles or 1)
    with prefix_errors(options.fleet):
        _check_classes(found, fleet)
    priorities = _priorities(found, columns, options)
    found.log_notes(*_assumptions(found, fleet, options))
    weighted = options.priorities == "weighted"
    with prefix_errors(found.path):
        problem = swedish_problem(
            found.streets,
            [machine._replace(depot=machine.depot or depot) for machine in fleet],
            turns=found.turns,
            ranks=ranks_of(priorities, weighted=weighted),
            drop_unreachable=options.drop_unreachable,
            period=options.period or 1,
            objective=options.objective or ("tasks" if weighted else "finish"),
            deadline=options.deadline,
            name=found.title,
        )
    problem._map._geography = found.geography
    return problem


def _default_fleet(found: StreetFile, vehicles: int) -> list[Machine]:
    metres = [0.0, 0.0]
    for street in (street for street in found.streets if street.required):
        if (length := min(street_numbers(street)[2:4])) < math.inf:
            metres[is_path(street)] += max(length, 1.0)
    return default_fleet(vehicles, *metres)


def _without_paths(found: StreetFile) -> StreetFile:
    """Leave out the paths, so that no depot is placed where a lorry cannot get."""
    links = [link for link, street in enumerate(found.streets) if not is_path(street)]
    if len(links) in (0, len(found.streets)):
        return found
    streets, geography = [found.streets[link] for link in links], found.geography
    linked = {frozenset((street.origin, street.destination)) for street in streets}
    turns = {t: c for t, c in found.turns.items() if {frozenset(t[:2]), frozenset(t[1:])} <= linked}
    geography = geography and replace(geography, shapes=[geography.shapes[n] for n in links])
    return replace(found, streets=streets, turns=turns, geography=geography)


def _check_classes(found: StreetFile, fleet: list[Machine]) -> None:
    known = {*DRIVABLE, *OTHER_CLASSES}.union(*map(road_classes_of, found.streets)) - {""}
    for machine in fleet:
        for name in (name for name in machine.avoids if not is_chosen(name, known)):
            raise InputError(f"{machine.name} avoids: {unknown('road class', name, sorted(known))}")


def _priority(cell: str) -> int | None:
    whole = re.fullmatch(r"([0-9]{1,2})([.,]0*)?", cell)
    return int(whole[1]) if whole and 1 <= int(whole[1]) <= 20 else None


def _priorities(found: StreetFile, columns: ExtraColumns, options: SnowOptions) -> dict[int, int]:
    given = dict(enumerate(columns.values("priority", found.streets)))
    last = 1 + max(filter(None, given.values()), default=0)
    if options.priorities == "none" or (options.priorities is None and last == 1):
        return {}
    if last > 1:  # other streets come last, and other paths at any time
        return {n: p or last for n, p in given.items() if p or not is_path(found.streets[n])}
    if not any("highway" in street.attributes for street in found.streets):
        raise InputError(f"{found.path}: --priorities needs a column priority or highway")
    return {
        link: 1 if any(is_chosen(name, MAIN_ROADS) for name in road_classes_of(street)) else 2
        for link, street in enumerate(found.streets)
        if not is_path(street)
    }


def _assumptions(found: StreetFile, fleet: list[Machine], options: SnowOptions) -> list[str]:
    length = statistics.median(min(street_numbers(street)[:2]) for street in found.streets)
    notes = {
        "demands and the capacity have no effect on snow removal": (
            found.capacity is not None or any(street.demand for street in found.streets)
        ),
        f"costs are read as metres, and half of the streets have {length:g} or less": (
            length < SHORTEST
        ),
        "weighted priorities count only where the objective has the term tasks": (
            options.priorities == "weighted" and not weights_of(options.objective or "tasks").tasks
        ),
        f"the fleet is {', '.join(machine.name for machine in fleet)}; "
        "describe your own with --fleet": options.fleet is None,
    }
    return [note for note, applies in notes.items() if applies]
