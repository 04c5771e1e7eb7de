"""The seven moves of VRPH (Groër 2008, figure 5.4), each stated as an exchange of two segments.

A segment may be empty, so relocating a visit is exchanging it with an empty segment. One routine,
`move_delta`, evaluates every move in constant time, for asymmetric costs and directed tasks too.
"""

import math

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.stack import at, clear, push
from cooproute.heuristics.moves import exchange_rules
from cooproute.heuristics.route.evaluate import (
    is_exchange_feasible,
    is_reordering_feasible,
    may_exchange,
    refresh_indexed_route,
)
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.linking import insert, remove
from cooproute.heuristics.route.profiles import kernel_or
from cooproute.heuristics.route.segments import IndexedSolution, Move, Segment, reversed_visit
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Records

# In the order of the users' names, which are VRPH's.
(
    RELOCATE,  # one-point: move a visit
    SWAP,  # two-point: swap two visits
    TWO_OPT,  # 2-opt within a route, and 2-opt* between two
    OR_OPT,  # Or-opt: move two to four consecutive visits
    THREE_OPT,  # 3-opt within a route
    SWAP_TWO_ONE,  # three-point: swap two consecutive visits with one
    CROSS_EXCHANGE,  # cross-exchange: swap two segments of up to eight visits
) = range(7)
_VARIANTS = (2, 2, 4, 6, 4, 4, 2)
CROSS_LENGTHS = 8 * 8  # the pairs of lengths that a cross-exchange's segments can have
MOVES, MAX_VARIANTS = len(_VARIANTS), max(2 * _VARIANTS[RELOCATE], *_VARIANTS)


@kernel
def _walk(data: Tasks, nodes: Records, node: int, steps: int) -> int:
    """Go forward, or back if `steps` is negative, but not past the route's last visit or depot."""
    for _ in range(steps):
        if nodes[node].next < data.depot:
            node = signed(nodes[node].next)
    for _ in range(-steps):
        if node < data.depot:
            node = signed(nodes[node].prev)
    return node


@kernel
def variants(data: Tasks, kind: int) -> int:
    """Count the ways in which a move can bring a visit next to a neighbour."""
    directed = data.first[-1] >= len(data.first)
    return _VARIANTS[kind] * (2 if directed and kind == RELOCATE else 1)


