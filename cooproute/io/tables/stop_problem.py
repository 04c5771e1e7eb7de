"""Makes a node problem of a stop table, with distances as the crow flies or from a matrix."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.io.geodesy import is_on_globe
from cooproute.io.positions import position_near
from cooproute.io.tables.distance_table import read_distances
from cooproute.io.tables.stop_table import Stops
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.options import Overrides

_log = logging.getLogger("cooproute")


def stop_problem(stops: Stops, overrides: Overrides) -> NodeProblem:
    overrides.refuse_street_options(stops.path, but=("matrix",))
    if overrides.fixed_cost:
        raise InputError(f"{stops.path}: --fixed-cost applies only to streets")
    stops, depot = _with_depot(stops, overrides)
    loaded, limited = stops.demands.any(), overrides.capacity or overrides.max_length
    if loaded and overrides.capacity is None:
        raise InputError(
            f"{stops.path}: there are demands, so give --capacity, or inf for no limit"
        )
    if overrides.capacity and not loaded:
        _log.warning("%s: there are no demands, so the capacity has no effect", stops.path)
    if stops.service_times.any() and not (overrides.max_length or overrides.objective == "longest"):
        _log.warning(
            "%s: service times count only in --max-length or the longest route", stops.path
        )
    travel: dict[str, Any] = {"rounding": overrides.rounding.replace("auto", "none")}
    if geography := stops.geography:
        travel["coordinates"] = [geography.points[stop] for stop in stops.ids]
        travel["metric"] = "great_circle" if geography.on_globe else "euclidean"
        points = np.abs(travel["coordinates"])
        degrees = is_on_globe(points) and points.min() > 1 > np.ptp(points, axis=0).max()
        if degrees and not (geography.on_globe or overrides.matrix):
            _log.warning(
                "%s: x and y are taken as a plane's; if they are degrees, name them lon and lat",
                stops.path,
            )
    if overrides.matrix:
        travel["distances"] = read_distances(Path(overrides.matrix), stops.ids)
    try:
        problem = NodeProblem(
            **travel,
            name=stops.path.stem,
            ids=stops.ids,
            depot=depot,
            demands=stops.demands,
            service_times=stops.service_times,
            capacity=overrides.capacity,
            max_length=overrides.max_length,
            vehicles=overrides.vehicles or (None if limited else 1),
            objective="longest" if overrides.objective == "longest" else "total",
        )
    except InputError as error:
        raise InputError(f"{stops.path}: {error}") from None
    problem._options = overrides.given()
    problem._labels = stops.labels
    problem._geography = geography and replace(geography, labels=stops.labels)
    return problem


def marked_depot(stops: Stops) -> str | None:
    names = ((stop, (stop.casefold(), stops.labels.get(stop, "").casefold())) for stop in stops.ids)
    return next((stop for stop, words in names if "depot" in words), None)


def _with_depot(stops: Stops, overrides: Overrides) -> tuple[Stops, int]:
    if (asked := overrides.depot) is None and (asked := marked_depot(stops)) is None:
        asked = stops.ids[0]
        _log.warning(
            "%s: no depot is given, so it is %s; choose another with --depot", stops.path, asked
        )
    if asked in stops.ids:
        return stops, stops.ids.index(asked)
    geography = None if overrides.matrix else stops.geography
    if geography is None or (point := position_near(asked, geography, stops.path)) is None:
        also = ", nor a position" * bool(geography)
        raise InputError(f"{stops.path}: the depot, {asked!r}, is not the id of a stop{also}")
    name = asked if "depot" in stops.ids else "depot"
    geography.points[name] = point
    demands, times = np.r_[0, stops.demands], np.r_[0, stops.service_times]
    return replace(stops, ids=[name, *stops.ids], demands=demands, service_times=times), 0
