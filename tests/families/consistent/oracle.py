"""Tiny problems over several days, and their optima by trying everything."""

import math
from itertools import combinations, permutations, product

import numpy as np

from cooproute import ConsistentProblem
from cooproute.model.checking.nodes import distance
from tests.support import cheapest_partition


def random_week(seed, customers, days=None, **changes):
    """Draw a problem with a random mix of every feature. It may be infeasible."""
    rng = np.random.default_rng(seed)
    size, days = customers + 1, days or int(rng.integers(2, 4))
    if rng.random() < 0.6:
        rounding = str(rng.choice(["none", "none", "nearest"]))
        travel = {"coordinates": rng.integers(0, 20, (size, 2)), "rounding": rounding}
    else:
        matrix = rng.integers(0, 25, (size, size)).astype(float)
        matrix[rng.random((size, size)) < rng.choice([0, 0.15])] = math.inf
        travel = {"distances": matrix}
    depot = int(rng.integers(size))
    due = rng.random((size, days)) < 0.7
    due[depot] = False
    keywords = {
        "depot": depot,
        "demands": np.where(due, rng.integers(0, 6, due.shape), np.nan),
        "service_times": due * rng.integers(0, 4, due.shape),
        "capacity": int(rng.integers(6, 20)),
        "max_length": int(rng.integers(55, 90)) if rng.random() < 0.4 else None,
        "max_spread": rng.choice([0, 3, 6, 12, math.inf]),
        "vehicles": 1 + customers // 3 if rng.random() < 0.3 else None,
        "speed": rng.choice([1, 1, 1.5]),
    }
    return ConsistentProblem(**travel, **(keywords | changes))


def exhaustive_optimum(problem, number=float):
    """`number` converts the times, so that they can be added exactly."""
    customers = [
        node
        for node in range(len(problem.ids))
        if node != problem.depot and not np.isnan(problem.demands[node]).all()
    ]
    weeks = {
        frozenset(chosen): _cheapest_week(problem, chosen, number)
        for size in range(1, len(customers) + 1)
        for chosen in combinations(customers, size)
    }
    return cheapest_partition(weeks, customers, problem.vehicles)


def _cheapest_week(problem, chosen, number):
    names = {problem.ids[node] for node in chosen}
    regulars = [route for route in problem.template if names & {*route}]
    if len(regulars) > 1 or (regulars and not names >= {*regulars[0]}):
        return math.inf
    order = regulars[0] if regulars else ()
    best, days, spread = math.inf, range(len(problem.days)), number(problem.max_spread)
    for routes in product(*(_routes(problem, chosen, day, order, number) for day in days)):
        if (cost := sum(length for length, _ in routes)) < best:
            times = ([at[node] for _, at in routes if node in at] for node in chosen)
            if all(max(each) - min(each) - spread <= 1e-9 for each in times):
                best = cost
    return best


def _routes(problem, chosen, day, template, number):
    due = [node for node in chosen if not np.isnan(problem.demands[node, day])]
    if problem.demands[due, day].sum() > problem.capacity:
        return
    for order in permutations(due):
        names = [problem.ids[node] for node in order]
        if [n for n in names if n in template] != [n for n in template if n in names]:
            continue
        now, here, arrivals = 0, problem.depot, {}
        for node in (*order, problem.depot) if order else ():
            arrivals[node] = now = now + number(
                distance(problem._places, here, node) / problem.speed
            )
            now, here = now + number(problem.service_times[node, day]), node
        if now < math.inf and now - number(problem.max_length) <= 1e-9:
            yield now, arrivals
