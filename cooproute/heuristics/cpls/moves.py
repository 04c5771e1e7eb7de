"""The moves of CPLS. Each proposes a new cycle as pieces, and leaves the current one unchanged.

`permute`, `reverse` and `transfer_pass` keep the framework, and return whether they found a move.
The others change it, and return the delta in total cost, which is infinite if they found none.
"""

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.graph.dijkstra import NONE, Dijkstra
from cooproute.heuristics.cpls.cycle import (
    FORWARD,
    MAX_NEW_STEPS,
    NEW,
    REVERSED,
    Cycle,
    add_piece,
    another_visit,
    arc_at,
    random_position,
    size_of,
)
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import append_path, turn_cost

MAX_DETOUR_ARCS = 60  # arcs that the search for a detour's way back may settle


@kernel
def _random_span(rng: Rng, most: int) -> int:
    """Draw a length from 1 to `most`, with a strong bias towards short ones."""
    share = uniform(rng)
    share *= share
    return 1 + int(most * share * share)


@subroutine
def permute(graph: PlowGraph, cycle: Cycle, rng: Rng) -> bool:
    """Swap two segments that have the same ends, which permutes sub-cycles (Dussault, 3.4.4.2)."""
    a = random_position(graph, cycle, rng)
    c = another_visit(graph, cycle, rng, a)
    a, c = min(a, c), max(a, c)
    if a == c:
        return False
    b = a + _random_span(rng, c - a) if below(rng, 2) else c + 1 - _random_span(rng, c - a)
    b = c if below(rng, 8) == 0 else b
    d = another_visit(graph, cycle, rng, b)
    if d < a:
        a, b, c, d = d, a, b, c
    elif d <= c:
        return False
    for begin, end in ((0, a), (c, d), (b, c), (a, b), (d, size_of(cycle))):
        add_piece(cycle, FORWARD, begin, end)
    return True


@subroutine
def reverse(graph: PlowGraph, cycle: Cycle, rng: Rng) -> bool:
    """Reverse the sub-cycle between two visits to a junction."""
    a = below(rng, size_of(cycle))
    b = another_visit(graph, cycle, rng, a)
    a, b = min(a, b), max(a, b)
    add_piece(cycle, FORWARD, 0, a)
    add_piece(cycle, REVERSED, a, b)
    add_piece(cycle, FORWARD, b, size_of(cycle))
    return a < b


@subroutine
def transfer_pass(graph: PlowGraph, cycle: Cycle, rng: Rng) -> bool:
    """Move a pass to another traversal of its street, which has been a deadhead."""
    a = below(rng, size_of(cycle) - 1)
    b = _another_traversal(graph, cycle, rng, a)
    if b == NONE or (cycle.steps[a] ^ cycle.steps[b]) & 1 == 0:
        return False
    a, b = min(a, b), max(a, b)
    cycle.new_steps[0], cycle.new_steps[1] = cycle.steps[a] ^ 1, cycle.steps[b] ^ 1
    add_piece(cycle, FORWARD, 0, a)
    add_piece(cycle, NEW, 0, 1)
    add_piece(cycle, FORWARD, a + 1, b)
    add_piece(cycle, NEW, 1, 2)
    add_piece(cycle, FORWARD, b + 1, size_of(cycle))
    return True


@subroutine
def drop_pair(graph: PlowGraph, cycle: Cycle, rng: Rng) -> float:
    """Drop two opposite traversals of a street, and splice the cycle between them in elsewhere.

    The delta leaves out the costs of turns.
    """
    a = below(rng, size_of(cycle) - 1)
    arc, b = cycle.steps[a] >> 1, _another_traversal(graph, cycle, rng, a)
    if b <= a or cycle.steps[b] >> 1 != arc ^ 1:
        return np.inf
    cut = splice = a + 1
    if b > a + 1:
        cut += below(rng, b - a - 1)
        splice = another_visit(graph, cycle, rng, cut)
        if a < splice <= b:
            return np.inf
    size = size_of(cycle)
    if splice <= a:
        order = (0, splice), (cut, b), (a + 1, cut), (splice, a), (b + 1, size)
    else:
        splice = max(splice, b + 1)
        order = (0, a), (b + 1, splice), (cut, b), (a + 1, cut), (splice, size)
    for begin, end in order:
        add_piece(cycle, FORWARD, begin, end)
    change = _recount(graph, cycle, arc, -1) + _recount(graph, cycle, arc ^ 1, -1)
    cycle.driven[arc] += 1
    cycle.driven[arc ^ 1] += 1
    return change


