"""Route arithmetic for kernels: a route's totals, its limits, and the penalties for breaking them.

No other kernel reads a limit, so a new constraint on routes is added here, and in `limits.py`,
which does the same arithmetic in NumPy. A route's *length* is its cost plus its service time.
Under the rules of a working day, `evaluate_rules.py` and `changes_rules.py` take the place of this
file, and `replay.py` that of the other.
"""

import math
from typing import Any

import numpy as np

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.heuristics.route import changes_rules
from cooproute.heuristics.route import evaluate_rules as with_rules
from cooproute.heuristics.route.changes_rules import TAIL_SWAP_OVERLOAD
from cooproute.heuristics.route.legs import both_ways, leg, leg_into
from cooproute.heuristics.route.profiles import kernel_or, subroutine_or
from cooproute.heuristics.route.segments import IndexedSolution, Move, reversed_visit
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids, Records

# What a route pays for each unit by which its load, or its length, is outside the limits.
PENALTY = np.dtype([("load", "f8"), ("time", "f8")], align=True)
# The fields that `may_join` needs in the record of each end of a route under construction.
END_TOTALS = [("load", "f8"), ("service", "f8")]

# The most that an insertion earns for each unit of length that it adds to a route that is too
# short. With 1 or more, the repair would seek detours.
MAX_LENGTH_REWARD = 0.9
MIN_TAIL_SWAP_OVERLOAD = 0.03  # of the capacity, which on long routes is many demands


# Keeping a route's totals up to date


@subroutine_or(with_rules.refresh_route)
def refresh_route(data: Tasks, solution: LinkedSolution, route: int) -> None:
    """Recompute a route's totals, which clears the rounding errors of incremental updates."""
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


@subroutine
def refresh_indexed_route(data: Tasks, state: IndexedSolution, route: int) -> None:
    """Recompute a route's totals, and the prefix totals of its nodes."""
    refresh_route(data, state.solution, route)
    nodes, previous = state.solution.nodes, data.depot + route
    node = signed(nodes[previous].next)
    while node < data.depot:
        here, before = state.prefix[node], state.prefix[previous]
        here.position = before.position + 1
        here.load = before.load + data.demand[node]
        here.service = before.service + data.service[node]
        here.forward = before.forward + nodes[node].cost_in
        back = leg(data.costs, reversed_visit(data, node), reversed_visit(data, previous))
        here.backward = before.backward + back
        previous, node = node, signed(nodes[node].next)


@kernel
def add_to_totals(
    data: Tasks, solution: LinkedSolution, route: int, visit: int, delta: float
) -> None:
    """Update a route into which a visit has just been linked, at a change in cost of `delta`."""
    totals = solution.routes[route]
    totals.cost += delta
    totals.load += data.demand[visit]
    totals.service += data.service[visit]
    totals.size += 1


@kernel
def drop_from_totals(
    data: Tasks, solution: LinkedSolution, route: int, visit: int, delta: float
) -> None:
    """Update a route from which a visit has just been unlinked, at a change in cost of `delta`."""
    totals = solution.routes[route]
    totals.cost += delta
    totals.load -= data.demand[visit]
    totals.service -= data.service[visit]
    totals.size -= 1


# Judging a whole route


@kernel
def has_lower_limits(data: Tasks) -> bool:
    return data.min_load > 0


@kernel_or(with_rules.route_length)
def route_length(data: Tasks, solution: LinkedSolution, route: int) -> float:
    return float(solution.routes[route].cost + solution.routes[route].service)


@kernel_or(with_rules.longest_value)
def longest_value(data: Tasks, solution: LinkedSolution) -> float:
    """Give the objective where the longest route is minimised."""
    longest = 0.0
    for route in range(1, len(solution.routes)):
        longest = max(longest, solution.routes[route].cost + solution.routes[route].service)
    return longest


@kernel_or(with_rules.rounding_error)
def rounding_error(data: Tasks, solution: LinkedSolution) -> float:
    """Give the error in a move's delta that does not shrink with the total cost."""
    return 0.0


@kernel_or(with_rules.load_violation)
def load_violation(data: Tasks, solution: LinkedSolution, route: int) -> float:
    """Give how far the load is above the capacity or below the lower limit."""
    load = solution.routes[route].load
    return positive(max(load - data.capacity, data.min_load - load))


@kernel_or(with_rules.length_violation)
def length_violation(data: Tasks, solution: LinkedSolution, route: int) -> float:
    length = route_length(data, solution, route)
    return positive(max(length - data.max_length, data.min_length - length))


