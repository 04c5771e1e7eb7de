"""The lower bound on the longest route."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cooproute.families.plow.candidates import candidates, finished
from cooproute.families.plow.frameworks import SMALL_MODEL, framework_of, search_from
from cooproute.heuristics.plow.flows import street_flow
from cooproute.model.budget import Budget
from cooproute.model.plow_graph import PlowGraph, turn_arcs
from cooproute.parallel.protocol import Candidate, Outcome

if TYPE_CHECKING:
    from cooproute.exact.ipx import Ipx

LARGE_MODEL = 100_000  # columns; SCIP would spend minutes on the first relaxation


class PlowProver:
    """Some plow does at least its share of the least total, and some plow goes farthest."""

    def __init__(self, graph: PlowGraph, rng: np.random.Generator, *, prove: bool) -> None:
        self._graph, self._rng, self._prove = graph, rng, prove
        self._farthest = farthest_trip(graph) if graph.plows > 1 else 0.0
        costs = np.r_[graph.costs, graph.turns]
        self._whole = bool((costs[costs < graph.closed] % 1 == 0).all())
        self._flow_is_due = graph.columns > SMALL_MODEL

    @cached_property
    def _ipx(self) -> "Ipx":
        from cooproute.exact.ipx import Ipx

        return Ipx(self._graph, precedence=self._prove and self._graph.precedence, seed=0)

    def advance(self, best: Candidate | None, budget: Budget) -> Outcome:
        graph = self._graph
        if self._flow_is_due:
            self._flow_is_due = False
            steps = street_flow(graph, np.zeros(len(graph.costs), np.intp)).steps
            plain = graph.plows == 1 and graph.passes[:-1].all() and not graph.has_turns
            exact = plain and not (steps % 1).any()
            settled = not self._prove and bool(exact or graph.columns > LARGE_MODEL)
            return Outcome(bound=self._bound(float(steps @ graph.costs)), settled=settled)
        if best and graph.plows == 1:
            self._ipx.cut_off_at(best.cost)
        values, found = self._ipx.advance(budget), []
        bound = self._bound(self._ipx.bound)
        if values:
            search = search_from(graph, framework_of(graph, *values, self._rng), self._rng)
            found = candidates(graph, [search.run(budget, bound, rounds=1)])
        found = [finished(graph, solution, best, budget.stopped) for solution in found]
        return Outcome(found, bound=bound, settled=self._ipx.finished)

    def _bound(self, total: float) -> float:
        bound = max(total / self._graph.plows, self._farthest)
        if self._whole and math.isfinite(bound):
            return math.ceil(bound - 1e-9 * bound - 1e-6)
        return bound


def farthest_trip(graph: PlowGraph) -> float:
    """Give the longest of the shortest round trips that plow one street."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    onto, size = turn_arcs(graph)[1], len(graph.tail)
    least = graph.costs.reshape(-1, 2).min(axis=1)
    weights = least[onto] + (graph.turns if graph.has_turns else 0.0)
    # Built from its parts, a sparse matrix keeps edges of cost 0.
    turns = csr_array(
        (weights, onto.astype(np.int32), graph.first_turn.astype(np.int32)), (size, size)
    )
    there, back = (dijkstra(way, indices=[graph.gate])[0] for way in (turns, turns.T.tocsr()))
    trips = (there - least + graph.costs[1::2] + back).reshape(-1, 2).min(axis=1)
    return float(trips[graph.passes > 0].max(initial=0.0))