@subroutine
def detour(graph: PlowGraph, cycle: Cycle, search: Dijkstra, rng: Rng) -> float:
    """Replace a short segment by a few random steps and then the shortest path to its end."""
    a = b = below(rng, size_of(cycle))
    for _ in range(_random_span(rng, 12) - below(rng, 2)):
        b += cycle.steps[b] >> 1 != graph.depot_loop
    count, arc = 0, arc_at(graph, cycle, a - 1)
    for _ in range(below(rng, 3) + _random_span(rng, 4) - 1):
        first = graph.first_leaving[graph.head[arc]]
        onto = graph.leaving[first + below(rng, graph.first_leaving[graph.head[arc] + 1] - first)]
        if (
            onto < graph.depot_loop
            and graph.costs[2 * onto] + turn_cost(graph, arc, onto) < graph.forbidden
        ):
            cycle.new_steps[count], count, arc = 2 * onto + below(rng, 2), count + 1, onto
    count = append_path(
        graph, search, arc, cycle.steps[b] >> 1, MAX_DETOUR_ARCS, cycle.new_steps, count
    )
    return reroute(graph, cycle, a, b, count)


@subroutine
def reroute(graph: PlowGraph, cycle: Cycle, a: int, b: int, count: int) -> float:
    """Propose to replace the steps at positions a to b - 1 by the first `count` new steps.

    Give the delta in total cost, assuming that passes are made in their cheaper directions. It is
    infinite if a street would be driven less often than it must be plowed, or if nothing changes.
    """
    same = count == b - a
    for offset in range(count if same else 0):
        same &= cycle.new_steps[offset] >> 1 == cycle.steps[a + offset] >> 1
    if count == NONE or same or size_of(cycle) + MAX_NEW_STEPS >= len(cycle.steps):
        return np.inf
    change, previous = 0.0, arc_at(graph, cycle, a - 1)
    for offset in range(count):
        arc = cycle.new_steps[offset] >> 1
        change += turn_cost(graph, previous, arc) + _recount(graph, cycle, arc, 1)
        previous = arc
    change += turn_cost(graph, previous, cycle.steps[b] >> 1)
    for position in range(a, b + 1):
        arc = cycle.steps[position] >> 1
        change -= turn_cost(graph, arc_at(graph, cycle, position - 1), arc)
        change += _recount(graph, cycle, arc, -1) if position < b else 0.0
    for position in range(a, b):
        cycle.driven[cycle.steps[position] >> 1] += 1
    for offset in range(count):
        cycle.driven[cycle.new_steps[offset] >> 1] -= 1
    add_piece(cycle, FORWARD, 0, a)
    add_piece(cycle, NEW, 0, count)
    add_piece(cycle, FORWARD, b, size_of(cycle))
    return change


@kernel
def _another_traversal(graph: PlowGraph, cycle: Cycle, rng: Rng, position: int) -> int:
    """Give the position of another step on the same street, or NONE if a few tries find none."""
    link, start = cycle.steps[position] >> 2, position + below(rng, 2)
    other = another_visit(graph, cycle, rng, start) if below(rng, 4) else start
    for _ in range(8):
        if other != position and cycle.steps[other] >> 2 == link:
            return other
        other = cycle.positions[other].next_visit
    return NONE


@subroutine
def _recount(graph: PlowGraph, cycle: Cycle, arc: int, more: int) -> float:
    """Add `more` to the traversals of an arc, and give the delta in its street's least cost."""
    cheap = arc ^ (graph.plow_bias[arc] > 0)
    passes, before = graph.passes[arc >> 1], cycle.driven[cheap]
    cycle.driven[arc] += more
    if cycle.driven[arc] + cycle.driven[arc ^ 1] < passes:
        return np.inf
    moved = min(cycle.driven[cheap], passes) - min(before, passes)
    change = more * graph.costs[2 * arc]
    for side, sign in ((cheap, 1), (cheap ^ 1, -1)):
        change += sign * moved * (graph.costs[2 * side + 1] - graph.costs[2 * side])
    return float(change)
