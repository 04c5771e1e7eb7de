"""The route arithmetic of `evaluate.py` under the rules of a working day.

An edit of a route updates its sums at once. What depends on the order of its visits waits until
`settle` is called.
"""

from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.heuristics.route.legs import travel
from cooproute.heuristics.route.rules import RELOAD
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.subsequences import (
    drive_time,
    extend_head,
    forget_around,
    freshen,
    joined,
)
from cooproute.model.arrays import Records

NO_VISIT = -1
TAIL_SWAP_OVERLOAD = 2  # in mean demands; removing a few tasks afterwards can mend this much


class Sums(NamedTuple):
    """The fields of a route that add up over its visits and legs."""

    distance: float
    service: float
    load: float
    pickup: float
    prize: float
    size: int
    stops: int
    faults: int


class Outcome(NamedTuple):
    cost: float
    overload: float
    lateness: float
    duration: float


# Sums


@kernel
def sums_of(route: Any) -> Sums:
    size, stops, faults = route.size, signed(route.stops), signed(route.faults)
    return Sums(
        route.distance, route.service, route.load, route.pickup, route.prize, size, stops, faults
    )


@kernel
def _store_sums(route: Any, sums: Sums) -> None:
    route.distance, route.service, route.load, route.pickup, route.prize = sums[:5]
    route.size, route.stops, route.faults = sums.size, sums.stops, sums.faults


@kernel
def with_visit(rules: Any, kind: int, sums: Sums, visit: int, sign: int) -> Sums:
    """Add a visit without its legs, or with a `sign` of -1 take it away."""
    stop = rules.visits[np.uint64(visit)]
    return Sums(
        sums.distance + sign * stop.length,
        sums.service + sign * stop.service,
        sums.load + sign * stop.delivery,
        sums.pickup + sign * stop.pickup,
        sums.prize + sign * stop.prize,
        sums.size + sign,
        sums.stops + sign * (stop.role != RELOAD),
        sums.faults + sign * (not rules.may_serve[stop.needs, np.uint64(kind)]),
    )


@kernel
def with_leg(vehicle: Any, sums: Sums, origin: Any, to: Any, distance: float, sign: int) -> Sums:
    """Add the leg between two nodes, or with a `sign` of -1 take it away."""
    return Sums(
        sums.distance + sign * distance,
        sums.service,
        sums.load,
        sums.pickup,
        sums.prize,
        sums.size,
        sums.stops,
        sums.faults + sign * order_fault(vehicle, origin.role, to.role),
    )


@kernel
def order_fault(vehicle: Any, before: int, after: int) -> int:
    """Give 1 if a node of the role `after` must not follow one of the role `before`, else 0."""
    return signed(vehicle.forbidden_roles >> 4 * before + after & 1)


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
    _store_sums(route, with_visit(data.rules, route.vehicle, sums, visit, 1))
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
    _store_sums(route, with_visit(data.rules, route.vehicle, sums, visit, -1))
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
    _store_sums(totals, sums)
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


# Ruin and recreate


@kernel
def insertion_bound(
    data: Any, solution: LinkedSolution, penalties: Records, visit: int, after: int
) -> float:
    """Bound the change in penalised cost from below, without the route's head and tail.

    The bound also holds if a reload is inserted beside the visit.
    """
    rules, nodes, stop = data.rules, solution.nodes, data.rules.visits[np.uint64(visit)]
    left, node = nodes[np.uint64(after)], nodes[np.uint64(visit)]
    right, route, penalty = nodes[left.next], solution.routes[left.route], penalties[left.route]
    kind = np.uint64(route.vehicle)
    vehicle = rules.vehicles[kind]
    there = travel(data.costs, vehicle.distances, left.exit, node.entry)
    onward = travel(data.costs, vehicle.distances, node.exit, right.entry)
    detour = there + stop.length + onward - (left.cost_out if route.size else 0.0)
    bound = vehicle.distance_cost * detour + (0.0 if route.size else vehicle.fixed_cost)
    if vehicle.time_cost:
        waiting = positive(route.duration - vehicle.pace * route.distance - route.service)
        longer = vehicle.pace * detour + stop.service - waiting
        bound += vehicle.time_cost * max(longer, -rules.time_shortcut)
    if rules.has_windows:
        home = np.uint64(data.depot)
        before, then = (
            rules.visits[min(np.uint64(after), home)],
            rules.visits[min(np.uint64(left.next), home)],
        )
        arrival = (
            before.earliest + before.service + vehicle.pace * there if after < data.depot else 0.0
        )
        warp = positive(stop.earliest + stop.service + vehicle.pace * onward - then.latest)
        warp = positive(arrival - stop.latest) + (warp if left.next < data.depot else 0.0)
        bound += penalty.time * positive(warp - rules.time_tolerance)
    faults = signed(not rules.may_serve[stop.needs, kind])
    if vehicle.max_reloads == 0:
        heaviest = max(route.load + stop.delivery, route.pickup + stop.pickup)
        bound += penalty.load * positive(heaviest - vehicle.capacity)
        faults += order_fault(vehicle, left.role, node.role)
        faults += order_fault(vehicle, node.role, right.role)
    saved = rules.weight * stop.prize + penalty_paid(data.forbidden, route, penalty)
    return float(bound + data.forbidden * faults - saved)


