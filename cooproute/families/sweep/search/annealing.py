"""Annealing over the genetic algorithm's mutations. Each step changes little, so it is quick."""

import math
from collections.abc import Callable

import numpy as np

from cooproute.compiled.jit import entry
from cooproute.compiled.rng import Rng, new_rng, uniform
from cooproute.families.sweep.graph import Town
from cooproute.families.sweep.search.fitness import (
    Genes,
    Saved,
    Tours,
    adopt,
    copy_state,
    drives,
    fitness,
    new_tours,
    saved,
)
from cooproute.families.sweep.search.variation import mutate
from cooproute.heuristics.cooling import Temperatures
from cooproute.model.arrays import Floats, Indices
from cooproute.model.budget import Budget

HOT, COLD = 0.3, 0.01  # in the mean cost of a side
WORK = 1_000_000  # steps times arcs in a batch


class Annealing:
    def __init__(self, town: Town, rng: np.random.Generator) -> None:
        self._town, self._source, self._rng = town, rng, new_rng(rng)
        side = float(town.cost[: len(town.twin)].mean()) or 1.0
        self._temperatures = Temperatures(HOT * side, COLD * side)
        self.move_to((1 << town.usual).astype(np.uint8))

    def move_to(self, genes: Genes) -> None:
        """Genes that are left out at the end are 0."""
        self._tours = new_tours(self._town, self._source)
        self._trial = np.pad(genes, (0, len(self._town.tail) - len(genes)))
        self._cost = adopt(self._town, self._tours, self._trial)

    def run(self, budget: Budget, cooled: Callable[[], float]) -> Indices:
        """Give how often the best schedule of this run drives each arc."""
        town, tours = self._town, self._tours
        kept, best, costs = saved(tours), saved(tours), np.full(2, self._cost)
        while not budget.over():
            steps, heat = budget.batch(WORK // len(town.tail)), self._temperatures.at(cooled())
            _anneal(town, tours, self._trial, kept, best, costs, heat, steps, self._rng)
        self._cost = float(costs[0])
        return drives(
            town, tours._replace(genes=best.genes, flow=tours.flow._replace(room=best.room))
        )


@entry
def _anneal(
    town: Town,
    tours: Tours,
    trial: Genes,
    kept: Saved,
    best: Saved,
    costs: Floats,
    temperature: float,
    steps: int,
    rng: Rng,
) -> None:
    """`costs` are those of `kept` and of `best`."""
    current = Saved(tours.genes, tours.flow.room, tours.flow.potential)
    for _ in range(steps):
        for arc in range(len(trial)):
            trial[arc] = kept.genes[arc]
        mutate(town, trial, rng)
        allowed = costs[0] - temperature * math.log(uniform(rng))
        cost = fitness(town, tours, trial, allowed)
        if cost > allowed:
            copy_state(kept, current)
            continue
        copy_state(current, kept)
        costs[0] = cost
        if cost < costs[1]:
            copy_state(current, best)
            costs[1] = cost
