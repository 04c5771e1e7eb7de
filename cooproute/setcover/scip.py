"""The set-covering model on SCIP."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from cooproute.model.arrays import Indices
from cooproute.model.columns import Columns
from cooproute.scip import new_model, optimize, scale_for
from cooproute.setcover.pricing import incidence
from cooproute.setcover.rules import CoverRules

# Where a run must repeat exactly, SCIP is limited by a count and not by the clock.
NODE_LIMIT = 50


@dataclass(frozen=True)
class Cover:
    chosen: Indices
    solved: bool  # to optimality
    effort: float  # the share of the time limit or node limit that the solve took


def solve_cover(
    columns: Columns, rules: CoverRules, start: Indices, seconds: float, stopped: Callable[[], bool]
) -> Cover:
    """Find the cheapest cover, starting from the known cover `start`.

    If `seconds` is infinite, the branch-and-bound nodes are limited instead.
    """
    model, scale = new_model(), scale_for(float(columns.costs[start].sum()))
    max_uses = int(rules.demands.max())  # a route may be chosen as often as a task is needed
    uses = [
        model.addVar(vtype="B" if max_uses == 1 else "I", ub=max_uses, obj=cost * scale)
        for cost in columns.costs.tolist()
    ]
    by_task = incidence(columns, rules).T.tocsr()
    # Tasks that always share a route give identical rows, so only one of those is added.
    rows = zip(np.split(by_task.indices, by_task.indptr[1:-1]), rules.demands.tolist(), strict=True)
    for (_, demand), row in {(row.tobytes(), demand): row for row, demand in rows}.items():
        served = quicksum(uses[column] for column in row.tolist())
        model.addCons(served == demand if rules.partition else served >= demand)
    if rules.max_columns is not None:
        model.addCons(quicksum(uses) <= rules.max_columns)
    warm = model.createSol()
    for column, times in Counter(start.tolist()).items():
        model.setSolVal(warm, uses[column], times)
    model.addSol(warm)
    _configure(model, seconds)
    optimize(model, stopped)
    chosen = start
    if model.getNSols():
        best = model.getBestSol()
        chosen = np.repeat(np.arange(len(uses)), [round(best[use]) for use in uses])
    effort = (
        model.getNNodes() / NODE_LIMIT if math.isinf(seconds) else model.getSolvingTime() / seconds
    )
    return Cover(chosen, model.getStatus() == "optimal", effort)


def _configure(model: Model, seconds: float) -> None:
    # These models are small and short-lived, so only plain branching is worth its time.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("conflict/enable", False)
    model.setParam("branching/pscost/priority", 100_000)
    if math.isinf(seconds):
        model.setParam("limits/totalnodes", NODE_LIMIT)
    else:
        model.setParam("limits/time", seconds)
