"""Prices and screens the changes of ruin and recreate, under the rules of a working day."""

from typing import Any

import numpy as np

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.evaluate_rules import (
    Outcome,
    order_matters,
    outcome_of,
    penalty_paid,
)
from cooproute.heuristics.route.legs import travel
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.subsequences import (
    drive_time,
    extend_head,
    freshen,
    joined,
)
from cooproute.heuristics.route.sums import order_fault, sums_of, with_leg, with_visit
from cooproute.model.arrays import Records

NO_VISIT = -1
TAIL_SWAP_OVERLOAD = 2  # in mean demands; removing a few tasks afterwards can mend this much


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
