"""A solution under search: each route is a circular linked list with a depot node of its own.

The depot node of route r is `depot + r`. Routes count from 1; route 0 stands for "not served".
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Records

UNSERVED = 0

# `cost_in` is the cost of the leg from `prev`, and `cost_out` that of the leg to `next`.
NODE = np.dtype(
    [("next", "u4"), ("prev", "u4"), ("route", "u4"), ("cost_in", "f8"), ("cost_out", "f8")],
    align=True,
)
ROUTE = np.dtype([("load", "f8"), ("cost", "f8"), ("service", "f8"), ("size", "i8")], align=True)


class LinkedSolution(NamedTuple):
    nodes: Records  # a NODE for each visit, and then one for each route's depot
    routes: Records  # a ROUTE for each route, which `evaluate.py` keeps up to date


def copy_of(solution: LinkedSolution) -> LinkedSolution:
    return LinkedSolution(solution.nodes.copy(), solution.routes.copy())


def overwrite(target: LinkedSolution, source: LinkedSolution) -> None:
    target.nodes[:], target.routes[:] = source


def lengths_of(solution: LinkedSolution) -> Floats:
    """Give each route's cost plus service time."""
    return np.asarray(solution.routes["cost"][1:] + solution.routes["service"][1:])


def value_of(data: Tasks, solution: LinkedSolution) -> float:
    """Give the objective, without the constant offset."""
    return float(lengths_of(solution).max() if data.longest else solution.routes["cost"][1:].sum())


@kernel
def total_cost(solution: LinkedSolution) -> float:
    cost = 0.0
    for route in range(1, len(solution.routes)):
        cost += solution.routes[route].cost
    return cost


@kernel
def served_visit(data: Tasks, solution: LinkedSolution, task: int) -> int:
    """Give the visit by which a task is served, or its last visit if it is unserved."""
    visit = signed(data.first[task])
    while visit + 1 < data.first[task + 1] and solution.nodes[visit].route == UNSERVED:
        visit += 1
    return visit


@kernel
def empty_route(solution: LinkedSolution) -> int:
    """Find a route with no visits, or give `UNSERVED` if there is none."""
    for route in range(len(solution.routes) - 1, 0, -1):
        if solution.routes[route].size == 0:
            return route
    return UNSERVED
