"""The routes that a set-covering rank has collected."""

from collections.abc import Sequence

import numpy as np

from cooproute.model.arrays import Floats, Indices, Keys
from cooproute.model.columns import Columns, distinct, joined


class ColumnPool:
    """Keeps the cheapest order of each set of tasks."""

    def __init__(self) -> None:
        self.columns = joined([])
        self._held: Keys = np.empty(0, np.uint64)  # the routes of the best solutions
        self._proven: Keys = np.empty(0, np.uint64)  # those that have been in an optimum

    def add(self, batches: Sequence[Columns]) -> int:
        """Add routes, and count the sets of tasks that are new."""
        before = len(self.columns)
        self.columns = distinct(joined([self.columns, *batches]))
        return len(self.columns) - before

    def hold(self, best: Columns) -> int:
        """Add the routes of the best solutions, which stay until others replace them."""
        self._held = best.keys
        return self.add([best])

    def note_optimum(self, keys: Keys) -> None:
        self._proven = np.union1d(self._proven, keys)

    def find(self, keys: Keys) -> Indices:
        return np.searchsorted(self.columns.keys, keys)

    def least(self, scores: Floats, count: int) -> Indices:
        """Give the protected columns, and the `count` others of least score."""
        protected = np.isin(self.columns.keys, np.r_[self._held, self._proven])
        others = np.flatnonzero(~protected)
        ranked = others[np.argsort(scores[others], kind="stable")]
        return np.sort(np.r_[np.flatnonzero(protected), ranked[:count]])

    def trim(self, count: int) -> None:
        """Keep the routes that come from the best solutions.

        Those of poor ones lower the linear relaxation, but seldom fit into a whole solution.
        """
        self.columns = self.columns.take(self.least(self.columns.qualities, count))
