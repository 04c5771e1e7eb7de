"""Recognises the file of a routing problem by its content, and makes the problem."""

import logging
from pathlib import Path

import numpy as np

from cooproute.families.routing.options import RoutingOptions
from cooproute.io.benchmarks import tsplib
from cooproute.io.benchmarks.tsplib_features import refuse_unmodelled
from cooproute.io.benchmarks.tsplib_nodes import Nodes, read_table
from cooproute.io.benchmarks.tsplib_syntax import Document, parse
from cooproute.io.files.source import Source
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import TSPLIB, begins_a_line, complete, find_streets
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.tables.stop_table import Stops, find_stop_table
from cooproute.io.unrecognised import unrecognised
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted, plain
from cooproute.model.options import StreetOptions, as_flag
from cooproute.model.streets import StreetProblem

_log = logging.getLogger("cooproute")


def read_routing_problem(path: Path, options: RoutingOptions) -> NodeProblem | StreetProblem:
    source = Source(path)
    if found := find_streets(source, options, stops_only=options.stops is not None):
        return _from_streets(found, options)
    if stops := find_stop_table(source, placed=options.matrix is None):
        return _from_stops(stops, options)
    if begins_a_line(source, TSPLIB):
        _refuse_street_options(path, options)
        return _from_tsplib(parse(source.lines), options)
    raise unrecognised(
        source, "TSPLIB, CVRPLIB, VRPH, CARP, NEARP, windy, a stop table with id, lon and lat"
    )


def _from_streets(found: StreetFile, options: RoutingOptions) -> StreetProblem:
    if options.matrix is not None:
        raise InputError(f"{found.path}: --matrix goes with a table of stops, and this has streets")
    complete(found, options, stops=options.stops, sides=options.sides)
    if options.rounding not in ("auto", "none"):
        found.notes.append("the rounding option has no effect: given costs are never rounded")
    if idle := sum(1 for street in found.streets if street.demand and not street.required):
        found.notes.append(f"the demand of {counted(idle, 'optional street')} is not collected")
    depot = found.chosen_depot()
    found.log_notes()
    with prefix_errors(found.path):
        problem = StreetProblem(
            found.streets,
            name=found.title,
            depot=depot,
            stops=found.stops,
            turns=found.turns,
            positions=found.plane_positions(),
            capacity=options.capacity or found.capacity,
            vehicles=options.vehicles or found.vehicles,
            max_length=options.max_length,
            fixed_cost=found.fixed_cost if options.fixed_cost is None else options.fixed_cost,
            objective=options.objective,
            drop_unreachable=options.drop_unreachable,
        )
    problem._geography = found.geography
    return problem


def _from_stops(stops: Stops, options: RoutingOptions) -> NodeProblem:
    path, loaded = stops.path, stops.demands.any()
    _refuse_street_options(path, options)
    if loaded and options.capacity is None:
        raise InputError(f"{path}: there are demands, so give --capacity, or inf for no limit")
    places = stop_places(stops, options.depot, options.rounding, options.matrix)
    if options.capacity and not loaded:
        _log.warning("%s: there are no demands, so the capacity has no effect", path)
    if stops.service_times.any() and not (options.max_length or options.objective == "longest"):
        _log.warning("%s: service times count only in --max-length or the longest route", path)
    if options.drop_unreachable:
        _log.warning("%s: --drop-unreachable has no effect without streets", path)
    with prefix_errors(path):
        problem = NodeProblem(
            **places.keywords,
            demands=places.stops.demands,
            service_times=places.stops.service_times,
            capacity=options.capacity,
            max_length=options.max_length,
            vehicles=options.vehicles or (None if options.capacity or options.max_length else 1),
            objective=options.objective,
        )
    places.label(problem)
    return problem


def _from_tsplib(document: Document, options: RoutingOptions) -> NodeProblem:
    refuse_unmodelled(document)
    if options.matrix is not None:
        raise document.error("--matrix applies only to a table of stops")
    if options.drop_unreachable:
        raise document.error("--drop-unreachable applies only to streets")
    nodes, places = tsplib.read_places(document, options.depot, options.rounding)
    demands, capacity = _loads(document, nodes, options)
    service_times = tsplib.read_service_times(document, nodes)
    max_length = options.max_length or tsplib.read_max_length(document)
    vehicles = options.vehicles or tsplib.read_vehicles(document)
    with prefix_errors(document.path):
        problem = NodeProblem(
            **places,
            demands=demands,
            capacity=capacity,
            service_times=service_times,
            max_length=max_length,
            vehicles=vehicles,
            objective=options.objective,
        )
    for note in document.notes:
        _log.warning("%s: %s", document.path, note)
    return problem


def _loads(
    document: Document, nodes: Nodes, options: RoutingOptions
) -> tuple[Floats, float | None]:
    capacity = options.capacity or tsplib.read_limit(document, "CAPACITY")
    if "DEMAND_SECTION" not in document.sections and "CVRP" not in document.word("TYPE"):
        if capacity is not None:
            document.notes.append("there is no DEMAND_SECTION, so the capacity does not bind")
        return np.zeros(len(nodes.ids)), capacity
    demands = read_table(document.need("DEMAND_SECTION"), nodes, "demand", 1, 0)[:, 0]
    if capacity is None and demands.any():
        raise document.error("there are demands but no CAPACITY; add it, or give --capacity")
    if options.depot is not None and demands[at := [*nodes.ids.values()].index(options.depot)]:
        document.notes.append(
            f"node {options.depot} is the depot, so its demand of {plain(demands[at])} "
            "needs no vehicle"
        )
        demands[at] = 0
    return demands, capacity


def _refuse_street_options(path: Path, options: RoutingOptions) -> None:
    foreign = {*StreetOptions.declared(), "sides", "stops"} - {"depot", "drop_unreachable"}
    foreign |= {"fixed_cost"} if options.fixed_cost else set()
    for name in (name for name in options.given() if name in foreign):
        raise InputError(f"{path}: {as_flag(name)} applies only to streets")
