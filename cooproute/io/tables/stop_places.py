"""Finds the depot of a stop table, and its distances: as the crow flies, or from a matrix."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.io.geodesy import is_on_globe
from cooproute.io.positions import position_near
from cooproute.io.tables.distance_table import read_matrix
from cooproute.io.tables.stop_table import Stops, marked_depots
from cooproute.model.errors import InputError
from cooproute.model.geography import Point
from cooproute.model.nodes import NodeProblem

_log = logging.getLogger("cooproute")


@dataclass(frozen=True)
class StopPlaces:
    stops: Stops  # with the depot among them
    keywords: dict[str, Any]  # those of a `NodeProblem` that say where the nodes are

    def label(self, problem: NodeProblem) -> None:
        """Give a problem the stops' names and positions, for its sheets and maps."""
        problem._labels, geography = self.stops.labels, self.stops.geography
        problem._geography = geography and replace(geography, labels=self.stops.labels)


def stop_places(stops: Stops, depot: str | None, rounding: str, matrix: str | None) -> StopPlaces:
    stops, position = with_depot(stops, depot, may_add=not matrix)
    keywords: dict[str, Any] = {"name": stops.path.stem, "ids": stops.ids, "depot": position}
    keywords["rounding"] = rounding.replace("auto", "none")
    if geography := stops.geography:
        keywords["coordinates"] = [geography.points[stop] for stop in stops.ids]
        keywords["metric"] = "great_circle" if geography.on_globe else "euclidean"
        points = np.abs(keywords["coordinates"])
        degrees = is_on_globe(points) and points.min() > 1 > np.ptp(points, axis=0).max()
        if degrees and not (geography.on_globe or matrix):
            _log.warning(
                "%s: x and y are taken as a plane's; if they are degrees, name them lon and lat",
                stops.path,
            )
    if matrix:
        keywords["distances"] = read_matrix(Path(matrix), stops.ids, geography=geography)[0]
    return StopPlaces(stops, keywords)


def marked_depot(stops: Stops) -> str | None:
    return next(iter(marked_depots(stops)), None)


def named_depots(stops: Stops, asked: str | None) -> list[str]:
    """Give the rows named depot. If there is just one, `--depot` may make it a stop."""
    named = marked_depots(stops)
    return named if asked is None or len(named) > 1 else []


def with_depot(stops: Stops, asked: str | None, *, may_add: bool) -> tuple[Stops, int]:
    if asked is None and (asked := marked_depot(stops)) is None:
        asked = stops.ids[0]
        _log.warning(
            "%s: no depot is given, so it is %s; choose another with --depot", stops.path, asked
        )
    if asked in stops.ids:
        return stops, stops.ids.index(asked)
    geography = stops.geography if may_add else None
    if geography is None or (point := position_near(asked, geography, stops.path)) is None:
        also = ", nor a position" * bool(geography)
        raise InputError(f"{stops.path}: the depot, {asked!r}, is not the id of a stop{also}")
    return with_place(stops, asked if "depot" in stops.ids else "depot", point), 0


def with_place(stops: Stops, name: str, point: Point) -> Stops:
    """Put a node that needs no service before the stops."""
    assert stops.geography
    stops.geography.points[name] = point
    demands, times = np.r_[0, stops.demands], np.r_[0, stops.service_times]
    return replace(stops, ids=[name, *stops.ids], demands=demands, service_times=times)
