"""One population of tours, from random ones until it has converged."""

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.compiled.stack import new_stack
from cooproute.heuristics.eax.graph import TourGraph, sequence_from
from cooproute.heuristics.eax.population import breed, enrol, new_population
from cooproute.heuristics.eax.three_opt import random_tour
from cooproute.heuristics.eax.tour import Tour
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget

CHILDREN_PER_TASK = 2.0  # about how many children a member has until the population converges
PAIRS_AT_ONCE = 16  # between two looks at the clock
STALL = 4  # generations without a better child, after which a population has converged


class Evolution:
    """A child counts as one step, and a random tour as one for every four nodes."""

    def __init__(self, graph: TourGraph, members: int, rng: np.random.Generator) -> None:
        self._graph, self._rng, self._bits = graph, rng, new_rng(rng)
        self._population = new_population(members, len(graph.enters))
        self._unborn, self.members = list(range(members)), list[int]()
        self._line = np.empty(0, np.uint32)  # what is left of the generation
        self._stalled = 0
        self.children_each = 0.0

    @property
    def converged(self) -> bool:
        return self._stalled > STALL

    def best(self) -> Ids:
        return sequence_from(self._graph, self._population.orders[self._ranked()[0]])

    def advance(self, budget: Budget) -> None:
        """Make one member, or once all are made cross a few pairs."""
        graph, population, nodes = self._graph, self._population, len(self._graph.enters)
        if self._unborn:
            self.members.append(member := self._unborn.pop())
            tour = Tour(population.orders[member], population.places[member])
            random_tour(graph, tour, new_stack(nodes), np.zeros(nodes, np.bool_), self._bits)
            enrol(graph, population, member, 1)
            budget.steps += 1 + nodes // 4
            return
        if len(self._line) < 2:
            line = self._rng.permutation(self.members).astype(np.uint32)
            self._line, self._stalled = np.r_[line, line[:1]], self._stalled + 1
        children, replaced = breed(graph, population, self._line[: PAIRS_AT_ONCE + 1], self._bits)
        self._line, self._stalled = self._line[PAIRS_AT_ONCE:], 0 if replaced else self._stalled
        self.children_each += children / len(self.members)
        budget.steps += 1 + children

    def finish(self, budget: Budget) -> bool:
        """Advance until the population has converged, and say whether the budget sufficed."""
        while not (self.converged or budget.over()):
            self.advance(budget)
        return self.converged

    def shrink(self, size: int) -> None:
        """Keep only the best members."""
        del self._unborn[max(0, size - len(self.members)) :]
        for member in self._ranked()[size:]:
            self.members.remove(member)
            enrol(self._graph, self._population, member, -1)
            self._line = self._line[self._line != member]

    def adopt(self, order: Ids) -> None:
        """Put a tour from elsewhere in the place of the worst member."""
        worst, self._stalled = self._ranked()[-1], 0
        enrol(self._graph, self._population, worst, -1)
        self._population.orders[worst] = order
        enrol(self._graph, self._population, worst, 1)

    def _ranked(self) -> list[int]:
        return sorted(self.members, key=self._population.costs.__getitem__)