@kernel
def route_shortfall(data: Tasks, solution: LinkedSolution, route: int) -> tuple[float, float]:
    """Give how far the load and the length are below their lower limits."""
    totals = solution.routes[route]
    missing_length = data.min_length - totals.cost - totals.service
    return positive(data.min_load - totals.load), positive(missing_length)


@kernel_or(with_rules.is_route_feasible)
def is_route_feasible(data: Tasks, solution: LinkedSolution, route: int) -> bool:
    # Where the longest route is minimised, `max_length` is only a target for the search.
    in_time = data.longest or length_violation(data, solution, route) == 0
    within_limits = in_time and load_violation(data, solution, route) == 0
    return bool(within_limits and solution.routes[route].cost < data.forbidden)


@kernel_or(with_rules.penalised_cost)
def penalised_cost(data: Tasks, solution: LinkedSolution, penalties: Records, route: int) -> float:
    penalty = penalties[route]
    cost = solution.routes[route].cost + penalty.load * load_violation(data, solution, route)
    return float(cost + penalty.time * length_violation(data, solution, route))


# Ruin and recreate, which may break a limit at a penalty


@kernel
def insertion_delta(
    data: Tasks, solution: LinkedSolution, penalties: Records, visit: int, after: int, is_last: bool
) -> float:
    """Give the change in penalised cost from inserting a visit after a node.

    `is_last` says that no other task is waiting to be inserted.
    """
    node, costs = solution.nodes[np.uint64(after)], data.costs
    detour = leg_into(costs, visit, after) + leg(costs, visit, signed(node.next)) - node.cost_out
    return _with_penalties(data, solution, penalties, visit, after, detour, is_last)


@kernel
def insertion_delta_beside(
    data: Tasks, solution: LinkedSolution, penalties: Records, visit: int, other: int, is_last: bool
) -> float:
    """Give the `insertion_delta` on the cheaper side of another node."""
    before, after = _detours(data, solution, visit, other)
    detour = after if after < before else before
    return _with_penalties(data, solution, penalties, visit, other, detour, is_last)


@kernel
def cheaper_side(data: Tasks, solution: LinkedSolution, visit: int, other: int) -> int:
    """Give the node that a visit follows when it goes on the cheaper side of another."""
    before, after = _detours(data, solution, visit, other)
    return other if after < before else signed(solution.nodes[other].prev)


@kernel
def may_insert_beside(
    data: Tasks, solution: LinkedSolution, penalties: Records, visit: int, other: int
) -> bool:
    """Say whether a route stays within its upper limits with a visit beside one of its nodes."""
    route = solution.routes[solution.nodes[other].route]
    if route.load + data.demand[visit] > data.capacity:
        return False
    delta = insertion_delta_beside(data, solution, penalties, visit, other, False)
    return bool(route.cost + route.service + data.service[visit] + delta <= data.max_length)


@kernel_or(changes_rules.may_swap_tails)
def may_swap_tails(
    data: Tasks,
    solution: LinkedSolution,
    a: int,
    a_ahead: bool,
    b: int,
    b_ahead: bool,
    route_size: float,
) -> bool:
    """Say whether a 2-opt* move leaves both routes close enough to feasible to be repaired.

    The tails start at the nodes `a` and `b`, and each runs ahead or back to the depot.
    `route_size` is the mean number of tasks on a route.
    """
    nodes, routes = solution.nodes, solution.routes
    shift = _tail_load(data, nodes, b, b_ahead) - _tail_load(data, nodes, a, a_ahead)
    heavier = max(routes[nodes[a].route].load + shift, routes[nodes[b].route].load - shift)
    overload = max(TAIL_SWAP_OVERLOAD / route_size, MIN_TAIL_SWAP_OVERLOAD)
    return bool(heavier <= data.capacity + overload * data.capacity)


@kernel
def _detours(data: Tasks, solution: LinkedSolution, visit: int, other: int) -> tuple[float, float]:
    """Give the added travel for a visit just before another node, and just after it."""
    node, costs = solution.nodes[other], data.costs
    there, back = both_ways(costs, visit, other)
    return (
        leg_into(costs, visit, signed(node.prev)) + there - node.cost_in,
        back + leg(costs, visit, signed(node.next)) - node.cost_out,
    )


