"""Random tours for the population: nearest neighbour, and then 3-opt, which includes Or-opt.

The search is Lin and Kernighan's, to a depth of three edges. It removes (t1, t2), (t3, t4) and
(t5, t6), adds (t2, t3), (t4, t5) and (t6, t1), and gives up once the gain so far is used up.
"""

import math

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import Stack, at, clear, length, push, truncate
from cooproute.heuristics.eax.graph import TourGraph, edge
from cooproute.heuristics.eax.tour import Tour, beside, is_between, reverse_path
from cooproute.model.arrays import Mask

BREADTH = 8  # neighbours tried for each added edge
SKIP_RATE = 0.1  # how often the construction passes over the nearest node, for variety
MAX_SCANNED = 1000  # free nodes that the construction compares once all neighbours are taken
MAX_LOOKS = 30  # for each node; this ends a descent that rounding errors would keep going


@entry
def random_tour(graph: TourGraph, tour: Tour, waiting: Stack, waits: Mask, rng: Rng) -> None:
    _nearest_neighbour(graph, tour, rng)
    clear(waiting)
    for node in tour.order:
        _wake(waiting, waits, signed(node))
    for _ in range(MAX_LOOKS * len(waits)):
        if not length(waiting):
            break
        node = at(waiting, length(waiting) - 1)
        truncate(waiting, length(waiting) - 1)
        waits[node] = False
        if _improve(graph, tour, node, 1 - 2 * below(rng, 2), waiting, waits):
            _wake(waiting, waits, node)


@subroutine
def _nearest_neighbour(graph: TourGraph, tour: Tour, rng: Rng) -> None:
    """Fill the order from the front. The nodes that are still free lie behind the filled part."""
    size = len(tour.order)
    for node in range(size):
        tour.order[node] = tour.place[node] = node
    node = below(rng, size)
    for filled in range(1, size + 1):
        other, place = tour.order[filled - 1], tour.place[node]
        tour.order[filled - 1], tour.order[place] = node, other
        tour.place[other], tour.place[node] = place, filled - 1
        node = node ^ 1 if graph.paired and filled & 1 else _near(graph, tour, node, filled, rng)


@kernel
def _near(graph: TourGraph, tour: Tour, node: int, filled: int, rng: Rng) -> int:
    nearest = node
    for rank in range(graph.neighbours.shape[1]):
        if tour.place[graph.neighbours[node, rank]] >= filled and graph.gaps[node, rank] < math.inf:
            nearest = signed(graph.neighbours[node, rank])
            if uniform(rng) > SKIP_RATE:
                break
    return nearest if nearest != node else _nearest_free(graph, tour, node, filled)


@subroutine
def _nearest_free(graph: TourGraph, tour: Tour, node: int, filled: int) -> int:
    """Scan outwards from the node's number, since near stops have near numbers."""
    size = len(tour.order)
    nearest, least, left, offset = node, math.inf, min(MAX_SCANNED, size - filled), 0
    while left and least > graph.noise:
        offset = -offset if offset > 0 else 1 - offset
        other = node + offset
        if 0 <= other < size and tour.place[other] >= filled:
            cost, left = edge(graph, node, other), left - 1
            if cost < least:
                nearest, least = other, cost
    return nearest


@subroutine
def _improve(graph: TourGraph, tour: Tour, t1: int, step: int, waiting: Stack, waits: Mask) -> bool:
    """Make the first improving move that removes an edge of `t1`, and say whether there was one."""
    for turn in (step, -step):
        t2 = beside(tour, t1, turn)
        removed = edge(graph, t1, t2)
        for rank in range(min(BREADTH, graph.neighbours.shape[1])):
            t3, gain = signed(graph.neighbours[t2, rank]), removed - graph.gaps[t2, rank]
            if gain <= 0:
                break
            if t3 == t1 or t3 == beside(tour, t2, turn):
                continue
            for t4 in (beside(tour, t3, -turn), beside(tour, t3, turn)):
                opened = gain + edge(graph, t3, t4) - graph.noise
                t5, t6 = _close(graph, tour, (t1, t2, t3, t4), turn, opened)
                if t5 >= 0:
                    for node in (t2, t3, t4, t5, t6):
                        _wake(waiting, waits, node)
                    return True
    return False


@kernel
def _close(
    graph: TourGraph, tour: Tour, ends: tuple[int, int, int, int], step: int, gain: float
) -> tuple[int, int]:
    """Finish a move if that can leave some of the gain, and give t5 and t6, or else -1."""
    t1, t2, t3, t4 = ends
    # If t4 follows t3, the nodes from t2 to t3 now form a subtour, which the third edge must open.
    has_subtour = t4 == beside(tour, t3, step)
    if not has_subtour and 0 < gain - edge(graph, t4, t1) < math.inf:
        reverse_path(tour, t1, t2, t4)
        return t4, t4
    for rank in range(min(BREADTH, graph.neighbours.shape[1])):
        t5, left = signed(graph.neighbours[t4, rank]), gain - graph.gaps[t4, rank]
        if left <= 0:
            break
        inside = is_between(tour, t2, t5, t3, step)
        if t5 in (t1, t3) or (has_subtour and not inside):
            continue
        t6 = beside(tour, t5, step if inside else -step)
        if t6 != t4 and 0 < left + edge(graph, t5, t6) - edge(graph, t6, t1) < math.inf:
            if has_subtour:
                reverse_path(tour, t1, t2, t3)
                reverse_path(tour, t1, t3, t6)
                reverse_path(tour, t3, t5, t2)
            else:
                reverse_path(tour, t1, t2, t4)
                reverse_path(tour, t1, t4, t6)
            return t5, t6
    return -1, -1


@kernel
def _wake(waiting: Stack, waits: Mask, node: int) -> None:
    if not waits[node]:
        waits[node] = True
        push(waiting, node)
