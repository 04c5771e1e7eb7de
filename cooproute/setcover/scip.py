"""The set-covering model on SCIP."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from cooproute.model.arrays import Indices
from cooproute.model.columns import Columns
from cooproute.scip import new_model, optimize, scale_for
from cooproute.setcover.matrices import Sparse, cover_cost, fleet_limits, incidence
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
    """Find the cheapest cover, starting from the known cover `start`, which may be empty.

    If `seconds` is infinite, the branch-and-bound nodes are limited instead.
    """
    model, scale = new_model(), scale_for(cover_cost(columns.take(start), rules))
    max_uses = int(rules.demands.max())  # a route may be chosen as often as a task is needed
    uses = [
        model.addVar(vtype="B" if max_uses == 1 else "I", ub=max_uses, obj=cost * scale)
        for cost in columns.costs.tolist()
    ]
    known = Counter(start.tolist())
    values = [(uses[column], times) for column, times in known.items()]
    for row, demand, slack_cost in _distinct_rows(columns, rules):
        served = quicksum(uses[column] for column in row)
        if slack_cost < math.inf:
            slack = model.addVar(vtype="I", ub=demand, obj=slack_cost * scale)
            values.append((slack, max(0, demand - sum(known[column] for column in row))))
            served += slack
        model.addCons(served == demand if rules.partition else served >= demand)
    marks, limits = fleet_limits(columns, rules)
    for row, limit in zip(_columns_by_row(marks), limits.tolist(), strict=True):
        model.addCons(quicksum(uses[column] for column in row) <= limit)
    warm = model.createSol()
    for variable, value in values:
        model.setSolVal(warm, variable, value)
    model.addSol(warm)
    _configure(model, seconds)
    optimize(model, stopped)
    chosen = start
    if model.getNSols():
        best = model.getBestSol()
        chosen = np.repeat(np.arange(len(uses)), np.array([round(best[u]) for u in uses], np.intp))
    effort = (
        model.getNNodes() / NODE_LIMIT if math.isinf(seconds) else model.getSolvingTime() / seconds
    )
    return Cover(chosen, model.getStatus() == "optimal", effort)


def _distinct_rows(columns: Columns, rules: CoverRules) -> list[tuple[tuple[int, ...], int, float]]:
    """List each row's columns, demand and slack cost.

    Tasks that always share a route give identical rows. Those become one, with all their slacks.
    """
    merged = defaultdict[tuple[tuple[int, ...], int], float](float)
    rows = _columns_by_row(incidence(columns, rules))
    for row, demand, cost in zip(rows, rules.demands.tolist(), rules.slacks.tolist(), strict=True):
        merged[row, demand] += cost
    return [(*key, cost) for key, cost in merged.items()]


def _columns_by_row(marks: Sparse) -> list[tuple[int, ...]]:
    by_row = marks.T.tocsr()
    columns = by_row.indices.tolist()
    return [tuple(columns[start:stop]) for start, stop in pairwise(by_row.indptr.tolist())]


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
