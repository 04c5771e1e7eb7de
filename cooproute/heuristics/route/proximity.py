"""Ranks neighbours by distance and by how well their windows fit (Vidal et al. 2013, eq. 4)."""

import numpy as np

from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.rules import BACKHAUL
from cooproute.heuristics.route.scales import paces
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Ids

WAIT_WEIGHT, WARP_WEIGHT = 0.05, 1.0
# Linehauls and backhauls meet only once on a trip, so they count as this much farther apart.
OTHER_KIND = 2.0
# A neighbour counts as farther if few of its vehicles have the skills for a visit.
SKILL_POWER = 0.5
MAX_NEEDS = 1000  # with more distinct sets of skills, they do not affect the ranking
ROWS_AT_ONCE = 256


def by_proximity(data: Tasks, count: int) -> Ids:
    """Keep the `count` of each visit's neighbours that it could best precede or follow."""
    near, pace = data.neighbours, float(paces(data).mean())
    needs, shares = _shared_vehicles(data)
    ranked = np.empty((len(near), count), np.uint32)
    for start in range(0, len(near), ROWS_AT_ONCE):
        others = near[start : start + ROWS_AT_ONCE]
        visits = np.arange(start, start + len(others), dtype=np.uint32)[:, None]
        gaps = np.minimum(_gaps(data, visits, others, pace), _gaps(data, others, visits, pace))
        gaps *= shares[needs[visits], needs[others]] ** -SKILL_POWER
        order = np.argsort(gaps, axis=1, kind="stable")[:, :count]
        ranked[start : start + len(others)] = np.take_along_axis(others, order, axis=1)
    return ranked


def _shared_vehicles(data: Tasks) -> tuple[Ids, Floats]:
    """Give each visit's needs, and the share of the vehicles for needs b that meet needs a."""
    assert data.rules
    able, needs = data.rules.may_serve.astype(np.float64), data.rules.visits["needs"]
    if len(able) > MAX_NEEDS:
        return np.zeros_like(needs), np.ones((1, 1))
    vehicles = able * data.rules.vehicles["count"]
    return needs, (able @ vehicles.T / vehicles.sum(axis=1).clip(1)).clip(0.01)


def _gaps(data: Tasks, first: Ids, second: Ids, pace: float) -> Floats:
    assert data.rules
    visits, distance = data.rules.visits, legs(data.costs, first, second)
    earliest, latest, backhauls = visits["earliest"], visits["latest"], visits["role"] == BACKHAUL
    between = visits["service"][first] + pace * (visits["length"][first] + distance)
    wait = (earliest[second] - between - latest[first]).clip(0)
    warp = (earliest[first] + between - latest[second]).clip(0)
    factor = np.where(backhauls[first] == backhauls[second], 1.0, OTHER_KIND)
    return np.asarray(factor * distance + (WAIT_WEIGHT * wait + WARP_WEIGHT * warp) / pace)
