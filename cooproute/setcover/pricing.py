"""Estimates the reduced costs of many columns cheaply, so that SCIP need only see a few."""

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.sparse.linalg import lsqr
from threadpoolctl import ThreadpoolController

from cooproute.model.arrays import Floats, Indices
from cooproute.model.columns import Columns
from cooproute.setcover.rules import CoverRules

# The weights of the entropy term in successive rounds, as shares of a solution's cost per task.
SMOOTHING = (0.1, 0.02)
ITERATIONS = 40

# In a user's own program BLAS may have threads, which on busy cores slow this down tenfold.
_LIBRARIES = ThreadpoolController()


def incidence(columns: Columns, rules: CoverRules) -> "csr_array[np.float64]":
    """Give a matrix with a row for each column, marking the tasks that it serves."""
    tasks = rules.row_of[columns.visits].astype(np.int32)
    pointers = np.r_[0, np.cumsum(columns.sizes)].astype(np.int32)
    return csr_array((np.ones(len(tasks)), tasks, pointers), (len(columns), rules.rows))


def reduced_costs(columns: Columns, rules: CoverRules, upper: float) -> Floats:
    """Give reduced costs from the duals of the partitioning LP, smoothed by an entropy term.

    The simplex method stalls on these very degenerate models, and its extreme duals rank columns
    badly. The smoothed dual takes a few dozen matrix products, and its optimum is central. `upper`
    is the cost of the best known solution.
    """
    matrix, costs = incidence(columns, rules), columns.costs
    with _LIBRARIES.limit(limits=1):
        duals: Floats = lsqr(matrix, costs, iter_lim=30)[0]
        for share in SMOOTHING:
            unit = share * (upper / int(rules.demands.sum()) or 1.0)
            duals = unit * _maximise_dual(matrix, costs / unit, rules.demands, duals / unit)
    return np.asarray(costs - matrix @ duals)


def _maximise_dual(
    matrix: "csr_array[np.float64]", costs: Floats, demands: Indices, duals: Floats
) -> Floats:
    transposed = matrix.T

    def loss(trial: Floats) -> tuple[float, Floats]:
        profits = matrix @ trial - costs
        uses = np.exp(profits.clip(-30, 0))
        return float(
            uses.sum() + profits.clip(0).sum() - demands @ trial
        ), transposed @ uses - demands

    found = minimize(loss, duals, jac=True, method="L-BFGS-B", options={"maxfun": ITERATIONS})
    return np.asarray(found.x)
