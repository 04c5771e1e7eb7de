"""Derives default limits on a reader's routes from an even split, which meets them.

Stored runs are checked against these limits, so this rule must never change.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Indices
from cooproute.model.checking.nodes import distance
from cooproute.model.geography import Geography
from cooproute.model.nodes import NodeProblem

# The least length is this share of the split's shortest route. The search shortens routes, and none
# should need a detour to stay long enough.
MIN_LENGTH_SHARE = 0.6


class Limits(NamedTuple):
    min_stops: int
    max_stops: int
    min_length: float
    max_length: float


def derived_limits(
    places: NodeProblem, routes: Sequence[Indices], given: Mapping[str, float]
) -> Limits:
    """Complete the `given` limits. By default, stops stay within a tenth of their mean.

    A derived limit gives way where it would conflict with the given limit at the other end.
    """
    meters, days = sum(map(len, routes)), len(routes)
    round_trips = ([places.depot, *route.tolist(), places.depot] for route in routes)
    lengths = [
        math.fsum(distance(places, a, b) for a, b in pairwise(stops)) for stops in round_trips
    ]
    min_stops, max_stops = max(1, 9 * meters // (10 * days)), -(-11 * meters // (10 * days))
    min_length = _three_digits(MIN_LENGTH_SHARE * min(lengths), up=False)
    max_length = _three_digits(max(lengths), up=True) or 1.0
    return Limits(
        int(given.get("min_stops", min(min_stops, given.get("max_stops", math.inf)))),
        int(given.get("max_stops", max(max_stops, given.get("min_stops", 0)))),
        given.get(
            "min_length", min(min_length, MIN_LENGTH_SHARE * given.get("max_length", math.inf))
        ),
        given.get("max_length", max(max_length, given.get("min_length", 0) / 0.8)),
    )


def even_routes(places: NodeProblem, meters: Indices, days: int) -> list[Indices]:
    """Split the meters into days by recursive bisection, and order each by nearest neighbours."""
    points = plane_coordinates(places)
    # Sort the meters, so that the order of the input's rows cannot decide a tie.
    meters = meters[np.lexsort(points[meters].T)]
    return [nearest_neighbour_order(points, part) for part in _split(points, meters, days)]


def plane_coordinates(places: NodeProblem) -> Floats:
    """Give each node's place on a plane, with the depot at the origin."""
    assert places.coordinates is not None
    x, y = places.coordinates[places.depot, :2]
    geography = Geography(points={"": (x, y)}, on_globe=places.metric == "great_circle")
    return np.asarray(geography.plane(places.coordinates[:, :2]) - geography.plane((x, y)))


def nearest_neighbour_order(points: Floats, nodes: Indices) -> Indices:
    left, at, order = points[nodes], np.zeros(2), []
    for _ in nodes:
        order.append(int(((left - at) ** 2).sum(axis=1).argmin()))
        at, left[order[-1]] = left[order[-1]].copy(), np.inf
    return nodes[order]


def _split(points: Floats, nodes: Indices, parts: int) -> list[Indices]:
    if parts == 1 or not len(nodes):
        return [nodes] * parts
    axis = np.ptp(points[nodes], axis=0).argmax()
    order, half = nodes[np.argsort(points[nodes, axis], kind="stable")], parts // 2
    cut = len(nodes) * half // parts
    return _split(points, order[:cut], half) + _split(points, order[cut:], parts - half)


def _three_digits(value: float, *, up: bool) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) - 2) if value > 1e-300 else 1.0
    return float(f"{(math.ceil if up else math.floor)(value / unit) * unit:.3g}")