@kernel
def propose(
    data: Tasks, state: IndexedSolution, kind: int, variant: int, j: int, k: int, other: int
) -> Move:
    """State a move that brings visit `j` next to node `k`.

    3-opt and cross-exchange have more cuts than `j` and `k` can fix. 3-opt makes its third cut
    after node `other`, and cross-exchange takes the lengths of its segments from that number.
    """
    nodes = state.solution.nodes
    before_j, before_k = signed(nodes[j].prev), signed(nodes[k].prev)
    odd = variant % 2 == 1
    gap = before_k if odd else k
    if kind == RELOCATE:
        return _exchange(before_j, j, variant >= 2, gap, gap, False)
    if kind == OR_OPT:
        return _exchange(before_j, _walk(data, nodes, j, 1 + variant // 2), odd, gap, gap, False)
    if kind == TWO_OPT:
        return _two_opt(data, state, variant, j, k)
    if kind == THREE_OPT:
        return _three_opt(state, variant, j, k, other)
    count_a, count_b = (2 if kind == SWAP_TWO_ONE else 1), 1
    if kind == CROSS_EXCHANGE:
        count_a, count_b = 1 + other % 8, 1 + other // 8 % 8
    if kind == SWAP_TWO_ONE and variant >= 2:
        count_a, count_b = 1, 2
    # The segment from j takes the place of the one after k, or, reversed, of the one before k.
    start_b = _walk(data, nodes, gap, -count_b) if odd else gap
    end_b = gap if odd else _walk(data, nodes, gap, count_b)
    return _exchange(before_j, _walk(data, nodes, j, count_a - 1), odd, start_b, end_b, odd)


@kernel
def _exchange(a0: int, a1: int, reverse_a: bool, b0: int, b1: int, reverse_b: bool) -> Move:
    return Move(Segment(a0, a1, reverse_a), Segment(b0, b1, reverse_b), False)


@kernel
def _two_opt(data: Tasks, state: IndexedSolution, variant: int, j: int, k: int) -> Move:
    """State a 2-opt move. Variants 2 and 3 are 2-opt*, which swaps two routes' tails unreversed."""
    nodes = state.solution.nodes
    cut_j = signed(nodes[j].prev) if variant % 2 else j
    home_j, home_k = data.depot + nodes[j].route, data.depot + nodes[k].route
    last_j, last_k = signed(nodes[home_j].prev), signed(nodes[home_k].prev)
    if variant >= 2:
        cut_k = k if variant % 2 else signed(nodes[k].prev)
        return _exchange(cut_j, last_j, False, cut_k, last_k, False)
    cut_k = signed(nodes[k].prev) if variant % 2 else k
    if home_j != home_k:
        return _exchange(cut_j, last_j, True, home_k, cut_k, True)
    if state.prefix[cut_j].position > state.prefix[cut_k].position:
        cut_j, cut_k = cut_k, cut_j
    return _exchange(cut_j, cut_k, True, cut_k, cut_k, False)


@kernel
def _three_opt(state: IndexedSolution, variant: int, j: int, k: int, other: int) -> Move:
    """3-opt: cut a route in three places, and rejoin it in one of the four ways 2-opt cannot."""
    nodes, prefix = state.solution.nodes, state.prefix
    if nodes[k].route != nodes[j].route or nodes[other].route != nodes[j].route:
        return _exchange(j, j, False, j, j, False)
    x, y, z = j, k, other
    if prefix[x].position > prefix[y].position:
        x, y = y, x
    if prefix[y].position > prefix[z].position:
        y, z = z, y
    if prefix[x].position > prefix[y].position:
        x, y = y, x
    return Move(Segment(x, y, variant % 2 == 1), Segment(y, z, variant >= 2), variant == 3)


@kernel_or(exchange_rules.move_delta)
def move_delta(data: Tasks, state: IndexedSolution, move: Move) -> float:
    """Give a move's change in cost; infinity if it breaks a limit, overlaps or moves nothing."""
    nodes, routes, prefix = state.solution.nodes, state.solution.routes, state.prefix
    a, b = move.a, move.b
    route_a, route_b = nodes[a.start].route, nodes[b.start].route
    if route_a == route_b:
        return _delta_within(data, state, move)
    if not may_exchange(data, state, move):
        return math.inf
    size_a = prefix[a.end].position - prefix[a.start].position
    size_b = prefix[b.end].position - prefix[b.start].position
    if size_a + size_b == 0 or (size_a == routes[route_a].size and size_b == routes[route_b].size):
        return math.inf
    delta_a, delta_b = _replacement_delta(data, state, a, b), _replacement_delta(data, state, b, a)
    feasible = is_exchange_feasible(data, state, move, delta_a, delta_b)
    return delta_a + delta_b if feasible else math.inf


@kernel
def _delta_within(data: Tasks, state: IndexedSolution, move: Move) -> float:
    nodes, prefix, a, b = state.solution.nodes, state.prefix, move.a, move.b
    if prefix[a.end].position > prefix[b.start].position:
        a, b = b, a
    if prefix[a.end].position > prefix[b.start].position:
        return math.inf
    if a.end != b.start:
        if a.start == a.end and b.start == b.end:
            return math.inf
        delta = _replacement_delta(data, state, a, b) + _replacement_delta(data, state, b, a)
    else:
        if (a.start == a.end or b.start == b.end) and not (
            _reverses(data, state, a) or _reverses(data, state, b)
        ):
            return math.inf
        one, two = (a, b) if move.in_place else (b, a)
        cost_one, reached = _cost_through(data, state, a.start, one)
        cost_two, reached = _cost_through(data, state, reached, two)
        delta = cost_one + cost_two + leg(data.costs, reached, signed(nodes[b.end].next))
        delta -= prefix[b.end].forward - prefix[a.start].forward + nodes[b.end].cost_out
    return delta if is_reordering_feasible(data, state, move, delta) else math.inf


@kernel
def _reverses(data: Tasks, state: IndexedSolution, segment: Segment) -> bool:
    """Say whether putting a segment back where it was changes the route."""
    if not segment.reversed or segment.start == segment.end:
        return False
    nodes = state.solution.nodes
    whole = segment.start >= data.depot and nodes[segment.end].next >= data.depot
    mirrored = nodes[segment.start].next == data.reverse[segment.end]
    return not (mirrored or (whole and data.symmetric))


@kernel
def _replacement_delta(data: Tasks, state: IndexedSolution, old: Segment, new: Segment) -> float:
    """Give the change in a route's cost when one of its segments is replaced by another."""
    last = state.solution.nodes[old.end]
    cost, reached = _cost_through(data, state, old.start, new)
    cost += leg(data.costs, reached, signed(last.next)) - last.cost_out
    return float(cost - state.prefix[old.end].forward + state.prefix[old.start].forward)


@kernel
def _cost_through(
    data: Tasks, state: IndexedSolution, origin: int, segment: Segment
) -> tuple[float, int]:
    """Give the cost of going from `origin` to a segment and through it, and the node reached."""
    if segment.start == segment.end:
        return 0.0, origin
    first, last = signed(state.solution.nodes[segment.start].next), segment.end
    if segment.reversed:
        inside = state.prefix[last].backward - state.prefix[first].backward
        first, last = reversed_visit(data, last), reversed_visit(data, first)
    else:
        inside = state.prefix[last].forward - state.prefix[first].forward
    return leg(data.costs, origin, first) + inside, last


@subroutine
def apply_move(data: Tasks, state: IndexedSolution, move: Move) -> None:
    """Make a move whose `move_delta` is finite."""
    nodes, a, b = state.solution.nodes, move.a, move.b
    route_a, route_b = signed(nodes[a.start].route), signed(nodes[b.start].route)
    if route_a == route_b and state.prefix[a.end].position > state.prefix[b.start].position:
        a, b = b, a
    clear(state.removed)
    size_b = _remove_segment(data, state, b)
    size_a = _remove_segment(data, state, a)
    if move.in_place:
        end = _insert_segment(data, state, size_b, size_a, a.start, a.reversed)
        _insert_segment(data, state, 0, size_b, end, b.reversed)
    else:
        end = _insert_segment(data, state, 0, size_b, a.start, b.reversed)
        _insert_segment(
            data, state, size_b, size_a, end if a.end == b.start else b.start, a.reversed
        )
    refresh_indexed_route(data, state, route_a)
    if route_b != route_a:
        refresh_indexed_route(data, state, route_b)


@subroutine
def _remove_segment(data: Tasks, state: IndexedSolution, segment: Segment) -> int:
    size = signed(state.prefix[segment.end].position - state.prefix[segment.start].position)
    for _ in range(size):
        visit = signed(state.solution.nodes[segment.start].next)
        push(state.removed, visit)
        remove(data, state.solution, visit)
    return size


@subroutine
def _insert_segment(
    data: Tasks, state: IndexedSolution, offset: int, size: int, after: int, reverse: bool
) -> int:
    """Insert `size` of the removed visits, from `offset` on, and give the last one inserted."""
    for i in range(size):
        visit = at(state.removed, offset + (size - 1 - i if reverse else i))
        visit = reversed_visit(data, visit) if reverse else visit
        insert(data, state.solution, visit, after)
        after = visit
    return after
