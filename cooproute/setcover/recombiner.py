"""One round of set covering: collect, price, choose, solve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns, joined
from cooproute.setcover.limit import first_column_limit, next_column_limit
from cooproute.setcover.pool import ColumnPool
from cooproute.setcover.pricing import reduced_costs
from cooproute.setcover.rules import CoverRules
from cooproute.setcover.scip import solve_cover

NEW_COLUMNS_NEEDED = 10
PRICED_FOR_EACH = 3  # column of the model


class Recombiner:
    def __init__(self, rules: CoverRules) -> None:
        self.pool = ColumnPool()
        self.limit = 0
        self._rules = rules
        self._unseen = 0

    def recombine(
        self, found: Sequence[Columns], best: Sequence[Columns], budget: Budget
    ) -> Columns | None:
        """Give the cheapest cover that can be found, or None if too few routes are new.

        `best` holds the routes of each of the best solutions, the very best first.
        """
        self._unseen += self.pool.add(found) + self.pool.hold(joined(best))
        if self._unseen < NEW_COLUMNS_NEEDED:
            return None
        self._unseen = 0
        self.limit = self.limit or first_column_limit(budget.allowance.seconds)
        self.pool.trim(PRICED_FOR_EACH * self.limit)
        columns, start = self.pool.columns, self.pool.find(best[0].keys)
        if self._rules.bottleneck:
            columns = _against_the_dearest(columns, start)
        upper = float(columns.costs[start].sum())
        chosen = np.arange(len(columns))
        if len(columns) > self.limit:
            chosen = self.pool.least(reduced_costs(columns, self._rules, upper), self.limit)
        model, seconds = columns.take(chosen), budget.allowance.seconds
        cover = solve_cover(model, self._rules, chosen.searchsorted(start), seconds, budget.stopped)
        # A limit that does not bind says nothing about how large a model could be.
        if len(chosen) >= self.limit or not cover.solved:
            self.limit = next_column_limit(self.limit, cover.effort, 1.0, solved=cover.solved)
        if cover.solved:
            self.pool.note_optimum(model.keys[cover.chosen])
        return model.take(cover.chosen)


def _against_the_dearest(columns: Columns, start: Indices) -> Columns:
    """Surcharge every column as dear as the best solution's dearest, so a cover without wins."""
    known = columns.costs[start]
    surcharge = 2 * known.sum() * (columns.costs >= known.max() * (1 - 1e-11))
    return replace(columns, costs=columns.costs + surcharge)
