"""Estimates the reduced costs of many columns cheaply, so that SCIP need only see a few."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, eye_array, hstack, vstack
from scipy.sparse.linalg import lsqr
from threadpoolctl import ThreadpoolController

from cooproute.model.arrays import Floats, Indices
from cooproute.model.columns import Columns
from cooproute.setcover.matrices import Sparse, fleet_limits, incidence
from cooproute.setcover.rules import CoverRules

# For each round, the weight of the entropy term, as a share of a solution's cost per task, and the
# most iterations. The duals of a tight fleet lie far from the first estimate, and need more.
ROUNDS = ((0.1, 40), (0.02, 40))
FLEET_ROUNDS = ((0.5, 100), (0.1, 100), (0.02, 100))

# In a user's own program BLAS may have threads, which on busy cores slow this down tenfold.
_LIBRARIES = ThreadpoolController()


class _Dual(NamedTuple):
    matrix: Sparse  # [column, constraint]
    costs: Floats
    demands: Floats
    bounds: Bounds | None = None


def reduced_costs(columns: Columns, rules: CoverRules, upper: float) -> Floats:
    """Give reduced costs from the duals of the partitioning LP, smoothed by an entropy term.

    The simplex method stalls on these very degenerate models, and its extreme duals rank columns
    badly. The smoothed dual takes a few dozen matrix products, and its optimum is central. `upper`
    is the cost of the best known solution.
    """
    matrix, costs = incidence(columns, rules), columns.costs
    dual = _Dual(matrix, costs, rules.demands.astype(float))
    per_task = upper / int(rules.demands.sum())
    if rules.type_limits is not None:
        dual = _with_limits(dual, *fleet_limits(columns, rules))
    if rules.slack_costs is not None:
        dual = _with_slacks(dual, rules.slack_costs)
        # A large prize that no route wins says nothing about the differences between routes.
        per_task = min(per_task, np.abs(costs).sum() / max(1, matrix.nnz))
    with _LIBRARIES.limit(limits=1):
        duals = np.zeros(len(dual.demands))
        duals[: rules.rows] = np.minimum(lsqr(matrix, costs, iter_lim=30)[0], rules.slacks)
        for share, iterations in ROUNDS if rules.type_limits is None else FLEET_ROUNDS:
            unit = share * (per_task or 1.0)
            duals = unit * _maximise(
                dual._replace(costs=dual.costs / unit), duals / unit, iterations
            )
    return np.asarray(dual.costs - dual.matrix @ duals)[: len(columns)]


def _with_limits(dual: _Dual, marks: Sparse, limits: Indices) -> _Dual:
    """Add the limits on vehicles. They are upper limits, so their duals are at most 0."""
    # Dividing by the root gives a limit's dual about the same curvature as a task's.
    weights = 1 / np.sqrt(limits.clip(1))
    matrix = csr_array(hstack([dual.matrix, marks * weights]))
    highest = np.r_[np.full(len(dual.demands), np.inf), np.zeros(len(limits))]
    return _Dual(matrix, dual.costs, np.r_[dual.demands, limits * weights], Bounds(ub=highest))


def _with_slacks(dual: _Dual, slack_costs: Floats) -> _Dual:
    """Add for each optional row a column that covers only that row."""
    optional = np.flatnonzero(np.isfinite(slack_costs))
    matrix = csr_array(vstack([dual.matrix, eye_array(len(dual.demands), format="csr")[optional]]))
    return dual._replace(matrix=matrix, costs=np.r_[dual.costs, slack_costs[optional]])


def _maximise(dual: _Dual, start: Floats, iterations: int) -> Floats:
    matrix, costs, demands, bounds = dual
    transposed = matrix.T

    def loss(trial: Floats) -> tuple[float, Floats]:
        profits = matrix @ trial - costs
        uses = np.exp(profits.clip(-30, 0))
        return float(
            uses.sum() + profits.clip(0).sum() - demands @ trial
        ), transposed @ uses - demands

    found = minimize(
        loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": iterations}
    )
    return np.asarray(found.x)
