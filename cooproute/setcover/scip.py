"""The set-covering model on SCIP."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from cooproute.model.arrays import Indices
from cooproute.model.columns import Columns
from cooproute.setcover.pricing import incidence
from cooproute.setcover.rules import Rules

# Where a run must repeat exactly, SCIP is limited by a count and not by the clock.
NODES = 50


@dataclass(frozen=True)
class Cover:
    chosen: Indices
    solved: bool  # to optimality
    effort: float  # the share of the allowance that it took


def solve_cover(
    columns: Columns, rules: Rules, start: Indices, seconds: float, stopped: Callable[[], bool]
) -> Cover:
    """Find the cheapest cover, from the known one `start`. Infinite `seconds` limits the nodes."""
    model = Model()
    model.hideOutput()
    # SCIP's tolerances suit costs of moderate size.
    scale = 10.0 ** -math.floor(math.log10(max(columns.costs[start].sum(), 1e-300)) - 4)
    scale = 1.0 if 1e-3 <= scale <= 10 or scale > 1e200 else scale
    uses = [model.addVar(vtype="B", obj=cost * scale) for cost in columns.costs.tolist()]
    serving = incidence(columns, rules).T.tocsr()
    # Tasks that always travel together give the same row, and once is enough.
    rows = np.split(serving.indices, serving.indptr[1:-1])
    for row in {row.tobytes(): row for row in rows}.values():
        served = quicksum(uses[column] for column in row.tolist())
        model.addCons(served == 1 if rules.partition else served >= 1)
    if rules.most_columns is not None:
        model.addCons(quicksum(uses) <= rules.most_columns)
    warm = model.createSol()
    for column in start:
        model.setSolVal(warm, uses[column], 1.0)
    model.addSol(warm)
    _configure(model, seconds)
    _optimize(model, stopped)
    best = model.getBestSol() if model.getNSols() else None
    chosen = start if best is None else np.flatnonzero([best[use] > 0.5 for use in uses])
    effort = model.getNNodes() / NODES if math.isinf(seconds) else model.getSolvingTime() / seconds
    return Cover(chosen, model.getStatus() == "optimal", effort)


def _configure(model: Model, seconds: float) -> None:
    # These models are small and short-lived: only plain branching repays its time.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("conflict/enable", False)
    model.setParam("misc/usesymmetry", 0)
    model.setParam("branching/pscost/priority", 100_000)
    model.setParam("misc/catchctrlc", False)
    if math.isinf(seconds):
        model.setParam("limits/totalnodes", NODES)
    else:
        model.setParam("limits/time", seconds)


def _optimize(model: Model, stopped: Callable[[], bool]) -> None:
    """Solve in a second thread, so that this one can hear the master and interrupt."""
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(model.optimizeNogil)
        while wait([solving], timeout=0.02).not_done:
            if stopped():
                model.interruptSolve()
        solving.result()
