"""The routes that a set-covering rank has collected."""

from collections.abc import Sequence

import numpy as np

from cooproute.model.arrays import Floats, Indices, Keys
from cooproute.model.columns import Columns, distinct, joined


class ColumnPool:
    """Keeps the cheapest order of each set of tasks."""

    def __init__(self) -> None:
        self.columns = joined([])
        self._in_best: Keys = np.empty(0, np.uint64)  # the routes of the best solutions
        # Routes that have been in an optimal cover are never dropped (Groër 2008, 4.3.4).
        self._in_optimum: Keys = np.empty(0, np.uint64)

    def add(self, batches: Sequence[Columns]) -> int:
        """Add routes, and count the sets of tasks that are new."""
        before = len(self.columns)
        self.columns = distinct(joined([self.columns, *batches]))
        return len(self.columns) - before

    def protect_best(self, best: Columns) -> int:
        """Add the routes of the best solutions, which stay until others replace them."""
        self._in_best = best.keys
        return self.add([best])

    def note_optimum(self, keys: Keys) -> None:
        self._in_optimum = np.union1d(self._in_optimum, keys)

    def find(self, keys: Keys) -> Indices:
        return np.searchsorted(self.columns.keys, keys)

    def select(self, scores: Floats, count: int) -> Indices:
        """Give the protected columns, and the `count` others with the lowest scores."""
        protected = np.isin(self.columns.keys, np.r_[self._in_best, self._in_optimum])
        others = np.flatnonzero(~protected)
        ranked = others[np.argsort(scores[others], kind="stable")]
        return np.sort(np.r_[np.flatnonzero(protected), ranked[:count]])

    def trim(self, count: int) -> None:
        """Keep the protected routes, and the `count` others from the cheapest solutions.

        Routes of poor solutions lower the linear relaxation, but seldom fit into a whole solution.
        """
        self.columns = self.columns.take(self.select(self.columns.qualities, count))
