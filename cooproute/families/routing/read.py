"""Recognises the file of a routing problem by its content, and makes the problem."""

import logging
from pathlib import Path

from cooproute.families.routing.options import RoutingOptions
from cooproute.families.routing.read_benchmarks import BENCHMARK_FORMATS, find_benchmark
from cooproute.families.routing.read_mcarptif import mcarptif_problem
from cooproute.io.files.source import Source
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import complete, find_streets
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.tables.stop_table import Stops, find_stop_table
from cooproute.io.unrecognised import unrecognised
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.options import StreetOptions, as_flag
from cooproute.model.streets import StreetProblem

_log = logging.getLogger("cooproute")


def read_routing_problem(path: Path, options: RoutingOptions) -> NodeProblem | StreetProblem:
    source = Source(path)
    if found := find_streets(source, options, stops_only=options.stops is not None, tipping=True):
        return _from_streets(found, options)
    if stops := find_stop_table(source, placed=options.matrix is None):
        return _from_stops(stops, options)
    if read_benchmark := find_benchmark(source):
        _refuse_street_options(path, options)
        return read_benchmark(source, options)
    raise unrecognised(source, f"{BENCHMARK_FORMATS}, a stop table with id, lon and lat")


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
    if found.tipping:
        return mcarptif_problem(found, found.tipping, options)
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


def _refuse_street_options(path: Path, options: RoutingOptions) -> None:
    foreign = {*StreetOptions.declared(), "sides", "stops"} - {"depot", "drop_unreachable"}
    foreign |= {"fixed_cost"} if options.fixed_cost else set()
    for name in (name for name in options.given() if name in foreign):
        raise InputError(f"{path}: {as_flag(name)} applies only to streets")
