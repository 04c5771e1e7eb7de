"""Reorders the long routes of a solution one at a time, each by a small population.

Ruin and recreate changes a route in one place at a time. The better order of a long route often
differs in several places at once.
"""

import numpy as np

from cooproute.heuristics.eax.evolution import CHILDREN_PER_TASK, Evolution
from cooproute.heuristics.eax.graph import order_of, tour_graph
from cooproute.heuristics.route.evaluate import has_lower_limits
from cooproute.heuristics.route.sequences import join_routes, sequence_value, split_routes
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget

LONG = 60  # tasks; ruin and recreate finds the best order of a shorter route
MEMBERS = 20
REORDER_FROM = 0.7  # the share of the cooling from which annealing keeps a route's order
SHARE = 0.06  # of the steps that the caller has made
MAX_OVERRUN = 4  # a population that needs this many times its expected steps is given up


class LongRoutes:
    """Spends a fixed share of a rank's steps, which it saves up for a route that needs more."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._credit = rng, 0.0

    def reordered(self, data: Tasks, sequence: Ids, cooled: float, budget: Budget) -> Ids:
        """Give a solution with the same tasks on shorter routes, or else `sequence` itself."""
        if cooled < REORDER_FROM or data.rules or has_lower_limits(data):
            return sequence
        routes, has_gained = split_routes(data, sequence), False
        sizes = np.array([len(route) for route in routes])
        needs = (MEMBERS * CHILDREN_PER_TASK * sizes).astype(int)
        self._credit = min(self._credit, needs.max(initial=0)) + SHARE * budget.steps
        for number in self._rng.permutation(np.flatnonzero(sizes >= LONG)).tolist():
            if self._credit < needs[number]:
                break
            part = Subproblem(data, sequence, np.array([number], np.uint32))
            own_budget = budget.sub_budget(MAX_OVERRUN * int(needs[number]))
            tour = _evolved(part.data, part.sequence, self._rng, own_budget)
            if sequence_value(part.data, tour) < sequence_value(part.data, part.sequence):
                routes[number], has_gained = part.whole_sequence(tour)[-len(tour) : -1], True
            self._credit -= own_budget.steps
        return join_routes(data, routes) if has_gained else sequence


def _evolved(data: Tasks, tour: Ids, rng: np.random.Generator, budget: Budget) -> Ids:
    """The given tour joins the population only at the end, or it would soon take that over."""
    graph = tour_graph(data, tour)
    evolution = Evolution(graph, MEMBERS, rng)
    if not evolution.finish(budget):
        return tour
    evolution.adopt(order_of(data, graph, tour))
    evolution.finish(budget)
    return evolution.best()
