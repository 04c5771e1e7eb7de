"""A solution under search: each route is a ring of visits through a depot node of its own.

The depot node of route r is `depot + r`. Routes count from 1; route 0 stands for "not served".
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Ids, Records

UNSERVED = 0

NODE = np.dtype(
    [("next", "u4"), ("prev", "u4"), ("route", "u4"), ("cost_in", "f8"), ("cost_out", "f8")],
    align=True,
)
ROUTE = np.dtype([("load", "f8"), ("cost", "f8"), ("service", "f8"), ("size", "i8")], align=True)


class LinkedSolution(NamedTuple):
    nodes: Records  # NODE, with the costs of the legs from `prev` and to `next`
    routes: Records  # ROUTE


def new_solution(data: Tasks, sequence: Ids, spare: int = 4) -> LinkedSolution:
    """Link a sequence, with some empty routes to spare where the fleet allows."""
    used = int(np.count_nonzero(sequence == data.depot))
    all_out = data.longest or data.min_load > 0
    slots = 1 + max(used, min(data.vehicles, used + used // 4 + spare), data.vehicles * all_out)
    solution = LinkedSolution(np.zeros(data.depot + slots, NODE), np.zeros(slots, ROUTE))
    _link_sequence(data, solution, sequence)
    return solution


def copy_of(solution: LinkedSolution) -> LinkedSolution:
    return LinkedSolution(solution.nodes.copy(), solution.routes.copy())


def overwrite(target: LinkedSolution, source: LinkedSolution) -> None:
    target.nodes[:], target.routes[:] = source


def lengths_of(solution: LinkedSolution) -> Floats:
    return np.asarray(solution.routes["cost"][1:] + solution.routes["service"][1:])


def value_of(data: Tasks, solution: LinkedSolution) -> float:
    """Give the objective, without the constant offset."""
    return float(lengths_of(solution).max() if data.longest else solution.routes["cost"][1:].sum())


def sequence_of(data: Tasks, solution: LinkedSolution) -> Ids:
    sequence = np.empty(len(solution.nodes), np.uint32)
    return sequence[: _write_sequence(data, solution, sequence)].copy()


@entry
def _link_sequence(data: Tasks, solution: LinkedSolution, sequence: Ids) -> None:
    for route in range(len(solution.routes)):
        home = solution.nodes[data.depot + route]
        home.next = home.prev = data.depot + route
        home.route = route
    route = 1
    for visit in sequence:
        if visit == data.depot:
            refresh_route(data, solution, route)
            route += 1
        else:
            insert(data, solution, signed(visit), signed(solution.nodes[data.depot + route].prev))


@entry
def _write_sequence(data: Tasks, solution: LinkedSolution, sequence: Ids) -> int:
    size = 0
    for route in range(1, len(solution.routes)):
        node = solution.nodes[data.depot + route].next
        if node < data.depot:
            while node < data.depot:
                sequence[size] = node
                size += 1
                node = solution.nodes[node].next
            sequence[size] = data.depot
            size += 1
    return size


@kernel
def insert(data: Tasks, solution: LinkedSolution, visit: int, after: int) -> None:
    left, node = solution.nodes[after], solution.nodes[visit]
    right = solution.nodes[left.next]
    cost_in, cost_out = leg(data.costs, after, visit), leg(data.costs, visit, signed(left.next))
    route = solution.routes[left.route]
    route.cost += cost_in + cost_out - left.cost_out
    route.load += data.demand[visit]
    route.service += data.service[visit]
    route.size += 1
    node.prev, node.next, node.route = after, left.next, left.route
    node.cost_in, node.cost_out = cost_in, cost_out
    right.prev, right.cost_in = visit, cost_out
    left.next, left.cost_out = visit, cost_in


@kernel
def remove(data: Tasks, solution: LinkedSolution, visit: int) -> None:
    node = solution.nodes[visit]
    left, right = solution.nodes[node.prev], solution.nodes[node.next]
    bypass = leg(data.costs, signed(node.prev), signed(node.next))
    route = solution.routes[node.route]
    route.cost += bypass - left.cost_out - node.cost_out
    route.load -= data.demand[visit]
    route.service -= data.service[visit]
    route.size -= 1
    left.next, left.cost_out = node.next, bypass
    right.prev, right.cost_in = node.prev, bypass
    node.route = UNSERVED


@subroutine
def refresh_route(data: Tasks, solution: LinkedSolution, route: int) -> None:
    """Add a route up afresh, which clears the rounding errors of running totals."""
    home = solution.nodes[data.depot + route]
    cost, load, service = home.cost_out, 0.0, 0.0
    node = home.next
    while node < data.depot:
        cost += solution.nodes[node].cost_out
        load += data.demand[node]
        service += data.service[node]
        node = solution.nodes[node].next
    totals = solution.routes[route]
    totals.cost, totals.load, totals.service = cost, load, service


@kernel
def total_cost(solution: LinkedSolution) -> float:
    cost = 0.0
    for route in range(1, len(solution.routes)):
        cost += solution.routes[route].cost
    return cost


@kernel
def load_violation(data: Tasks, solution: LinkedSolution, route: int) -> float:
    """Give how far the load lies outside its limits, either way."""
    load = solution.routes[route].load
    return positive(max(load - data.capacity, data.min_load - load))


@kernel
def length_violation(data: Tasks, solution: LinkedSolution, route: int) -> float:
    time = solution.routes[route].cost + solution.routes[route].service
    return positive(max(time - data.max_length, data.min_length - time))


@kernel
def is_route_feasible(data: Tasks, solution: LinkedSolution, route: int) -> bool:
    # Where the longest route is minimised, the length limit is only a mark to aim at.
    in_time = data.longest or length_violation(data, solution, route) == 0
    within_limits = in_time and load_violation(data, solution, route) == 0
    return bool(within_limits and solution.routes[route].cost < data.forbidden)


@kernel
def positive(value: float) -> float:
    return value if value > 0.0 else 0.0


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
