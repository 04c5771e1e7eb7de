"""Reads a problem over several days: a VRPH file with `NUM_DAYS`, or a table of visits."""

import logging
import math
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.consistent.problem import MAX_DAYS, ConsistentProblem
from cooproute.families.consistent.template_file import read_template
from cooproute.families.consistent.visit_table import Visits, find_visit_table
from cooproute.io.benchmarks import tsplib
from cooproute.io.benchmarks.tsplib_features import refuse_unmodelled
from cooproute.io.benchmarks.tsplib_nodes import read_table
from cooproute.io.benchmarks.tsplib_syntax import Document, parse
from cooproute.io.files.source import Source
from cooproute.io.files.text import excerpt
from cooproute.io.streets import TSPLIB, begins_a_line
from cooproute.io.tables.customer_table import depot_among
from cooproute.io.tables.stop_problem import stop_problem
from cooproute.model.errors import InputError
from cooproute.model.numbers import counted, listed
from cooproute.model.options import ConsistentOverrides, Overrides

_log = logging.getLogger("cooproute")


def read_consistent_problem(path: Path, overrides: ConsistentOverrides) -> ConsistentProblem:
    source = Source(path)
    if visits := find_visit_table(source):
        problem = _from_table(visits, overrides)
    elif begins_a_line(source, TSPLIB):
        overrides.refuse_street_options(path)
        problem = _from_vrph(parse(source.lines), overrides)
    else:
        raise InputError(
            f"{path}: the format is not recognised from its first line, "
            f"{excerpt(source.lines[0].text)}; expected a VRPH file with NUM_DAYS, or a table "
            "with the columns customer and day, and x and y or lon and lat"
        )
    if overrides.max_spread is None and len(problem.days) > 1:
        _log.warning("arrival times may differ freely from day to day; --max-spread limits that")
    if problem._released:
        _log.warning(
            "%s: to keep the limits on these days, %s may change driver or order: %s",
            overrides.template,
            counted(len(problem._released), "customer"),
            listed([*problem._released]),
        )
    problem._options = overrides.given()
    return problem


def _from_vrph(document: Document, overrides: ConsistentOverrides) -> ConsistentProblem:
    if (line := document.keys.pop("NUM_DAYS", None)) is None:
        raise document.error("there is no NUM_DAYS; for one day, use `cooproute solve`")
    if (days := line.whole(line.text, "NUM_DAYS", least=1)) > MAX_DAYS:
        raise line.error(f"{days} days are more than the limit of {MAX_DAYS}")
    refuse_unmodelled(document)
    nodes, places = tsplib.read_places(document, overrides)
    demands = read_table(document.need("DEMAND_SECTION"), nodes, "demand", days, -1)
    demands[demands == -1] = np.nan
    times = tsplib.read_service_times(document, nodes, days)
    if isinstance(times, np.ndarray) and times.ndim == 2 and times[np.isnan(demands)].any():
        document.notes.append("service times on days without a visit have no effect")
    if overrides.depot is not None and np.nan_to_num(demands[places["depot"]]).any():
        raise document.error(f"node {overrides.depot} has demands, so it cannot be the depot")
    if nodes.depot_row and places["depot"]:
        demands[0] = np.nan  # the file's own depot asks for no visit
    problem = _adapter(
        document.path,
        overrides,
        **places,
        demands=demands,
        service_times=times,
        capacity=overrides.capacity or tsplib.read_limit(document, "CAPACITY"),
        max_length=overrides.max_length or tsplib.read_max_length(document),
        vehicles=overrides.vehicles or tsplib.read_vehicles(document),
    )
    for note in document.notes:
        _log.warning("%s: %s", document.path, note)
    return problem


def _from_table(visits: Visits, overrides: ConsistentOverrides) -> ConsistentProblem:
    stops, path = visits.stops, visits.stops.path
    if stops.geography is None and overrides.matrix is None:
        raise InputError(f"{path}: give the columns x and y, or lon and lat, or else --matrix")
    unvisited = [stops.ids[i] for i in np.flatnonzero(np.isnan(visits.demands).all(axis=1))]
    depot = depot_among(stops, unvisited, overrides.depot)
    if idle := [name for name in unvisited if name != depot]:
        _log.warning("%s: these have no day, so nobody visits them: %s", path, listed(idle))
    travel = Overrides(depot=depot, rounding=overrides.rounding, matrix=overrides.matrix)
    places = stop_problem(stops, travel)
    added = [(len(places.ids) - len(stops.ids), 0), (0, 0)]  # a depot given by its position
    if overrides.capacity is None and np.nan_to_num(visits.demands).any():
        raise InputError(f"{path}: there are demands, so give --capacity, or inf for no limit")
    if math.isfinite(overrides.capacity or math.inf) and not np.nan_to_num(visits.demands).any():
        _log.warning("%s: there are no demands, so the capacity has no effect", path)
    problem = _adapter(
        path,
        overrides,
        **{key: getattr(places, key) for key in ("name", "ids", "depot", "metric", "rounding")},
        coordinates=places.coordinates,
        distances=places.distances,
        days=visits.days,
        demands=np.pad(visits.demands, added),
        service_times=np.pad(visits.service_times, added),
        capacity=overrides.capacity,
        max_length=overrides.max_length,
        vehicles=overrides.vehicles,
    )
    if problem._in_minutes and overrides.speed is None:
        _log.warning(
            "times are minutes, at %g km/h as the crow flies; --speed changes that", problem.speed
        )
    if overrides.matrix and overrides.speed:
        _log.warning("travel takes the matrix's values divided by %g", problem.speed)
    problem._places._labels, problem._places._geography = places._labels, places._geography
    return problem


def _adapter(path: Path, overrides: ConsistentOverrides, **keywords: Any) -> ConsistentProblem:
    template = read_template(Path(overrides.template)) if overrides.template else None
    try:
        return ConsistentProblem(
            **keywords, max_spread=overrides.spread(), speed=overrides.speed, template=template
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
