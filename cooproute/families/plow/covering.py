"""Set covering of plow routes. A row is a street, to be covered once for each of its passes."""

import numpy as np

from cooproute.families.plow.candidates import candidate, steps_of, with_passes_reassigned
from cooproute.heuristics.cpls.graph import PlowGraph, grand_cycle, routes_of, step_costs
from cooproute.heuristics.route.tasks import scrambled
from cooproute.model.arrays import Ids, Indices, Keys
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate
from cooproute.setcover.rules import CoverRules


def pass_keys(passes: Ids, sizes: Indices) -> Keys:
    """Hash how often each route plows each street."""
    return np.add.reduceat(scrambled(passes >> 2), np.cumsum(sizes) - sizes)


def columns_of(graph: PlowGraph, solution: Candidate) -> Columns:
    """Give a column for each route. It lists only the passes; shortest paths join them."""
    routes = routes_of(graph, steps_of(solution))
    costs = np.array(
        [step_costs(graph, np.r_[route, 2 * graph.depot_loop]).sum() for route in routes]
    )
    sizes = np.array([np.count_nonzero(route & 1) for route in routes])
    passes = solution.code[solution.code & 1 == 1]
    return Columns(
        passes, sizes, costs, pass_keys(passes, sizes), np.full(len(sizes), solution.cost)
    )


class PlowCovering:
    def __init__(self, graph: PlowGraph) -> None:
        self._graph = graph
        required = graph.passes > 0
        self.rules = CoverRules(
            rows=int(required.sum()),
            row_of=np.repeat(np.cumsum(required) - required, 4).astype(np.uint32),
            needs=graph.passes[required],
            max_columns=graph.plows,
            partition=bool((graph.costs[1::2] < graph.costs[::2]).any()),
            bottleneck=True,
        )

    def columns(self, solution: Candidate) -> Columns:
        return columns_of(self._graph, solution)

    def rebuild(self, cover: Columns) -> Candidate | None:
        from cooproute.heuristics.cpls.paths import join_by_deadheads, new_dijkstra

        graph, left, routes = self._graph, self._graph.passes.copy(), []
        # Take the longest routes last, so that they are the ones to lose surplus passes.
        for route in cover.take(np.argsort(cover.costs, kind="stable")).routes():
            kept = []
            for step in route.tolist():
                kept += [step] * bool(left[step >> 2] > 0)
                left[step >> 2] -= 1
            routes.append(np.array(kept, np.intp))
        if (left > 0).any():
            return None
        steps = join_by_deadheads(
            graph, new_dijkstra(graph), graph.depot_loop, grand_cycle(graph, routes)
        )
        found = candidate(graph, steps)
        return found and with_passes_reassigned(graph, found, None, lambda: False)
