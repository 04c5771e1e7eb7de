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
NODES = 50


@dataclass(frozen=True)
class Cover:
    chosen: Indices
    solved: bool  # to optimality
    effort: float  # the share of the allowance that it took


def solve_cover(
    columns: Columns, rules: CoverRules, start: Indices, seconds: float, stopped: Callable[[], bool]
) -> Cover:
    """Find the cheapest cover, from the known one `start`. Infinite `seconds` limits the nodes."""
    model, scale = new_model(), scale_for(float(columns.costs[start].sum()))
    most = int(rules.demands.max())  # times that the same route may be of use
    uses = [
        model.addVar(vtype="B" if most == 1 else "I", ub=most, obj=cost * scale)
        for cost in columns.costs.tolist()
    ]
    serving = incidence(columns, rules).T.tocsr()
    # Tasks that always travel together give the same row, and once is enough.
    rows = zip(np.split(serving.indices, serving.indptr[1:-1]), rules.demands.tolist(), strict=True)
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
    effort = model.getNNodes() / NODES if math.isinf(seconds) else model.getSolvingTime() / seconds
    return Cover(chosen, model.getStatus() == "optimal", effort)


def _configure(model: Model, seconds: float) -> None:
    # These models are small and short-lived: only plain branching repays its time.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("conflict/enable", False)
    model.setParam("branching/pscost/priority", 100_000)
    if math.isinf(seconds):
        model.setParam("limits/totalnodes", NODES)
    else:
        model.setParam("limits/time", seconds)
