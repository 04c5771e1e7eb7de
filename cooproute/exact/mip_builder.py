"""Builds a mixed-integer program from arrays of columns, rows and coefficients."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cooproute.exact.branch_and_cut import BranchAndCut
from cooproute.exact.cut import Cut
from cooproute.exact.proof import Proof
from cooproute.exact.relaxation import Relaxation
from cooproute.model.arrays import Floats, Indices

ABSENT = -1  # a column that is fixed at 0, or a row that is left out


class MipBuilder:
    """A minimisation over columns from 0 to their upper bounds.

    The methods broadcast their arguments, and give the numbers of new columns and rows as arrays of
    the same shape.
    """

    def __init__(self) -> None:
        self.costs, self.upper, self._integer = np.zeros(0), np.zeros(0), np.zeros(0, bool)
        self._rhs, self._equal = np.zeros(0), np.zeros(0, bool)
        self._entries: list[tuple[Indices, Indices, Floats]] = []

    def add_columns(self, upper: Any, costs: Any = 0.0, *, integer: bool = False) -> Indices:
        upper, costs = np.broadcast_arrays(upper, costs)
        numbers, present = np.full(upper.shape, ABSENT), upper > 0
        numbers[present] = len(self.costs) + np.arange(np.count_nonzero(present))
        self.costs = np.r_[self.costs, costs[present]]
        self.upper = np.r_[self.upper, upper[present]]
        self._integer = np.r_[self._integer, np.full(np.count_nonzero(present), integer)]
        return numbers

    def add_rows(self, shape: Any, rhs: Any = 0.0, *, equal: bool = False) -> Indices:
        """Add empty rows of the form `sum >= rhs`, or `sum == rhs`. `add_terms` fills them."""
        rhs = np.broadcast_to(rhs, shape)
        numbers: Indices = len(self._rhs) + np.arange(rhs.size).reshape(shape)
        self._rhs = np.r_[self._rhs, rhs.ravel()]
        self._equal = np.r_[self._equal, np.full(rhs.size, equal)]
        return numbers

    def add_terms(self, rows: Any, columns: Any, weights: Any = 1.0) -> None:
        rows, columns, weights = np.broadcast_arrays(rows, columns, weights)
        kept = (rows != ABSENT) & (columns != ABSENT) & (weights != 0)
        self._entries.append((rows[kept], columns[kept], weights[kept].astype(np.float64)))

    def relaxation(self) -> tuple[Relaxation, int]:
        """Give the linear relaxation, and how many rows it has."""
        relaxation, equations, others = Relaxation(self.costs, self.upper), *self._rows()
        relaxation.add_rows(equations, equal=True)
        relaxation.add_rows(others)
        return relaxation, len(equations) + len(others)

    def branch_and_cut(self, proof: Proof) -> BranchAndCut:
        model = BranchAndCut(proof, 0.0, float(self.costs.max(initial=1.0)))
        changes = np.flatnonzero(np.diff(self._integer)) + 1
        for start, stop in pairwise([0, *changes.tolist(), len(self.costs)]):
            kind = "I" if self._integer[start:stop].any() else "C"
            model.add_columns(self.costs[start:stop], self.upper[start:stop], kind=kind)
        equations, others = self._rows()
        model.add_rows(equations, equal=True)
        model.add_rows(others)
        return model

    def _rows(self) -> tuple[list[Cut], list[Cut]]:
        """Give the equations and the inequalities, without the empty rows that always hold."""
        rows, columns, weights = (np.concatenate(p) for p in zip(*self._entries, strict=True))
        matrix = csr_array((weights, (rows, columns)), (len(self._rhs), len(self.costs)))
        matrix.eliminate_zeros()
        equations, others = list[Cut](), list[Cut]()
        spans, indices = pairwise(matrix.indptr.tolist()), matrix.indices.astype(np.intp)
        for (a, b), rhs, equal in zip(spans, self._rhs.tolist(), self._equal, strict=True):
            if a < b or rhs > 0 or (equal and rhs):
                (equations if equal else others).append(Cut(indices[a:b], matrix.data[a:b], rhs))
        return equations, others
