"""The route arithmetic of `evaluate.py` under the rules of a working day.

An edit of a route updates its sums at once. What depends on the order of its visits waits until
`settle` is called.
"""

from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.heuristics.route.legs import travel
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.subsequences import (
    drive_time,
    forget_around,
    freshen,
    joined,
)
from cooproute.heuristics.route.sums import Sums, store_sums, sums_of, with_leg, with_visit
from cooproute.model.arrays import Records


class Outcome(NamedTuple):
    cost: float
    overload: float
    lateness: float
    duration: float


# Editing a route


def insert(data: Any, solution: LinkedSolution, visit: int, after: int) -> None:
    left, node = solution.nodes[np.uint64(after)], solution.nodes[np.uint64(visit)]
    right, route = solution.nodes[left.next], solution.routes[left.route]
    vehicle = data.rules.vehicles[route.vehicle]
    cost_in = travel(data.costs, vehicle.distances, left.exit, node.entry)
    cost_out = travel(data.costs, vehicle.distances, node.exit, right.entry)
    sums = with_leg(vehicle, sums_of(route), left, right, left.cost_out, -1)
    sums = with_leg(
        vehicle, with_leg(vehicle, sums, left, node, cost_in, 1), node, right, cost_out, 1
    )
    store_sums(route, with_visit(data.rules, route.vehicle, sums, visit, 1))
    node.prev, node.next, node.route = after, left.next, left.route
    node.cost_in, node.cost_out = cost_in, cost_out
    right.prev, right.cost_in = visit, cost_out
    left.next, left.cost_out = visit, cost_in
    route.edited_at = visit
    forget_around(data, solution, solution.nodes, visit)


def remove(data: Any, solution: LinkedSolution, visit: int) -> None:
    node = solution.nodes[np.uint64(visit)]
    left, right = solution.nodes[node.prev], solution.nodes[node.next]
    route = solution.routes[node.route]
    vehicle = data.rules.vehicles[route.vehicle]
    bypass = travel(data.costs, vehicle.distances, left.exit, right.entry)
    sums = with_leg(vehicle, sums_of(route), left, node, node.cost_in, -1)
    sums = with_leg(
        vehicle, with_leg(vehicle, sums, node, right, node.cost_out, -1), left, right, bypass, 1
    )
    store_sums(route, with_visit(data.rules, route.vehicle, sums, visit, -1))
    left.next, left.cost_out = node.next, bypass
    right.prev, right.cost_in = node.prev, bypass
    node.route, route.edited_at = 0, node.prev
    forget_around(data, solution, solution.nodes, visit)


def refresh_route(data: Any, solution: LinkedSolution, route: int) -> None:
    totals, nodes = solution.routes[route], solution.nodes
    vehicle, node = data.rules.vehicles[totals.vehicle], data.depot + route
    sums = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0, 0, 0)
    while True:
        here, node = nodes[node], signed(nodes[node].next)
        sums = with_leg(vehicle, sums, here, nodes[node], here.cost_out, 1)
        if node >= data.depot:
            break
        sums = with_visit(data.rules, totals.vehicle, sums, node, 1)
    store_sums(totals, sums)
    settle(data, solution, route)


@subroutine
def settle(data: Any, solution: LinkedSolution, route: int) -> None:
    """Bring the cost and the violations of an edited route up to date."""
    totals = solution.routes[route]
    kind, last = signed(totals.vehicle), totals.edited_at
    vehicle, node = data.rules.vehicles[kind], solution.nodes[last]
    order = 0.0, 0.0, 0.0
    if order_matters(data.rules):
        freshen(data, solution, kind, last, signed(node.next))
        drive = drive_time(data, vehicle, node, solution.nodes[node.next], node.cost_out)
        order = joined(data, solution, kind, last, drive, signed(node.next))
    store_outcome(totals, outcome_of(data, vehicle, sums_of(totals), order))


@kernel
def store_outcome(route: Any, outcome: Outcome) -> None:
    route.cost, route.overload, route.lateness, route.duration = outcome


# Judging a whole route


@kernel
def order_matters(rules: Any) -> bool:
    """Say whether routes need their heads and tails, since sums do not decide everything."""
    return bool(rules.is_timed or rules.amounts.shape[1] > 0)


@kernel
def outcome_of(data: Any, vehicle: Any, sums: Sums, order: tuple[float, float, float]) -> Outcome:
    """Price a route, given its sums and what `joined` gives for it."""
    if sums.size == 0:
        return Outcome(0.0, 0.0, 0.0, 0.0)
    rules, (duration, warp, overload) = data.rules, order
    cost = vehicle.fixed_cost + vehicle.distance_cost * sums.distance + vehicle.time_cost * duration
    cost += rules.weight * (positive(duration - rules.target) - sums.prize)
    if rules.amounts.shape[1] == 0:
        overload = positive(max(sums.load, sums.pickup) - vehicle.capacity)
    excess = positive(sums.stops - vehicle.max_stops)
    excess += positive(sums.size - sums.stops - vehicle.max_reloads)
    lateness = (warp if warp > rules.time_tolerance else 0.0) + positive(
        duration - vehicle.max_duration
    )
    lateness += rules.length_weight * positive(sums.distance - vehicle.max_length)
    lateness += positive(sums.distance + sums.service - data.max_length)
    return Outcome(cost, overload + rules.stop_weight * excess, lateness, duration)


def route_length(data: Any, solution: LinkedSolution, route: int) -> float:
    return float(solution.routes[route].duration)


def longest_value(data: Any, solution: LinkedSolution) -> float:
    longest, left_out = 0.0, solution.routes[0].cost
    for route in range(1, len(solution.routes)):
        longest = max(longest, solution.routes[route].duration)
        left_out -= solution.routes[route].prize
    return float(longest + left_out)


def rounding_error(data: Any, solution: LinkedSolution) -> float:
    return float(1e-14 * solution.routes[0].cost)  # the routes' costs hold all these prizes


def load_violation(data: Any, solution: LinkedSolution, route: int) -> float:
    return float(solution.routes[route].overload)


def length_violation(data: Any, solution: LinkedSolution, route: int) -> float:
    return float(solution.routes[route].lateness)


def is_route_feasible(data: Any, solution: LinkedSolution, route: int) -> bool:
    totals = solution.routes[route]
    return bool(totals.overload == 0 and totals.lateness == 0 and totals.faults == 0)


def penalised_cost(data: Any, solution: LinkedSolution, penalties: Records, route: int) -> float:
    totals = solution.routes[route]
    return float(totals.cost + penalty_paid(data.forbidden, totals, penalties[route]))


@kernel
def penalty_paid(forbidden: float, route: Any, penalty: Any) -> float:
    soft = penalty.load * route.overload + penalty.time * route.lateness
    return float(soft + forbidden * route.faults)


@kernel
def needs_unloading(data: Any, route: Any) -> bool:
    """Say whether a route carries more than its vehicle holds, with no reload to help it."""
    vehicle = data.rules.vehicles[route.vehicle]
    return bool(not vehicle.max_reloads and max(route.load, route.pickup) > vehicle.capacity)


@kernel
def may_open(data: Any, solution: LinkedSolution) -> bool:
    """Say whether the limit on all routes together allows one more."""
    if data.vehicles >= len(solution.routes) - 1:
        return True
    used = 0
    for route in range(1, len(solution.routes)):
        used += solution.routes[route].size > 0
    return bool(used < data.vehicles)
