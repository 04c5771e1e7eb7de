"""Estimates the reduced costs of many columns cheaply, so that SCIP need only see a few."""

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, hstack, identity, vstack
from scipy.sparse.linalg import lsqr
from threadpoolctl import ThreadpoolController

from cooproute.model.arrays import Floats
from cooproute.model.columns import Columns
from cooproute.setcover.matrices import Sparse, fleet_limits, incidence
from cooproute.setcover.rules import CoverRules

# The weights of the entropy term in successive rounds, as shares of a solution's cost per task.
SMOOTHING = (0.1, 0.02)
ITERATIONS = 40

# In a user's own program BLAS may have threads, which on busy cores slow this down tenfold.
_LIBRARIES = ThreadpoolController()


def reduced_costs(columns: Columns, rules: CoverRules, upper: float) -> Floats:
    """Give reduced costs from the duals of the partitioning LP, smoothed by an entropy term.

    The simplex method stalls on these very degenerate models, and its extreme duals rank columns
    badly. The smoothed dual takes a few dozen matrix products, and its optimum is central. `upper`
    is the cost of the best known solution.
    """
    matrix, costs, demands = incidence(columns, rules), columns.costs, 1.0 * rules.demands
    per_task = upper / demands.sum()
    if rules.slack_costs is not None:
        # A large prize that no route wins says nothing about the differences between routes.
        per_task = min(per_task, np.abs(costs).sum() / max(1, matrix.nnz))
    with _LIBRARIES.limit(limits=1):
        duals = np.minimum(_fit(matrix, costs), rules.slacks)
        highest = None
        if rules.type_limits is not None:
            marks, limits = fleet_limits(columns, rules)
            # Dividing by the root gives a limit's dual the same curvature as a task's.
            weights = 1 / np.sqrt(limits.clip(1))
            matrix = csr_array(hstack([matrix, marks * weights]))
            demands, duals = np.r_[demands, limits * weights], np.r_[duals, 0 * weights]
            highest = np.r_[np.full(rules.rows, np.inf), 0 * weights]
        if len(optional := np.flatnonzero(np.isfinite(rules.slacks))):
            # A slack is a column that covers only its own row.
            matrix = csr_array(vstack([matrix, csr_array(identity(len(demands)))[optional]]))
            costs = np.r_[costs, rules.slacks[optional]]
        for share in SMOOTHING:
            unit = share * (per_task or 1.0)
            duals = unit * _maximise_dual(matrix, costs / unit, demands, duals / unit, highest)
    return np.asarray(costs - matrix @ duals)[: len(columns)]


def _fit(matrix: Sparse, costs: Floats) -> Floats:
    return np.asarray(lsqr(matrix, costs, iter_lim=30)[0])


def _maximise_dual(
    matrix: Sparse, costs: Floats, demands: Floats, duals: Floats, highest: Floats | None
) -> Floats:
    transposed = matrix.T

    def loss(trial: Floats) -> tuple[float, Floats]:
        profits = matrix @ trial - costs
        uses = np.exp(profits.clip(-30, 0))
        return float(
            uses.sum() + profits.clip(0).sum() - demands @ trial
        ), transposed @ uses - demands

    bounds = None if highest is None else Bounds(-np.inf, highest)
    found = minimize(
        loss, duals, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": ITERATIONS}
    )
    return np.asarray(found.x)
