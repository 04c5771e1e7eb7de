"""A two-opt move as the first half of a ruin.

Reinsertion alone cannot swap the tails of two routes or turn a long stretch round, and the plain
move is seldom feasible. Made first and followed by string removal at its two joints, it often is.
"""

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import at, clear, length
from cooproute.heuristics.route.directions import best_directions
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, put_in, take_out, touch

NEIGHBOURS = 10
LONGEST_TURN = 150  # visits that one step may reverse within a route
NO_JOINT = -1


@subroutine
def two_opt_ruin(data: Tasks, draft: TrialSolution, rng: Rng, a: int, slack: float) -> int:
    """Join `a` to a neighbour, and give a node at the other new joint, or `NO_JOINT` if it fails.

    It fails where a route would be overloaded by more than `slack`.
    """
    nodes = draft.tour.nodes
    if data.neighbours.shape[1] == 0:
        return NO_JOINT
    b = signed(data.neighbours[a, below(rng, min(NEIGHBOURS, data.neighbours.shape[1]))])
    if nodes[b].route == UNSERVED:
        return NO_JOINT
    ahead = below(rng, 2) == 0
    if nodes[a].route == nodes[b].route:
        return _turn_between(data, draft, a, b, ahead)
    b_ahead = below(rng, 2) == 0 if data.symmetric else ahead
    return _swap_tails(data, draft, a, ahead, b, b_ahead, slack)


@kernel
def _step(draft: TrialSolution, node: int, ahead: bool) -> int:
    return signed(draft.tour.nodes[node].next if ahead else draft.tour.nodes[node].prev)


@subroutine
def _turn_between(data: Tasks, draft: TrialSolution, a: int, b: int, ahead: bool) -> int:
    node, size = a, 0
    while node != b:
        node = _step(draft, node, ahead)
        size += 1
        if node >= data.depot or size > LONGEST_TURN:
            return NO_JOINT
    beyond = _step(draft, b, ahead)
    touch(draft, signed(draft.tour.nodes[a].route))
    end = _lift(data, draft, b, not ahead, size)
    _lay(data, draft, end - size, end, a, ahead, True)
    if not data.symmetric and data.depot >= len(data.first):
        _redirect(data, draft, a if ahead else beyond, beyond if ahead else a, size)
    clear(draft.removed)
    return beyond


@subroutine
def _redirect(data: Tasks, draft: TrialSolution, left: int, right: int, size: int) -> None:
    """Choose a turned stretch's directions anew: with turn costs, the mirror image is no good."""
    _, visit = best_directions(data, draft.tour.nodes, draft.labels, left, right)
    node = signed(draft.tour.nodes[right].prev)
    for _ in range(size):
        before = signed(draft.tour.nodes[node].prev)
        if visit != node:
            clear(draft.removed)
            take_out(data, draft, node)
            put_in(data, draft, visit, before)
        node, visit = before, signed(draft.labels[visit].parent)


@subroutine
def _swap_tails(
    data: Tasks, draft: TrialSolution, a: int, a_ahead: bool, b: int, b_ahead: bool, slack: float
) -> int:
    """Swap what lies past `a` with `b` and what lies past it, each read in its own direction."""
    route_a, route_b = signed(draft.tour.nodes[a].route), signed(draft.tour.nodes[b].route)
    past_a, stump = _step(draft, a, a_ahead), _step(draft, b, not b_ahead)
    size_a, load_a = _measure_tail(data, draft, past_a, a_ahead)
    size_b, load_b = _measure_tail(data, draft, b, b_ahead)
    shift = load_b - load_a
    heavier = max(draft.tour.routes[route_a].load + shift, draft.tour.routes[route_b].load - shift)
    if heavier > data.capacity + slack:
        return NO_JOINT
    touch(draft, route_a)
    touch(draft, route_b)
    middle = _lift(data, draft, past_a, a_ahead, size_a)
    end = _lift(data, draft, b, b_ahead, size_b)
    _lay(data, draft, middle - size_a, middle, stump, b_ahead, a_ahead != b_ahead)
    _lay(data, draft, middle, end, a, a_ahead, a_ahead != b_ahead)
    clear(draft.removed)
    return stump if stump < data.depot else _step(draft, stump, b_ahead)


@kernel
def _measure_tail(data: Tasks, draft: TrialSolution, node: int, ahead: bool) -> tuple[int, float]:
    size, load = 0, 0.0
    while node < data.depot:
        size += 1
        load += data.demand[node]
        node = _step(draft, node, ahead)
    return size, load


@subroutine
def _lift(data: Tasks, draft: TrialSolution, node: int, ahead: bool, size: int) -> int:
    for _ in range(size):
        following = _step(draft, node, ahead)
        take_out(data, draft, node)
        node = following
    return length(draft.removed)


@subroutine
def _lay(
    data: Tasks, draft: TrialSolution, start: int, stop: int, onto: int, ahead: bool, turn: bool
) -> None:
    for i in range(start, stop):
        visit = signed(data.reverse[at(draft.removed, i)]) if turn else at(draft.removed, i)
        put_in(data, draft, visit, onto if ahead else signed(draft.tour.nodes[onto].prev))
        onto = visit
