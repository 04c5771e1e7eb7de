"""Ranks neighbours by distance and by how well their windows fit (Vidal et al. 2013, eq. 4)."""

import numpy as np

from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.rules import BACKHAUL
from cooproute.heuristics.route.scales import paces
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Ids

WAIT_WEIGHT, WARP_WEIGHT = 0.2, 1.0
# Linehauls and backhauls meet only once on a trip, so they count as this much farther apart.
OTHER_KIND = 2.0
ROWS_AT_ONCE = 256


def by_proximity(data: Tasks, count: int) -> Ids:
    """Keep the `count` of each visit's neighbours that it could best precede or follow."""
    near, pace = data.neighbours, float(paces(data).mean())
    ranked = np.empty((len(near), count), np.uint32)
    for start in range(0, len(near), ROWS_AT_ONCE):
        others = near[start : start + ROWS_AT_ONCE]
        visits = np.arange(start, start + len(others), dtype=np.uint32)[:, None]
        gaps = np.minimum(_gaps(data, visits, others, pace), _gaps(data, others, visits, pace))
        order = np.argsort(gaps, axis=1, kind="stable")[:, :count]
        ranked[start : start + len(others)] = np.take_along_axis(others, order, axis=1)
    return ranked


def _gaps(data: Tasks, first: Ids, second: Ids, pace: float) -> Floats:
    assert data.rules
    visits, distance = data.rules.visits, legs(data.costs, first, second)
    earliest, latest, backhauls = visits["earliest"], visits["latest"], visits["role"] == BACKHAUL
    between = visits["service"][first] + pace * (visits["length"][first] + distance)
    wait = (earliest[second] - between - latest[first]).clip(0)
    warp = (earliest[first] + between - latest[second]).clip(0)
    factor = np.where(backhauls[first] == backhauls[second], 1.0, OTHER_KIND)
    return np.asarray(factor * distance + (WAIT_WEIGHT * wait + WARP_WEIGHT * warp) / pace)
