"""Reorders the long routes of a solution one at a time, each by a small population.

Ruin and recreate changes a route in one place at a time. The better order of a long route often
differs in several places at once.
"""

import numpy as np

from cooproute.heuristics.eax.evolution import Evolution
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


class LongRoutes:
    """Spends a fixed share of a rank's steps. What one job overspends, the next ones save."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._credit = rng, 0.0

    def reordered(self, data: Tasks, sequence: Ids, cooled: float, budget: Budget) -> Ids:
        """Give a solution with the same tasks on shorter routes, or else `sequence` itself."""
        if cooled < REORDER_FROM or data.rules or has_lower_limits(data):
            return sequence
        routes, has_gained = split_routes(data, sequence), False
        long = [number for number, route in enumerate(routes) if len(route) >= LONG]
        self._credit = min(self._credit, 0.0) + SHARE * budget.steps
        while long and self._credit > 0:
            number = long.pop(self._rng.integers(len(long)))
            part, own_budget = (
                Subproblem(data, sequence, np.array([number], np.uint32)),
                budget.sub_budget(1),
            )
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
