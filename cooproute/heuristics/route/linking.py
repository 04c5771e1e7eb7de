"""Builds a `LinkedSolution` from a sequence, edits it, and writes it back as a sequence."""

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.heuristics.route import evaluate_rules as with_rules
from cooproute.heuristics.route.evaluate import (
    add_to_totals,
    drop_from_totals,
    has_lower_limits,
    refresh_route,
)
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.profiles import kernel_or
from cooproute.heuristics.route.slots import first_copies, unlinked_solution, with_distinct_reloads
from cooproute.heuristics.route.solution import NODE, ROUTE, UNSERVED, LinkedSolution
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids


def new_solution(data: Tasks, sequence: Ids, spare: int = 4) -> LinkedSolution:
    """Link a sequence, with some empty routes to spare where the fleet allows."""
    if data.rules:
        solution = unlinked_solution(data, sequence, spare)
        _link_sequence(data, solution, with_distinct_reloads(data, sequence))
        return solution
    used = int(np.count_nonzero(sequence == data.depot))
    whole_fleet = data.longest or has_lower_limits(data)
    slots = 1 + max(used, min(data.vehicles, used + used // 4 + spare), data.vehicles * whole_fleet)
    solution = LinkedSolution(np.zeros(data.depot + slots, NODE), np.zeros(slots, ROUTE))
    _link_sequence(data, solution, sequence)
    return solution


def sequence_of(data: Tasks, solution: LinkedSolution) -> Ids:
    sequence = np.empty(len(solution.nodes), np.uint32)
    sequence = sequence[: _write_sequence(data, solution, sequence)].copy()
    return first_copies(data, sequence) if data.rules else sequence


@kernel_or(with_rules.insert)
def insert(data: Tasks, solution: LinkedSolution, visit: int, after: int) -> None:
    left, node = solution.nodes[after], solution.nodes[visit]
    right, route = solution.nodes[left.next], left.route
    cost_in, cost_out = leg(data.costs, after, visit), leg(data.costs, visit, signed(left.next))
    delta = cost_in + cost_out - left.cost_out
    node.prev, node.next, node.route = after, left.next, route
    node.cost_in, node.cost_out = cost_in, cost_out
    right.prev, right.cost_in = visit, cost_out
    left.next, left.cost_out = visit, cost_in
    add_to_totals(data, solution, route, visit, delta)


@kernel_or(with_rules.remove)
def remove(data: Tasks, solution: LinkedSolution, visit: int) -> None:
    node = solution.nodes[visit]
    left, right, route = solution.nodes[node.prev], solution.nodes[node.next], node.route
    bypass = leg(data.costs, signed(node.prev), signed(node.next))
    delta = bypass - left.cost_out - node.cost_out
    left.next, left.cost_out = node.next, bypass
    right.prev, right.cost_in = node.prev, bypass
    node.route = UNSERVED
    drop_from_totals(data, solution, route, visit, delta)


@entry
def _link_sequence(data: Tasks, solution: LinkedSolution, sequence: Ids) -> None:
    for route in range(len(solution.routes)):
        home = solution.nodes[data.depot + route]
        home.next = home.prev = data.depot + route
        home.route = route
    route = 1
    for visit in sequence:
        if visit >= data.depot:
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
            sequence[size] = data.depot + solution.nodes[node].vehicle
            size += 1
    return size
