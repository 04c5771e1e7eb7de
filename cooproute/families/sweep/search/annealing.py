"""Simulated annealing with the genetic algorithm's mutations as its moves."""

import math
from collections.abc import Callable

import numpy as np

from cooproute.compiled.jit import entry
from cooproute.compiled.rng import Rng, new_rng, uniform
from cooproute.families.sweep.graph import SweepGraph
from cooproute.families.sweep.search.fitness import (
    FlowState,
    Genes,
    Snapshot,
    arc_counts,
    copy_state,
    evaluate,
    fitness,
    new_flow_state,
    snapshot,
)
from cooproute.families.sweep.search.variation import mutate
from cooproute.heuristics.cooling import Temperatures
from cooproute.model.arrays import Floats, Indices
from cooproute.model.budget import Budget

START_TEMPERATURE, END_TEMPERATURE = 0.3, 0.01  # in units of the mean cost of a side
WORK_PER_BATCH = 1_000_000  # steps times arcs


class Annealing:
    def __init__(self, graph: SweepGraph, rng: np.random.Generator) -> None:
        self._graph, self._generator, self._rng = graph, rng, new_rng(rng)
        side = float(graph.cost[: len(graph.twin)].mean()) or 1.0
        self._temperatures = Temperatures(START_TEMPERATURE * side, END_TEMPERATURE * side)
        self.move_to((1 << graph.default_day).astype(np.uint8))

    def move_to(self, genes: Genes) -> None:
        """Make `genes` the current schedule. Genes missing from its end are taken as 0."""
        self._state = new_flow_state(self._graph, self._generator)
        self._trial = np.pad(genes, (0, len(self._graph.tail) - len(genes)))
        self._cost = evaluate(self._graph, self._state, self._trial)

    def run(self, budget: Budget, cooled: Callable[[], float]) -> Indices:
        """Anneal for the budget, and give the `arc_counts` of the best schedule seen meanwhile."""
        graph, state = self._graph, self._state
        accepted, best, costs = snapshot(state), snapshot(state), np.full(2, self._cost)
        while not budget.over():
            steps = budget.batch(WORK_PER_BATCH // len(graph.tail))
            temperature = self._temperatures.at(cooled())
            _anneal(graph, state, self._trial, accepted, best, costs, temperature, steps, self._rng)
        self._cost = float(costs[0])
        return arc_counts(
            graph,
            state._replace(genes=best.genes, flow=state.flow._replace(capacity=best.capacity)),
        )


@entry
def _anneal(
    graph: SweepGraph,
    state: FlowState,
    trial: Genes,
    accepted: Snapshot,
    best: Snapshot,
    costs: Floats,
    temperature: float,
    steps: int,
    rng: Rng,
) -> None:
    """Make `steps` steps. `costs` holds the costs of `accepted` and of `best`."""
    current = Snapshot(state.genes, state.flow.capacity, state.flow.potential)
    for _ in range(steps):
        for arc in range(len(trial)):
            trial[arc] = accepted.genes[arc]
        mutate(graph, trial, rng)
        allowed = costs[0] - temperature * math.log(uniform(rng))
        cost = fitness(graph, state, trial, allowed)
        if cost > allowed:
            copy_state(accepted, current)
            continue
        copy_state(current, accepted)
        costs[0] = cost
        if cost < costs[1]:
            copy_state(current, best)
            costs[1] = cost
