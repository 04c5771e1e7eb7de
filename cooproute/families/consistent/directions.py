"""Reverses some of one driver's routes, so that the arrivals agree best (Groër 2008, A.4)."""

from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np

from cooproute.families.consistent.check import drive
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.model.arrays import Floats, Mask
from cooproute.model.solution import Route

MAX_ENUMERATED = 10  # Up to this many routes, all choices of directions are tried.


def best_directions(
    problem: ConsistentProblem, routes: Sequence[Route], customers: Set[str]
) -> list[Route]:
    """Minimise the sum of these customers' spreads, by reversals that leave the cost unchanged."""
    ways = [[drive(problem, replace(r, stops=r.stops[::way])) for way in (1, -1)] for r in routes]
    ways = [[a, b if np.isclose(a.cost or 0, b.cost or 0, 1e-13, 0) else a] for a, b in ways]
    column = {stop: number for number, stop in enumerate(customers)}
    times = np.full((len(routes), 2, len(column)), np.nan)
    for number, way in np.ndindex(len(routes), 2):
        route = ways[number][way]
        for stop, arrival in zip(route.stops, route.arrivals or (), strict=True):
            if stop in column:
                times[number, way, column[stop]] = arrival
    if len(routes) <= MAX_ENUMERATED:
        choices = np.arange(2 ** len(routes))[:, None] >> np.arange(len(routes)) & 1 == 1
        flipped = min(choices, key=lambda choice: _spreads(times, choice))
    else:
        flipped = _descend(times)
    return [pair[int(way)] for pair, way in zip(ways, flipped, strict=True)]


def _descend(times: Floats) -> Mask:
    """Reverse one route at a time for as long as that helps."""
    flipped = np.zeros(len(times), bool)
    least, stalls = _spreads(times, flipped), 0
    while stalls < len(times):
        for route in np.eye(len(times), dtype=bool):
            stalls += 1
            if (value := _spreads(times, flipped ^ route)) < least:
                flipped, least, stalls = flipped ^ route, value, 0
    return flipped


def _spreads(times: Floats, flipped: Mask) -> float:
    chosen = times[np.arange(len(times)), flipped.astype(np.intp)]
    # The sum is taken in sorted order, so that the order of the customers cannot decide a tie.
    return float(np.sort(np.fmax.reduce(chosen) - np.fmin.reduce(chosen)).sum())