@kernel
def reload_detour(
    data: Any, solution: LinkedSolution, vehicle: Any, a: int, reload: int, b: int
) -> float:
    """Give what a reload between two nodes adds to the cost of the travel."""
    left, node, right = solution.nodes[a], solution.nodes[reload], solution.nodes[b]
    detour = travel(data.costs, vehicle.distances, left.exit, node.entry)
    detour += travel(data.costs, vehicle.distances, node.exit, right.entry)
    detour -= travel(data.costs, vehicle.distances, left.exit, right.entry)
    # Where there are windows, the time may go at the expense of waiting.
    per_time = 0.0 if data.rules.has_windows or data.rules.has_releases else vehicle.time_cost
    time = vehicle.pace * detour + data.rules.visits[reload].service
    return float(vehicle.distance_cost * detour + per_time * time)


@kernel
def inserted(
    data: Any, solution: LinkedSolution, after: int, first: int, second: int
) -> tuple[Outcome, int]:
    """Give a route's outcome and faults with two visits after a node. `second` may be NO_VISIT."""
    rules, nodes = data.rules, solution.nodes
    left = nodes[np.uint64(after)]
    right, route = nodes[left.next], solution.routes[left.route]
    kind, ordered = signed(route.vehicle), order_matters(rules)
    vehicle, source, scratch = (
        rules.vehicles[np.uint64(kind)],
        np.uint64(after),
        np.uint64(data.depot),
    )
    if ordered:
        freshen(data, solution, kind, after, signed(left.next))
    sums, here, visit = (
        with_leg(vehicle, sums_of(route), left, right, left.cost_out, -1),
        left,
        first,
    )
    while visit != NO_VISIT:
        node = nodes[np.uint64(visit)]
        distance = travel(data.costs, vehicle.distances, here.exit, node.entry)
        sums = with_visit(rules, kind, with_leg(vehicle, sums, here, node, distance, 1), visit, 1)
        if ordered:
            drive = drive_time(data, vehicle, here, node, distance)
            extend_head(data, solution, kind, source, drive, np.uint64(visit), scratch)
        here, source, visit, second = node, scratch, second, NO_VISIT
    distance = travel(data.costs, vehicle.distances, here.exit, right.entry)
    sums, order = with_leg(vehicle, sums, here, right, distance, 1), (0.0, 0.0, 0.0)
    if ordered:
        drive = drive_time(data, vehicle, here, right, distance)
        order = joined(data, solution, kind, data.depot, drive, signed(left.next))
    return outcome_of(data, vehicle, sums, order), sums.faults


@kernel
def may_follow(data: Any, nodes: Records, vehicle: Any, a: int, b: int) -> bool:
    """Say whether the windows and roles of two nodes allow the second right after the first."""
    if order_fault(vehicle, nodes[a].role, nodes[b].role):
        return False
    if a >= data.depot or b >= data.depot:
        return True
    first, second = data.rules.visits[a], data.rules.visits[b]
    return bool(first.earliest + first.service <= second.latest)


def may_swap_tails(
    data: Any,
    solution: LinkedSolution,
    a: int,
    a_ahead: bool,
    b: int,
    b_ahead: bool,
    route_size: float,
) -> bool:
    nodes, routes, rules = solution.nodes, solution.routes, data.rules
    ends, aheads, shift = (a, b), (a_ahead, b_ahead), (0.0, 0.0)
    for side in range(2):
        node, ahead, other = ends[side], aheads[side], nodes[ends[1 - side]]
        kind, sign = routes[other.route].vehicle, 2 * side - 1
        onto = signed(other.prev if aheads[1 - side] else other.next)
        before, after = (onto, node) if ahead else (node, onto)
        if a_ahead == b_ahead and not may_follow(data, nodes, rules.vehicles[kind], before, after):
            return False
        while node < data.depot:
            stop = rules.visits[node]
            if not rules.may_serve[stop.needs, kind]:
                return False
            shift = shift[0] + sign * stop.delivery, shift[1] + sign * stop.pickup
            node = signed(nodes[node].next if ahead else nodes[node].prev)
    for side in range(2):
        route, sign = routes[nodes[ends[side]].route], 1 - 2 * side
        vehicle = rules.vehicles[route.vehicle]
        load = max(route.load + sign * shift[0], route.pickup + sign * shift[1])
        if not vehicle.max_reloads and load > vehicle.capacity * (
            1 + TAIL_SWAP_OVERLOAD / route_size
        ):
            return False
    return True
