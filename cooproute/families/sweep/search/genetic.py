"""The genetic algorithm of Dussault's Table 2.1, with new members from the master's pool."""

import numpy as np

from cooproute.compiled.jit import entry
from cooproute.compiled.rng import Rng, below, new_rng
from cooproute.families.sweep.graph import SweepGraph
from cooproute.families.sweep.search.fitness import (
    FlowState,
    Genes,
    arc_counts,
    evaluate,
    fitness,
    new_flow_state,
)
from cooproute.families.sweep.search.variation import breed, mutate
from cooproute.model.arrays import Floats, Indices
from cooproute.model.budget import Budget

POPULATION, ELITE = 30, 3


class Genetic:
    def __init__(self, graph: SweepGraph, rng: np.random.Generator) -> None:
        self._graph, self._rng, self._state = graph, new_rng(rng), new_flow_state(graph, rng)
        self._members, self._costs = np.zeros((0, len(graph.tail)), np.uint8), np.zeros(0)

    def admit(self, genes: Genes) -> None:
        """The first schedule fills the population. Each later one replaces the worst."""
        cost = evaluate(self._graph, self._state, genes)
        if not len(self._costs):
            self._members, self._costs = np.tile(genes, (POPULATION, 1)), np.full(POPULATION, cost)
        self._members[-1], self._costs[-1] = genes, cost
        self._sort()

    def run(self, budget: Budget) -> Indices:
        """Evolve for the budget, and give the `arc_counts` of the fittest member."""
        graph, state, trial = self._graph, self._state, self._members[0].copy()
        seen, trail = np.zeros((2, len(graph.onward.first)), np.intp)
        while not budget.over():
            budget.batch(2 * POPULATION)
            _generation(graph, state, self._members, self._costs, trial, seen, trail, self._rng)
            self._sort()
        evaluate(graph, state, self._members[0])
        return arc_counts(graph, state)

    def _sort(self) -> None:
        order = np.argsort(self._costs, kind="stable")
        self._members, self._costs = self._members[order], self._costs[order]


@entry
def _generation(
    graph: SweepGraph,
    state: FlowState,
    members: Genes,
    costs: Floats,
    trial: Genes,
    seen: Indices,
    trail: Indices,
    rng: Rng,
) -> None:
    """Breed each member below the elite with a fitter one. `members` is sorted by cost."""
    for rank in range(len(members) - 1, ELITE - 1, -1):
        child, donor, same = members[rank], members[below(rng, rank)], True
        breed(graph, child, donor, seen, trail, rng)
        for arc in range(len(child)):
            same &= child[arc] == donor[arc]
        if same:
            mutate(graph, child, rng)
        costs[rank] = fitness(graph, state, child, np.inf)
        if rank >= 2 * ELITE:
            for arc in range(len(child)):
                trial[arc] = child[arc]
            mutate(graph, trial, rng)
            cost = fitness(graph, state, trial, costs[rank])
            for arc in range(len(child) * (cost < costs[rank])):
                child[arc] = trial[arc]
            costs[rank] = min(costs[rank], cost)
