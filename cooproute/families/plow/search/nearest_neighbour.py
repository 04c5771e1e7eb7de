"""The nearest-neighbour construction: always plow the nearest street that still needs a pass."""

import numpy as np

from cooproute.compiled.jit import entry
from cooproute.compiled.rng import Rng, uniform
from cooproute.graph.dijkstra import NONE, Dijkstra, pop
from cooproute.heuristics.cpls.graph import PlowGraph, grand_cycle
from cooproute.heuristics.cpls.patching import cut_evenly
from cooproute.heuristics.cpls.paths import (
    append_found_path,
    append_path,
    relax_successors,
    start_search,
)
from cooproute.model.arrays import Indices


def nearest_neighbour_cycles(graph: PlowGraph, search: Dijkstra, rng: Rng) -> list[Indices]:
    """Give a cycle in which one plow does everything and, for several plows, an even cut of it."""
    room = 3 * int(graph.passes.sum()) + 64
    while (
        size := _walk(graph, search, rng, graph.passes.copy(), steps := np.empty(room, np.intp))
    ) < 0:
        room *= 4
    alone = grand_cycle(graph, [steps[: size - 1]])
    return [alone, cut_evenly(graph, search, alone)] if graph.plows > 1 else [alone]


@entry
def _walk(graph: PlowGraph, search: Dijkstra, rng: Rng, left: Indices, steps: Indices) -> int:
    """Write the walk to `steps`, and give its length, or NONE if it does not fit."""
    size, at = 0, graph.depot_loop
    for _ in range(left.sum()):
        start_search(graph, search, at)
        least = np.inf
        while True:
            arc = pop(search)
            if arc == NONE or search.labels[arc].cost >= least:
                break
            link, cost, driving = arc >> 1, search.labels[arc].cost, graph.costs[2 * arc]
            if left[link]:
                # Plowing in the costlier direction counts as extra distance.
                regret = max(0.0, graph.costs[2 * arc + 1] - graph.costs[2 * (arc ^ 1) + 1])
                score = cost + regret * (0.5 + uniform(rng))
                if score < least:
                    least, at = score, arc
                if graph.precedence and left[link] == graph.passes[link]:
                    driving = graph.forbidden
            if arc < graph.depot_loop:
                relax_successors(graph, search, arc, cost + driving, arc)
        size = append_found_path(search, at, steps, size)
        if size == NONE:
            return NONE
        steps[size], size = 2 * at + 1, size + 1
        left[at >> 1] -= 1
    size = append_path(graph, search, at, graph.depot_loop, len(graph.tail), steps, size)
    if size == NONE:
        return NONE
    steps[size] = 2 * graph.depot_loop
    return size + 1
