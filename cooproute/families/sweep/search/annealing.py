"""Annealing over the genetic algorithm's mutations. Each step changes little, so it is quick."""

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
    copy_state,
    drives,
    evaluate,
    fitness,
    new_flow_state,
    snapshot,
)
from cooproute.families.sweep.search.variation import mutate
from cooproute.heuristics.cooling import Temperatures
from cooproute.model.arrays import Floats, Indices
from cooproute.model.budget import Budget

HOT, COLD = 0.3, 0.01  # in the mean cost of a side
WORK = 1_000_000  # steps times arcs in a batch


class Annealing:
    def __init__(self, graph: SweepGraph, rng: np.random.Generator) -> None:
        self._graph, self._source, self._rng = graph, rng, new_rng(rng)
        side = float(graph.cost[: len(graph.twin)].mean()) or 1.0
        self._temperatures = Temperatures(HOT * side, COLD * side)
        self.move_to((1 << graph.default_day).astype(np.uint8))

    def move_to(self, genes: Genes) -> None:
        """Genes that are left out at the end are 0."""
        self._state = new_flow_state(self._graph, self._source)
        self._trial = np.pad(genes, (0, len(self._graph.tail) - len(genes)))
        self._cost = evaluate(self._graph, self._state, self._trial)

    def run(self, budget: Budget, cooled: Callable[[], float]) -> Indices:
        """Give how often the best schedule of this run drives each arc."""
        graph, state = self._graph, self._state
        kept, best, costs = snapshot(state), snapshot(state), np.full(2, self._cost)
        while not budget.over():
            steps, heat = budget.batch(WORK // len(graph.tail)), self._temperatures.at(cooled())
            _anneal(graph, state, self._trial, kept, best, costs, heat, steps, self._rng)
        self._cost = float(costs[0])
        return drives(
            graph,
            state._replace(genes=best.genes, flow=state.flow._replace(capacity=best.capacity)),
        )


@entry
def _anneal(
    graph: SweepGraph,
    state: FlowState,
    trial: Genes,
    kept: Snapshot,
    best: Snapshot,
    costs: Floats,
    temperature: float,
    steps: int,
    rng: Rng,
) -> None:
    """`costs` are those of `kept` and of `best`."""
    current = Snapshot(state.genes, state.flow.capacity, state.flow.potential)
    for _ in range(steps):
        for arc in range(len(trial)):
            trial[arc] = kept.genes[arc]
        mutate(graph, trial, rng)
        allowed = costs[0] - temperature * math.log(uniform(rng))
        cost = fitness(graph, state, trial, allowed)
        if cost > allowed:
            copy_state(kept, current)
            continue
        copy_state(current, kept)
        costs[0] = cost
        if cost < costs[1]:
            copy_state(current, best)
            costs[1] = cost
