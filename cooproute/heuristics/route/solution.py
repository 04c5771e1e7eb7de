"""A solution under search: each route is a ring of visits through a depot node of its own.

The depot node of route r is `depot + r`. Routes count from 1; route 0 stands for "not served".
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Records

UNSERVED = 0

NODE = np.dtype(
    [("next", "u4"), ("prev", "u4"), ("route", "u4"), ("cost_in", "f8"), ("cost_out", "f8")],
    align=True,
)
ROUTE = np.dtype([("load", "f8"), ("cost", "f8"), ("service", "f8"), ("size", "i8")], align=True)


class LinkedSolution(NamedTuple):
    nodes: Records  # NODE, with the costs of the legs from `prev` and to `next`
    routes: Records  # ROUTE


def copy_of(solution: LinkedSolution) -> LinkedSolution:
    return LinkedSolution(solution.nodes.copy(), solution.routes.copy())


def overwrite(target: LinkedSolution, source: LinkedSolution) -> None:
    target.nodes[:], target.routes[:] = source


def lengths_of(solution: LinkedSolution) -> Floats:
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
    """Give the direction in which a task is served, or its last one if it is not."""
    visit = signed(data.first[task])
    while visit + 1 < data.first[task + 1] and solution.nodes[visit].route == UNSERVED:
        visit += 1
    return visit


@kernel
def empty_route(solution: LinkedSolution) -> int:
    """Find a route with no visits, or `UNSERVED` when every vehicle is out."""
    for route in range(len(solution.routes) - 1, 0, -1):
        if solution.routes[route].size == 0:
            return route
    return UNSERVED
