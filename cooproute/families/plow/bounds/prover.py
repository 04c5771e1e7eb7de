"""The lower bound on the longest route."""

import math
from typing import TYPE_CHECKING

import numpy as np

from cooproute.exact.proof import Proof
from cooproute.exact.resolution import Scaling, resolution_of
from cooproute.families.plow.candidates import candidates, with_passes_reassigned
from cooproute.families.plow.frameworks.flows import street_flow
from cooproute.families.plow.frameworks.search import SMALL_MODEL, framework_of, search_from
from cooproute.heuristics.cpls.graph import PlowGraph, turn_arcs
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate, Outcome

if TYPE_CHECKING:
    from cooproute.families.plow.frameworks.ipx import Ipx

LARGE_MODEL = 100_000  # columns beyond which SCIP would spend minutes on the first relaxation
RESCALE_AT = 4  # the factor by which the best cost falls before the model is built anew


class PlowProver:
    """Bounds the longest route by IPX's least total per plow, and by `farthest_trip`."""

    def __init__(self, graph: PlowGraph, rng: np.random.Generator, *, prove: bool) -> None:
        self._graph, self._rng, self._prove = graph, rng, prove
        costs = np.r_[graph.costs, graph.turns]
        self._proof = Proof(resolution_of([costs[costs < graph.forbidden]]), rng)
        self._proof.raise_to(farthest_trip(graph) if graph.plows > 1 else 0.0)
        self._flow_is_next = graph.columns > SMALL_MODEL
        self._model: tuple[Ipx, Scaling] | None = None
        self._scaled_for = math.inf

    def advance(self, best: Candidate | None, budget: Budget) -> Outcome:
        graph, proof = self._graph, self._proof
        proof.best = min(proof.best, best.cost if best else math.inf)
        if self._flow_is_next:
            self._flow_is_next = False
            steps = street_flow(graph, np.zeros(len(graph.costs), np.intp)).steps
            proof.raise_to(float(steps @ graph.costs) / graph.plows)
            plain = graph.plows == 1 and graph.passes[:-1].all() and not graph.has_turns
            exact = plain and not (steps % 1).any()
            settled = not self._prove and bool(exact or graph.columns > LARGE_MODEL)
            return Outcome(bound=proof.bound, optimal_up_to=proof.optimal_up_to, settled=settled)
        ipx, scaling = self._scaled_model()
        if graph.plows == 1:
            ipx.cut_off_at(proof.cutoff)
        values, found = ipx.advance(budget), []
        proof.raise_to(ipx.bound / graph.plows, scaling.error / graph.plows)
        if values:
            search = search_from(graph, framework_of(graph, *values, self._rng), self._rng)
            found = candidates(graph, [search.run(budget, proof.bound, rounds=1)])
        found = [
            with_passes_reassigned(graph, solution, best, budget.stopped) for solution in found
        ]
        proof.best = min([proof.best, *(solution.cost for solution in found)])
        settled = ipx.finished and not self._is_too_coarse()
        return Outcome(found, bound=proof.bound, optimal_up_to=proof.optimal_up_to, settled=settled)

    @property
    def _reference(self) -> float:
        """An estimate from above of the least total, for which the model is scaled."""
        return self._graph.plows * min(self._proof.best, self._graph.forbidden)

    def _is_too_coarse(self) -> bool:
        """Say whether to rebuild the model, whose error grows with the cost it was scaled for."""
        return self._reference < self._scaled_for / RESCALE_AT

    def _scaled_model(self) -> tuple["Ipx", Scaling]:
        from cooproute.families.plow.frameworks.ipx import Ipx

        if self._model is None or self._is_too_coarse():
            graph, self._scaled_for = self._graph, self._reference
            scaling = Scaling(self._scaled_for, self._proof.resolution.step)
            precedence = self._prove and graph.precedence
            self._model = Ipx(graph, precedence=precedence, seed=0, scaling=scaling), scaling
        return self._model


def farthest_trip(graph: PlowGraph) -> float:
    """Give the longest of the shortest round trips that plow one street."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    onto, size = turn_arcs(graph)[1], len(graph.tail)
    least = graph.costs.reshape(-1, 2).min(axis=1)
    weights = least[onto] + (graph.turns if graph.has_turns else 0.0)
    # Built directly from CSR arrays, the matrix keeps its edges of cost 0.
    turns = csr_array(
        (weights, onto.astype(np.int32), graph.first_turn.astype(np.int32)), (size, size)
    )
    there, back = (dijkstra(way, indices=[graph.depot_loop])[0] for way in (turns, turns.T.tocsr()))
    trips = (there + (graph.costs[1::2] - least) + back).reshape(-1, 2).min(axis=1)
    return float(trips[graph.passes > 0].max(initial=0.0))
