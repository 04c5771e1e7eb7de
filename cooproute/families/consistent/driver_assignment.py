"""Assigns daily routes to drivers, so that the most customers keep one (Groër 2008, 2.4.3).

His model has a column for each choice of one route a day, which is too many beyond a dozen drivers.
This one matches the routes of each pair of days, and ties the matchings together by the drivers.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from pyscipopt import quicksum
from scipy.optimize import linear_sum_assignment

from cooproute.model.arrays import Indices
from cooproute.scip import new_model, optimize

MAX_SECONDS = 60.0
MAX_ROWS = 300_000


def assign(days: Indices, customers: Sequence[tuple[int, ...]]) -> tuple[Indices, int]:
    """Give each route's driver from 0, and an upper bound on the customers that can keep one.

    `days` has each route's day. `customers` lists, in ascending order, the routes of each customer
    that has several visits.
    """
    route_sets, count = Counter(customers), int(np.bincount(days).max(initial=0))
    drivers = _day_by_day(days, route_sets, count)
    rows = sum(math.comb(len(routes), 2) for routes in route_sets)
    pairs = (
        {pair for route_set in route_sets for pair in combinations(route_set, 2)}
        if rows < MAX_ROWS
        else ()
    )
    if kept(drivers, route_sets) == len(customers) or rows + len(pairs) * count >= MAX_ROWS:
        return drivers, len(customers)
    model = new_model()
    drives = [[model.addVar(vtype="B") for _ in range(count)] for _ in days]
    for choices in drives:
        model.addCons(quicksum(choices) == 1)
    for routes in (np.flatnonzero(days == day) for day in np.unique(days)):
        for driver in range(count):
            model.addCons(quicksum(drives[route][driver] for route in routes) <= 1)
    for driver, route in enumerate(np.flatnonzero(days == np.bincount(days).argmax())):
        # Drivers are interchangeable, so those of the busiest day are fixed.
        model.chgVarLb(drives[route][driver], 1)
    together = {pair: model.addVar(vtype="B") for pair in sorted(pairs)}
    partners: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for (a, b), same in together.items():
        partners[a, days[b]].append(same)
        partners[b, days[a]].append(same)
        for first, second in zip(drives[a], drives[b], strict=True):
            model.addCons(same + first - second <= 1)
    for choices in partners.values():
        model.addCons(quicksum(choices) <= 1)
    for route_set, weight in route_sets.items():
        one_driver = model.addVar(vtype="B", obj=weight)
        for pair in combinations(route_set, 2):
            model.addCons(one_driver <= together[pair])
    model.setMaximize()
    model.setParam("limits/time", MAX_SECONDS)
    optimize(model, bool)
    if model.getNSols():
        best = model.getBestSol()
        found = np.array([np.argmax([best[choice] for choice in choices]) for choices in drives])
        drivers = max(drivers, found, key=lambda each: kept(each, route_sets))
    return drivers, int(min(len(customers), model.getDualbound() + 1e-6))


def kept(drivers: Indices, route_sets: Counter[tuple[int, ...]]) -> int:
    """Count the customers whose routes all have the same driver."""
    return sum(n for routes, n in route_sets.items() if len({drivers[r] for r in routes}) == 1)


def _day_by_day(days: Indices, route_sets: Counter[tuple[int, ...]], count: int) -> Indices:
    """Match each day's routes to the drivers that their customers have had so far."""
    drivers = np.full(len(days), -1)
    for day in np.unique(days):
        gains = np.zeros((len(days), count))
        for route_set, weight in route_sets.items():
            if len(had := {*drivers[[*route_set]].tolist()} - {-1}) == 1:
                gains[[*route_set], had.pop()] += weight
        drivers[days == day] = linear_sum_assignment(gains[days == day], maximize=True)[1]
    return drivers
