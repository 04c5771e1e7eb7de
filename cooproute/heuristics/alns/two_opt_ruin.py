"""A 2-opt or 2-opt* move as the first half of a ruin.

Reinsertion alone cannot swap the tails of two routes or reverse a long segment, and the plain move
is seldom feasible. It often becomes so when strings are then removed at its two new legs.
"""

from typing import Any

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import at, clear, length
from cooproute.heuristics.route.changes_rules import may_follow
from cooproute.heuristics.route.directions import best_directions
from cooproute.heuristics.route.evaluate import may_swap_tails
from cooproute.heuristics.route.profiles import subroutine_or
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, put_in, take_out, touch

NEIGHBOURS = 10
MAX_REVERSED = 150  # visits that one step may reverse within a route
NO_MOVE = -1


@subroutine
def two_opt_ruin(data: Tasks, trial: TrialSolution, rng: Rng, a: int, route_size: float) -> int:
    """Join `a` to a random neighbour, and give a node of the other new leg, or `NO_MOVE`."""
    nodes = trial.solution.nodes
    if data.neighbours.shape[1] == 0:
        return NO_MOVE
    b = signed(data.neighbours[a, below(rng, min(NEIGHBOURS, data.neighbours.shape[1]))])
    if nodes[a].route == UNSERVED or nodes[b].route == UNSERVED:
        return NO_MOVE
    ahead = below(rng, 2) == 0
    if nodes[a].route == nodes[b].route:
        return _two_opt(data, trial, a, b, ahead)
    b_ahead = below(rng, 2) == 0 if data.symmetric else ahead
    return _two_opt_star(data, trial, a, ahead, b, b_ahead, route_size)


@kernel
def _step(trial: TrialSolution, node: int, ahead: bool) -> int:
    return signed(trial.solution.nodes[node].next if ahead else trial.solution.nodes[node].prev)


def _two_opt_with_rules(data: Any, trial: TrialSolution, a: int, b: int, ahead: bool) -> int:
    """Like `_two_opt`, but give up as soon as two visits cannot be served the other way round."""
    nodes, route = trial.solution.nodes, signed(trial.solution.nodes[a].route)
    vehicle = data.rules.vehicles[trial.solution.routes[route].vehicle]
    first = _step(trial, a, ahead)
    node, size = first, 1
    while node != b:
        node, size = _step(trial, node, ahead), size + 1
        early, late = (first, node) if ahead else (node, first)
        if max(first, node) >= data.depot or size > MAX_REVERSED:
            return NO_MOVE
        if not may_follow(data, nodes, vehicle, late, early):
            return NO_MOVE
    beyond = _step(trial, b, ahead)
    touch(trial, route)
    end = remove_segment(data, trial, b, not ahead, size)
    insert_segment(data, trial, end - size, end, a, ahead, True)
    clear(trial.removed)
    return beyond


@subroutine_or(_two_opt_with_rules)
def _two_opt(data: Tasks, trial: TrialSolution, a: int, b: int, ahead: bool) -> int:
    """2-opt: reverse the segment that runs from just past `a` to `b`, within their route."""
    node, size = a, 0
    while node != b:
        node = _step(trial, node, ahead)
        size += 1
        if node >= data.depot or size > MAX_REVERSED:
            return NO_MOVE
    beyond = _step(trial, b, ahead)
    touch(trial, signed(trial.solution.nodes[a].route))
    end = remove_segment(data, trial, b, not ahead, size)
    insert_segment(data, trial, end - size, end, a, ahead, True)
    if not data.symmetric and data.depot >= len(data.first):
        _redirect(data, trial, a if ahead else beyond, beyond if ahead else a, size)
    clear(trial.removed)
    return beyond


@subroutine
def _redirect(data: Tasks, trial: TrialSolution, left: int, right: int, size: int) -> None:
    """Choose a reversed segment's directions anew, since with turn costs its mirror is poor."""
    _, visit = best_directions(data, trial.solution.nodes, trial.labels, left, right)
    node = signed(trial.solution.nodes[right].prev)
    for _ in range(size):
        before = signed(trial.solution.nodes[node].prev)
        if visit != node:
            clear(trial.removed)
            take_out(data, trial, node)
            put_in(data, trial, visit, before)
        node, visit = before, signed(trial.labels[visit].parent)


@subroutine
def _two_opt_star(
    data: Tasks,
    trial: TrialSolution,
    a: int,
    a_ahead: bool,
    b: int,
    b_ahead: bool,
    route_size: float,
) -> int:
    """2-opt*: swap the tail after `a` with the tail that starts at `b`.

    Each tail runs ahead or back to the depot. They are reversed if their directions differ.
    """
    nodes = trial.solution.nodes
    after_a, before_b = _step(trial, a, a_ahead), _step(trial, b, not b_ahead)
    if not may_swap_tails(data, trial.solution, after_a, a_ahead, b, b_ahead, route_size):
        return NO_MOVE
    touch(trial, signed(nodes[a].route))
    touch(trial, signed(nodes[b].route))
    start = length(trial.removed)
    middle = remove_segment(data, trial, after_a, a_ahead, data.depot)
    end = remove_segment(data, trial, b, b_ahead, data.depot)
    insert_segment(data, trial, start, middle, before_b, b_ahead, a_ahead != b_ahead)
    insert_segment(data, trial, middle, end, a, a_ahead, a_ahead != b_ahead)
    clear(trial.removed)
    return before_b if before_b < data.depot else _step(trial, before_b, b_ahead)


@subroutine
def remove_segment(data: Tasks, trial: TrialSolution, node: int, ahead: bool, most: int) -> int:
    """Remove `most` visits from `node` on, or all up to the depot. Gives the size of `removed`."""
    for _ in range(most):
        if node >= data.depot:
            break
        following = _step(trial, node, ahead)
        take_out(data, trial, node)
        node = following
    return length(trial.removed)


@subroutine
def insert_segment(
    data: Tasks, trial: TrialSolution, start: int, stop: int, onto: int, ahead: bool, flip: bool
) -> None:
    for i in range(start, stop):
        visit = signed(data.reverse[at(trial.removed, i)]) if flip else at(trial.removed, i)
        put_in(data, trial, visit, onto if ahead else signed(trial.solution.nodes[onto].prev))
        onto = visit
