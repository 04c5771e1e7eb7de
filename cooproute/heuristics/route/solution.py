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
    [("next", "u4"), ("prev", "u4"), ("route", "u4"), ("arrival", "f8"), ("departure", "f8")],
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
    tour = LinkedSolution(np.zeros(data.depot + slots, NODE), np.zeros(slots, ROUTE))
    _link_sequence(data, tour, sequence)
    return tour


def copy_of(tour: LinkedSolution) -> LinkedSolution:
    return LinkedSolution(tour.nodes.copy(), tour.routes.copy())


def overwrite(target: LinkedSolution, source: LinkedSolution) -> None:
    target.nodes[:], target.routes[:] = source


def lengths_of(tour: LinkedSolution) -> Floats:
    return np.asarray(tour.routes["cost"][1:] + tour.routes["service"][1:])


def value_of(data: Tasks, tour: LinkedSolution) -> float:
    """Give the objective, without the constant offset."""
    return float(lengths_of(tour).max() if data.longest else tour.routes["cost"][1:].sum())


def sequence_of(data: Tasks, tour: LinkedSolution) -> Ids:
    sequence = np.empty(len(tour.nodes), np.uint32)
    return sequence[: _write_sequence(data, tour, sequence)].copy()


@entry
def _link_sequence(data: Tasks, tour: LinkedSolution, sequence: Ids) -> None:
    for route in range(len(tour.routes)):
        home = tour.nodes[data.depot + route]
        home.next = home.prev = data.depot + route
        home.route = route
    route = 1
    for visit in sequence:
        if visit == data.depot:
            recount(data, tour, route)
            route += 1
        else:
            insert(data, tour, signed(visit), signed(tour.nodes[data.depot + route].prev))


@entry
def _write_sequence(data: Tasks, tour: LinkedSolution, sequence: Ids) -> int:
    size = 0
    for route in range(1, len(tour.routes)):
        node = tour.nodes[data.depot + route].next
        if node < data.depot:
            while node < data.depot:
                sequence[size] = node
                size += 1
                node = tour.nodes[node].next
            sequence[size] = data.depot
            size += 1
    return size


@kernel
def insert(data: Tasks, tour: LinkedSolution, visit: int, after: int) -> None:
    left, node = tour.nodes[after], tour.nodes[visit]
    right = tour.nodes[left.next]
    arrival, departure = leg(data.costs, after, visit), leg(data.costs, visit, signed(left.next))
    route = tour.routes[left.route]
    route.cost += arrival + departure - left.departure
    route.load += data.demand[visit]
    route.service += data.service[visit]
    route.size += 1
    node.prev, node.next, node.route = after, left.next, left.route
    node.arrival, node.departure = arrival, departure
    right.prev, right.arrival = visit, departure
    left.next, left.departure = visit, arrival


@kernel
def remove(data: Tasks, tour: LinkedSolution, visit: int) -> None:
    node = tour.nodes[visit]
    left, right = tour.nodes[node.prev], tour.nodes[node.next]
    bypass = leg(data.costs, signed(node.prev), signed(node.next))
    route = tour.routes[node.route]
    route.cost += bypass - left.departure - node.departure
    route.load -= data.demand[visit]
    route.service -= data.service[visit]
    route.size -= 1
    left.next, left.departure = node.next, bypass
    right.prev, right.arrival = node.prev, bypass
    node.route = UNSERVED


@subroutine
def recount(data: Tasks, tour: LinkedSolution, route: int) -> None:
    """Add a route up afresh, which clears the rounding errors of running totals."""
    home = tour.nodes[data.depot + route]
    cost, load, service = home.departure, 0.0, 0.0
    node = home.next
    while node < data.depot:
        cost += tour.nodes[node].departure
        load += data.demand[node]
        service += data.service[node]
        node = tour.nodes[node].next
    totals = tour.routes[route]
    totals.cost, totals.load, totals.service = cost, load, service


@kernel
def total_cost(tour: LinkedSolution) -> float:
    cost = 0.0
    for route in range(1, len(tour.routes)):
        cost += tour.routes[route].cost
    return cost


@kernel
def overload(data: Tasks, tour: LinkedSolution, route: int) -> float:
    """Give how far the load lies outside its limits, either way."""
    load = tour.routes[route].load
    return positive(max(load - data.capacity, data.min_load - load))


@kernel
def overtime(data: Tasks, tour: LinkedSolution, route: int) -> float:
    time = tour.routes[route].cost + tour.routes[route].service
    return positive(max(time - data.max_length, data.min_length - time))


@kernel
def is_feasible(data: Tasks, tour: LinkedSolution, route: int) -> bool:
    # Where the longest route is minimised, the length limit is only a mark to aim at.
    in_time = data.longest or overtime(data, tour, route) == 0
    within_limits = in_time and overload(data, tour, route) == 0
    return bool(within_limits and tour.routes[route].cost < data.forbidden)


@kernel
def positive(value: float) -> float:
    return value if value > 0.0 else 0.0


@kernel
def served_visit(data: Tasks, tour: LinkedSolution, task: int) -> int:
    """Give the direction in which a task is served, or its last one if it is not."""
    visit = signed(data.first[task])
    while visit + 1 < data.first[task + 1] and tour.nodes[visit].route == UNSERVED:
        visit += 1
    return visit


@kernel
def empty_route(tour: LinkedSolution) -> int:
    """Find a route with no visits, or `UNSERVED` when every vehicle is out."""
    for route in range(len(tour.routes) - 1, 0, -1):
        if tour.routes[route].size == 0:
            return route
    return UNSERVED
