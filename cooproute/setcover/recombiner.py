"""One round of set covering: collect routes, choose columns by reduced cost, and solve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns, joined
from cooproute.setcover.limit import first_column_limit, next_column_limit
from cooproute.setcover.matrices import cover_cost
from cooproute.setcover.pool import ColumnPool
from cooproute.setcover.pricing import reduced_costs
from cooproute.setcover.rules import CoverRules
from cooproute.setcover.scip import solve_cover

MIN_NEW_COLUMNS = 10  # Groër's m: the model is not solved again for fewer
POOL_FACTOR = 3  # the pool keeps this many times the column limit


class Recombiner:
    def __init__(self, rules: CoverRules) -> None:
        self.pool = ColumnPool()
        self.limit = 0
        self._rules = rules
        self._new_columns = 0

    def recombine(
        self, found: Sequence[Columns], best: Sequence[Columns], budget: Budget
    ) -> Columns | None:
        """Give the cheapest cover that can be found, or None if too few routes are new.

        `best` holds the routes of each of the best solutions, the very best first.
        """
        self._new_columns += self.pool.add(found) + self.pool.protect_best(joined(best))
        if self._new_columns < MIN_NEW_COLUMNS:
            return None
        self._new_columns = 0
        self.limit = self.limit or first_column_limit(budget.allowance.seconds)
        self.pool.trim(POOL_FACTOR * self.limit)
        columns, start = self.pool.columns, self.pool.find(best[0].keys)
        if self._rules.bottleneck and len(start):
            columns = _surcharge_longest(columns, start)
        upper = cover_cost(columns.take(start), self._rules)
        chosen = np.arange(len(columns))
        if len(columns) > self.limit:
            chosen = self.pool.select(reduced_costs(columns, self._rules, upper), self.limit)
        model, seconds = columns.take(chosen), budget.allowance.seconds
        cover = solve_cover(model, self._rules, chosen.searchsorted(start), seconds, budget.stopped)
        # A limit that does not bind says nothing about how large a model could be.
        if len(chosen) >= self.limit or not cover.solved:
            self.limit = next_column_limit(self.limit, cover.effort, 1.0, solved=cover.solved)
        if cover.solved:
            self.pool.note_optimum(model.keys[cover.chosen])
        return model.take(cover.chosen)


def _surcharge_longest(columns: Columns, start: Indices) -> Columns:
    """Surcharge the columns that cost at least as much as the longest route of `start`.

    Any cover that avoids them has a shorter longest route, and becomes the cheaper one.
    """
    known = columns.costs[start]
    surcharge = 2 * known.sum() * (columns.costs >= known.max() * (1 - 1e-11))
    return replace(columns, costs=columns.costs + surcharge)
