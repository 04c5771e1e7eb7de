"""Adaptive large neighbourhood search: the parts that act between batches of compiled steps."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cooproute.heuristics.annealing import MEMORY, OPERATOR, Chain, anneal
from cooproute.heuristics.best import new_best
from cooproute.heuristics.draft import PENALTY, new_draft
from cooproute.heuristics.harvest import Harvest, gather
from cooproute.heuristics.rng import new_rng
from cooproute.heuristics.tasks import Tasks
from cooproute.heuristics.tour import UNSERVED, new_tour, sequence_of
from cooproute.model.arrays import Floats, Ids
from cooproute.model.budget import Budget

BATCH = 2048  # steps between two looks at the clock
HOT, COLD = 0.8, 0.035  # in units of a typical change in cost
PROBES = 3000
NO_PROBES = np.empty(0)

# In the order of the operators in `annealing`.
PRIORS = np.array([0.27, 0.23, 0.45, 0.03, 0.02])
MOST_ADAPTATION = 2.0  # the factor by which an operator's share may leave its prior
FADE = 0.98  # of the operators' records, after each batch


class Temperatures(NamedTuple):
    hot: float
    cold: float

    def at(self, progress: float) -> float:
        """Cool geometrically, and quench at the very end."""
        quench = min(1.0, 0.02 + (1 - progress) * 40)
        return float(self.hot * (self.cold / self.hot) ** progress * quench)


class Alns:
    """One annealing chain. It may start from, and pass through, infeasible solutions."""

    def __init__(self, data: Tasks, sequence: Ids, rng: np.random.Generator) -> None:
        self._data = data
        self._rng = new_rng(rng)
        self._operators = np.zeros(len(PRIORS), OPERATOR)
        self._adapt_operators()
        self._chain = self._new_chain(sequence)
        self._chain.draft.least_penalty[0] = 1e-3 * self._load_price(), 1e-2
        self._chain.draft.penalties[1:] = 10 * self._load_price(), 10.0

    def move_to(self, sequence: Ids) -> None:
        """Go on from another solution. A route takes its penalties from its tasks' last routes."""
        old, self._chain = self._chain.draft, self._new_chain(sequence)
        new, data = self._chain.draft, self._data
        new.least_penalty[:] = old.least_penalty
        was, now = (
            np.maximum.reduceat(draft.tour.nodes["route"][: data.depot], data.first[:-1])
            for draft in (old, new)
        )
        sizes = new.tour.routes["size"][1:]
        for limit in PENALTY.names or ():
            logs = np.log(old.penalties[limit][was])
            means = np.bincount(now, logs, len(sizes) + 1)[1:] / np.maximum(sizes, 1)
            new.penalties[limit][1:] = np.exp(np.where(sizes > 0, means, logs.mean()))

    def current(self) -> Ids:
        return sequence_of(self._data, self._chain.draft.tour)

    def calibrate(self) -> Temperatures:
        """Set the temperatures by the changes in cost that steps from this solution bring."""
        changes = np.zeros(PROBES)
        anneal(self._data, self._chain, 0.0, PROBES, changes)
        rises = changes[(changes > 1e-9 * self._mean_leg()) & (changes < self._data.forbidden / 2)]
        # The lower quartile is about a third of a leg on even ground. Where the two disagree, as
        # in tight clusters far from the depot, each alone misleads.
        observed = 3 * float(np.quantile(rises, 0.25)) if len(rises) > 20 else self._mean_leg()
        scale = math.sqrt(observed * self._mean_leg())
        return Temperatures(HOT * scale, COLD * min(scale, 3 * observed))

    def run(self, budget: Budget, temperature: Callable[[], float], harvest: Harvest) -> Ids | None:
        """Anneal until the budget is over, and give the best feasible solution met on the way."""
        data, routes = self._data, self._chain.draft.tour.routes
        if routes["size"][1:].all() and len(routes) <= data.vehicles:
            self.move_to(self.current())  # which adds empty routes
        chain = self._chain
        chain.best.cost[0] = math.inf
        while True:
            cost = anneal(data, chain, temperature(), budget.batch(BATCH), NO_PROBES)
            gather(data, chain.draft.tour, harvest, cost)
            self._adapt_operators()
            if budget.over():
                break
        return sequence_of(data, chain.best.tour) if chain.best.cost[0] < math.inf else None

    def _new_chain(self, sequence: Ids) -> Chain:
        tour = new_tour(self._data, sequence)
        tour.routes["load"][UNSERVED] = math.inf
        draft, memory = new_draft(tour), np.zeros(1, MEMORY)
        draft.penalties[UNSERVED] = math.inf, 0.0
        mean_demand = float(self._data.demand[:-1].mean())
        return Chain(draft, new_best(tour), self._operators, memory, self._rng, mean_demand)

    def _mean_leg(self) -> float:
        nodes = self._chain.draft.tour.nodes
        legs: Floats = nodes["departure"][nodes["route"] != UNSERVED]
        legs = legs[(legs > 0) & (legs < self._data.forbidden)]
        return float(legs.mean()) if len(legs) else 1.0

    def _load_price(self) -> float:
        """Give the price at which an overload of one mean demand costs one mean leg."""
        return self._mean_leg() / (self._chain.mean_demand or 1.0)

    def _adapt_operators(self) -> None:
        """Favour the operators that have lately improved the tour most often for their work."""
        gains, work = self._operators["gains"], self._operators["work"]
        expected = work * gains.sum() / max(work.sum(), 1.0)
        merit = ((gains + 10) / (expected + 10)).clip(1 / MOST_ADAPTATION, MOST_ADAPTATION)
        self._operators["bound"] = np.cumsum(PRIORS * merit) / (PRIORS @ merit)
        gains *= FADE
        work *= FADE
