"""The constraints of the set-covering model, as matrices with a row for each column."""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, hstack

from cooproute.model.arrays import Indices
from cooproute.model.columns import Columns
from cooproute.setcover.rules import CoverRules

Sparse: TypeAlias = "csr_array[np.float64]"


def incidence(columns: Columns, rules: CoverRules) -> Sparse:
    """Mark the tasks that each column serves."""
    return _marks(columns, rules, 0, rules.rows)


def fleet_limits(columns: Columns, rules: CoverRules) -> tuple[Sparse, Indices]:
    """Mark the limits on vehicles that each column counts towards, and give those limits."""
    by_type = np.empty(0, np.intp) if rules.type_limits is None else rules.type_limits
    types = _marks(columns, rules, rules.rows + 1, len(by_type))
    marks = csr_array(hstack([types, csr_array(np.ones((len(columns), 1)))]))
    limits = np.r_[by_type, -1 if rules.max_columns is None else rules.max_columns]
    limited = np.flatnonzero(limits >= 0)
    return marks[:, limited], limits[limited]


def cover_cost(cover: Columns, rules: CoverRules) -> float:
    """Give the cost of the columns, and of the optional rows that they leave uncovered."""
    missing = (rules.demands - incidence(cover, rules).sum(axis=0)).clip(0)
    optional = np.isfinite(rules.slacks)
    return float(cover.costs.sum() + (missing[optional] * rules.slacks[optional]).sum())


def _marks(columns: Columns, rules: CoverRules, first: int, count: int) -> Sparse:
    """Mark the `count` values of `row_of` from `first` on."""
    values = rules.row_of[columns.visits].astype(np.int32) - np.int32(first)
    kept = (values >= 0) & (values < count)
    pointers = np.r_[0, np.cumsum(kept)][np.r_[0, np.cumsum(columns.sizes)]].astype(np.int32)
    return csr_array((np.ones(pointers[-1]), values[kept], pointers), (len(columns), count))
