"""A linear relaxation on SCIP's LP solver, to which cuts and columns can be added."""

from collections.abc import Generator, Sequence
from itertools import pairwise

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM
from scipy.sparse import csr_array, hstack, vstack

from cooproute.exact.cut import Cut
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.scip import scale_for

# The solver holds the GIL, so one call may spend only this much work, as nonzeros times pivots.
PIVOT_WORK = 60_000_000
# Pivots for each row and column. The limit is needed since a solver that is paused can cycle.
MAX_PIVOTS = 20
MAX_STALLED_ROUNDS = 40  # Cutting stops after this many rounds without a gain.
MAX_AGE = 4  # A cut that is slack for more rounds may be dropped.


class Relaxation:
    """Minimises over columns that lie between 0 and `upper`."""

    def __init__(self, costs: Floats, upper: Floats) -> None:
        self._lp = LP()
        positive = costs[costs > 0]
        self._scale = scale_for(1e3 * float(np.median(positive))) if len(positive) else 1.0
        self.costs, self.upper = np.zeros(0), np.zeros(0)
        self._matrix, self._rhs = csr_array((0, 0)), np.zeros(0)
        self._equal, self._age = np.zeros(0, bool), np.zeros(0, np.intp)
        self.values, self.duals = np.zeros(0), np.zeros(0)
        self.add_columns(costs, upper, csr_array((len(costs), 0)))

    def add_columns(self, costs: Floats, upper: Floats, entries: csr_array) -> None:
        """Add columns. Row i of `entries` holds the coefficients of new column i."""
        # The solver gets scaled and capped costs. `bound` uses the true ones, and holds for any
        # duals.
        capped = np.minimum(costs * self._scale, 1e9)
        self._lp.addCols(_lists(entries), capped.tolist(), [0.0] * len(costs), upper.tolist())
        self.costs, self.upper = np.r_[self.costs, costs], np.r_[self.upper, upper]
        self.values = np.r_[self.values, np.zeros(len(costs))]
        self._matrix = csr_array(hstack([self._matrix, entries.T]))

    def add_rows(self, cuts: Sequence[Cut], *, equal: bool = False) -> None:
        if not cuts:
            return
        columns, weights, rhs = zip(*cuts, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        rows = csr_array(
            (np.concatenate(weights), np.concatenate(columns), starts), (len(cuts), len(self.costs))
        )
        rows.sum_duplicates()
        upper_sides = rhs if equal else [self._lp.infinity()] * len(cuts)
        self._lp.addRows(_lists(rows), list(rhs), list(upper_sides))
        self._matrix = csr_array(vstack([self._matrix, rows]))
        self._rhs = np.r_[self._rhs, rhs]
        self._equal = np.r_[self._equal, np.full(len(cuts), equal)]
        self.duals = np.r_[self.duals, np.zeros(len(cuts))]
        self._age = np.r_[self._age, np.zeros(len(cuts), np.intp)]

    def solve(self) -> Generator[None, None, bool]:
        """Solve in batches of pivots, and return whether the solver reached an optimum."""
        pivots = max(20, PIVOT_WORK // (self._matrix.nnz + 50 * len(self._rhs) + 1))
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, pivots)
        for _ in range(1 + MAX_PIVOTS * (len(self.costs) + len(self._rhs)) // pivots):
            try:
                self._lp.solve()
            except Exception:  # PySCIPOpt has no narrower class for numerical trouble
                return False
            if self._lp.isOptimal():
                break
            if self._lp.getNIterations() < pivots:
                return False
            yield
        else:
            return False
        self.values = np.array(self._lp.getPrimal()).clip(0, self.upper)
        duals = np.array(self._lp.getDual()) / self._scale
        self.duals = np.where(self._equal, duals, duals.clip(min=0))
        slack = self._matrix @ self.values - self._rhs > 1e-4
        self._age = np.where(slack, self._age + 1, 0)
        yield
        return True

    @property
    def reduced_costs(self) -> Floats:
        """The reduced costs, lowered by the rounding error of large duals that cancel."""
        error = 1e-15 * (self.costs + abs(self._matrix).T @ np.abs(self.duals))
        return np.asarray(self.costs - self._matrix.T @ self.duals - error)

    @property
    def bound(self) -> float:
        """The Lagrangian bound of the duals, which does not rest on the solver's tolerances."""
        terms = np.r_[self.duals * self._rhs, self.reduced_costs.clip(max=0) * self.upper]
        size = np.abs(terms).sum() + (abs(self._matrix).T @ np.abs(self.duals)) @ self.values
        return float(terms.sum() - 1e-13 * size)

    def purge(self, first: int) -> Mask:
        """Drop the cuts from row `first` on that have long been slack, and mark the rows kept."""
        kept = (self._age <= MAX_AGE) | (np.arange(len(self._age)) < first)
        if np.count_nonzero(~kept) < max(50, len(kept) // 5):
            return np.ones(len(kept), bool)
        self._drop(kept)
        return kept

    def drop_last(self) -> None:
        """Drop the row that was added last."""
        self._drop(np.arange(len(self._rhs)) < len(self._rhs) - 1)

    def cuts(self, first: int) -> list[Cut]:
        """Give the rows from `first` on that were binding in one of the last two solves."""
        rows, starts = self._matrix, self._matrix.indptr
        return [
            Cut(rows.indices[span].astype(np.intp), rows.data[span], self._rhs[row])
            for row in np.flatnonzero(self._age <= 1).tolist()
            if row >= first and (span := slice(starts[row], starts[row + 1]))
        ]

    def _drop(self, kept: Mask) -> None:
        edges: Indices = np.flatnonzero(np.diff(np.r_[True, kept, True]))
        for start, stop in edges.reshape(-1, 2)[::-1].tolist():
            self._lp.delRows(start, stop - 1)
        self._matrix, self._rhs = self._matrix[kept], self._rhs[kept]
        self._equal, self._age, self.duals = self._equal[kept], self._age[kept], self.duals[kept]


def reduced_cost_fixing(upper: Floats, reduced_costs: Floats, gap: float) -> Floats:
    """Lower each column's upper bound to what a solution within `gap` of the bound can have."""
    limited = reduced_costs * upper > max(gap, 0.0)
    steps = max(gap, 0.0) / np.where(limited, reduced_costs, 1.0)
    return np.where(limited, np.floor(steps + 1e-6), upper)


def _lists(rows: csr_array) -> list[list[tuple[int, float]]]:
    entries = list(zip(rows.indices.tolist(), rows.data.astype(float).tolist(), strict=True))
    return [entries[start:stop] for start, stop in pairwise(rows.indptr.tolist())]
