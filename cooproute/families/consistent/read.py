"""Reads a problem over several days: a VRPH file with `NUM_DAYS`, or a table of visits."""

import logging
import math
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.consistent.options import ConsistentOptions
from cooproute.families.consistent.problem import MAX_DAYS, ConsistentProblem
from cooproute.families.consistent.template_file import read_template
from cooproute.families.consistent.visit_table import Visits, find_visit_table
from cooproute.io.benchmarks import tsplib
from cooproute.io.benchmarks.tsplib_features import refuse_unmodelled
from cooproute.io.benchmarks.tsplib_nodes import read_table
from cooproute.io.benchmarks.tsplib_syntax import Document, parse
from cooproute.io.files.source import Source
from cooproute.io.gis.vectors import is_vector_file
from cooproute.io.street_formats import TSPLIB, begins_a_line
from cooproute.io.tables.customer_table import depot_among
from cooproute.io.tables.finding import GEOCODING
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.unrecognised import not_found
from cooproute.model.errors import InputError, NoCapacityError, prefix_errors
from cooproute.model.numbers import counted, listed

_log = logging.getLogger("cooproute")


def read_consistent_problem(path: Path, options: ConsistentOptions) -> ConsistentProblem:
    source = Source(path)
    if visits := find_visit_table(source, has_capacity=options.capacity is not None):
        problem = _from_table(visits, options)
    elif not is_vector_file(source) and begins_a_line(source, TSPLIB):
        if options.matrix is not None:
            raise InputError(f"{path}: --matrix applies only to a table of stops")
        problem = _from_vrph(parse(source.lines), options)
    else:
        raise not_found(
            source,
            "a VRPH file with NUM_DAYS, or a table with the columns customer and day, "
            "and x and y or lon and lat",
        )
    if options.max_spread is None and len(problem.days) > 1:
        _log.warning("arrival times may differ freely from day to day; --max-spread limits that")
    if problem._released:
        _log.warning(
            "%s: to keep the limits on these days, %s may change driver or order: %s",
            options.template,
            counted(len(problem._released), "customer"),
            listed([*problem._released]),
        )
    return problem


def _from_vrph(document: Document, options: ConsistentOptions) -> ConsistentProblem:
    if (line := document.keys.pop("NUM_DAYS", None)) is None:
        raise document.error("there is no NUM_DAYS; for one day, use `cooproute solve`")
    if (days := line.whole(line.text, "NUM_DAYS", least=1)) > MAX_DAYS:
        raise line.error(f"{days} days are more than the limit of {MAX_DAYS}")
    refuse_unmodelled(document)
    nodes, places = tsplib.read_places(document, options.depot, options.rounding)
    demands = read_table(document.need("DEMAND_SECTION"), nodes, "demand", days, -1)
    demands[demands == -1] = np.nan
    times = tsplib.read_service_times(document, nodes, days)
    if isinstance(times, np.ndarray) and times.ndim == 2 and times[np.isnan(demands)].any():
        document.notes.append("service times on days without a visit have no effect")
    if options.depot is not None and np.nan_to_num(demands[places["depot"]]).any():
        raise document.error(f"node {options.depot} has demands, so it cannot be the depot")
    if nodes.depot_row and places["depot"]:
        demands[0] = np.nan  # the file's own depot asks for no visit
    problem = _problem(
        document.path,
        options,
        **places,
        demands=demands,
        service_times=times,
        capacity=options.capacity or tsplib.read_limit(document, "CAPACITY"),
        max_length=options.max_length or tsplib.read_max_length(document),
        vehicles=options.vehicles or tsplib.read_vehicles(document),
    )
    for note in document.notes:
        _log.warning("%s: %s", document.path, note)
    return problem


def _from_table(visits: Visits, options: ConsistentOptions) -> ConsistentProblem:
    stops, path = visits.stops, visits.stops.path
    if stops.geography is None and options.matrix is None:
        advice = f". {GEOCODING}" * stops.has_addresses
        raise InputError(
            f"{path}: give the columns x and y, or lon and lat, or else --matrix{advice}"
        )
    unvisited = [stops.ids[i] for i in np.flatnonzero(np.isnan(visits.demands).all(axis=1))]
    depot = depot_among(stops, unvisited, options.depot)
    if idle := [name for name in unvisited if name != depot]:
        _log.warning("%s: these have no day, so nobody visits them: %s", path, listed(idle))
    places = stop_places(stops, depot, options.rounding, options.matrix)
    added = [(len(places.stops.ids) - len(stops.ids), 0), (0, 0)]  # a depot given by its position
    if options.capacity is None and np.nan_to_num(visits.demands).any():
        raise NoCapacityError.of(path)
    if math.isfinite(options.capacity or math.inf) and not np.nan_to_num(visits.demands).any():
        _log.warning("%s: there are no demands, so the capacity has no effect", path)
    problem = _problem(
        path,
        options,
        **places.keywords,
        days=visits.days,
        demands=np.pad(visits.demands, added),
        service_times=np.pad(visits.service_times, added),
        capacity=options.capacity,
        max_length=options.max_length,
        vehicles=options.vehicles,
    )
    if problem._in_minutes and options.speed is None:
        _log.warning(
            "times are minutes, at %g km/h as the crow flies; --speed changes that", problem.speed
        )
    if options.matrix and options.speed:
        _log.warning("travel takes the matrix's values divided by %g", problem.speed)
    places.label(problem._places)
    return problem


def _problem(path: Path, options: ConsistentOptions, **keywords: Any) -> ConsistentProblem:
    template = read_template(Path(options.template)) if options.template else None
    with prefix_errors(path):
        return ConsistentProblem(
            **keywords, max_spread=options.spread, speed=options.speed, template=template
        )