@kernel
def _with_penalties(
    data: Tasks,
    solution: LinkedSolution,
    penalties: Records,
    visit: int,
    other: int,
    detour: float,
    is_last: bool,
) -> float:
    number, demand = solution.nodes[np.uint64(other)].route, data.demand[visit]
    route, penalty = solution.routes[number], penalties[number]
    excess = positive(route.load - (data.capacity - demand))
    delta = detour + penalty.load * (excess if excess < demand else demand)
    if data.max_length < math.inf:
        over = route.cost + route.service - data.max_length
        delta += penalty.time * (positive(over + detour + data.service[visit]) - positive(over))
        if data.min_load > 0 and route.load < math.inf:
            delta -= penalty.load * min(demand, positive(data.min_load - route.load))
            short = positive(data.min_length - route.cost - route.service)
            # While other tasks wait, they may lengthen a short route. After the last one only a
            # detour can, so that insertion gets the whole reward.
            reward = penalty.time if is_last else min(penalty.time, MAX_LENGTH_REWARD)
            delta -= reward * min(short, detour + data.service[visit]) * (short > 0)
    return float(delta)


@kernel
def _tail_load(data: Tasks, nodes: Records, node: int, ahead: bool) -> float:
    load = 0.0
    while node < data.depot:
        load += data.demand[node]
        node = signed(nodes[node].next if ahead else nodes[node].prev)
    return load


# Local search, which keeps the upper limits


@kernel
def may_exchange(data: Tasks, state: IndexedSolution, move: Move) -> bool:
    """Test a move between two routes against the limits that do not depend on its cost."""
    nodes, routes, prefix = state.solution.nodes, state.solution.routes, state.prefix
    a, b = move.a, move.b
    route_a, route_b = routes[nodes[a.start].route], routes[nodes[b.start].route]
    load = prefix[a.end].load - prefix[a.start].load - prefix[b.end].load + prefix[b.start].load
    return not (route_b.load + load > data.capacity or route_a.load - load > data.capacity)


@kernel
def is_exchange_feasible(
    data: Tasks, state: IndexedSolution, move: Move, delta_a: float, delta_b: float
) -> bool:
    """Test a move that passed `may_exchange`, given the change in cost of each of its routes."""
    nodes, routes, prefix = state.solution.nodes, state.solution.routes, state.prefix
    a, b = move.a, move.b
    route_a, route_b = routes[nodes[a.start].route], routes[nodes[b.start].route]
    service = prefix[a.end].service - prefix[a.start].service
    service -= prefix[b.end].service - prefix[b.start].service
    length_a = route_a.cost + route_a.service + delta_a - service
    length_b = route_b.cost + route_b.service + delta_b + service
    return bool(max(length_a, length_b) <= data.max_length)


@kernel
def is_reordering_feasible(data: Tasks, state: IndexedSolution, move: Move, delta: float) -> bool:
    """Test a move within one route, given its change in cost."""
    route = state.solution.routes[state.solution.nodes[move.a.start].route]
    return bool(route.cost + route.service + delta <= data.max_length)


# Constructions, which keep the upper limits


@kernel
def start_totals(data: Tasks, end: Any, visit: int) -> None:
    """Set the `END_TOTALS` of a route that serves only one visit."""
    end.load, end.service = data.demand[visit], data.service[visit]


@kernel
def may_join(data: Tasks, last: Any, first: Any, cost: float) -> bool:
    """Say whether the route ending at `last` may be followed by the one starting at `first`.

    Both are records with `END_TOTALS`, and `cost` is that of the joined route.
    """
    too_heavy = last.load + first.load > data.capacity
    return not (too_heavy or cost + (last.service + first.service) > data.max_length)


@kernel
def join_totals(last: Any, first: Any, start: Any, end: Any) -> None:
    """Set the `END_TOTALS` at the `start` and `end` of a route that `may_join` has allowed."""
    load, service = last.load + first.load, last.service + first.service
    start.load, start.service = load, service
    end.load, end.service = load, service


@kernel
def servable_count(data: Tasks, visits: Ids) -> int:
    """Count how many of the visits, in this order, one route may serve. It takes at least one."""
    previous, load, length = data.depot, 0.0, 0.0
    for i in range(len(visits)):
        visit = signed(visits[i])
        load += data.demand[visit]
        length += leg(data.costs, previous, visit) + data.service[visit]
        too_long = length + leg(data.costs, visit, data.depot) > data.max_length
        if i and (load > data.capacity or too_long):
            return i
        previous = visit
    return len(visits)
