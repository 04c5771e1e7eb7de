"""A branch-and-cut on SCIP that feeds a proof, a little at a time."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.exact.cut import Cut
from cooproute.exact.lazy import enforce_lazily, values_of
from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.exact.resolution import Scaling
from cooproute.model.arrays import Floats, Indices
from cooproute.scip import new_model, optimize

NODES_PER_STEP = 2  # between pauses, in a run that must repeat
MIN_SECONDS = 0.5  # seconds between pauses at least, since SCIP loses work when it is interrupted
MIN_ROOT_SECONDS = 3.0


class BranchAndCut:
    """Minimises `offset` plus the cost of whole-numbered columns.

    The model is scaled by the best known cost. Without one it can only prove infeasibility.
    """

    def __init__(self, proof: Proof, offset: float, fallback_cost: float) -> None:
        self._proof, self._offset = proof, offset
        self._has_incumbent = math.isfinite(proof.best)
        reference = proof.best - offset if self._has_incumbent else fallback_cost
        self._scaling = Scaling(reference, proof.resolution.step)
        self._variables: list[Any] = []
        self._model = model = new_model(for_proof=True)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)  # the search brings the solutions
        model.setParam("presolving/donotmultaggr", True)  # SCIP could not branch on those
        for name in model.getParams():  # general cuts slow these models more than they help
            if name.startswith("separating/") and name.endswith("/freq"):
                model.setParam(name, -1)
        model.setParam("separating/maxstallroundsroot", 5)
        model.setParam("branching/relpscost/maxreliable", 2)

    def add_columns(
        self, costs: Floats, upper: Floats, *, priority: int = 0, kind: str = "I"
    ) -> Indices:
        """Add columns, and give their numbers. Those of a higher priority are branched on first."""
        scaled = self._scaling.scaled(costs, integer=kind != "C")
        for cost, ub in zip(scaled.tolist(), upper.tolist(), strict=True):
            variable = self._model.addVar(vtype=kind, ub=ub, obj=cost) if ub else None
            if variable is not None and priority:
                self._model.chgVarBranchPriority(variable, priority)
            self._variables.append(variable)
        return np.arange(len(self._variables) - len(costs), len(self._variables))

    def add_rows(
        self, cuts: Iterable[Cut], *, equal: bool = False, removable: bool = False
    ) -> None:
        for columns, weights, rhs in cuts:
            pairs = zip(columns.tolist(), weights.tolist(), strict=True)
            total = quicksum(w * v for c, w in pairs if (v := self._variables[c]) is not None)
            self._model.addCons(
                total == rhs if equal else total >= rhs, removable=removable, dynamic=removable
            )

    def run(
        self,
        separate: Callable[[Floats], list[Cut]] | None,
        routes_of: Callable[[Floats], Routes] | None = None,
    ) -> Resumable:
        """`separate` must cut off every false whole solution. It is called in another thread."""
        model, proof, scaling = self._model, self._proof, self._scaling
        beyond_root, limit, reported = separate is None, math.inf, math.inf

        def watch(values: Floats, relaxed: bool) -> list[Cut]:
            nonlocal beyond_root
            beyond_root = beyond_root or (relaxed and model.getDepth() > 0)
            return separate(values) if separate else []

        def paused() -> bool:
            min_seconds = MIN_SECONDS if beyond_root else MIN_ROOT_SECONDS
            return timed and proof.budget.seconds > min_seconds and proof.budget.over()

        if separate:
            enforce_lazily(model, self._variables, watch, ageing=True)
        while not proof.closed:
            budget, timed = proof.budget, math.isfinite(proof.budget.allowance.seconds)
            if proof.cutoff < limit:
                limit = proof.cutoff
                model.setObjlimit((limit - self._offset) * scaling.factor)
            if not timed:
                model.setParam("limits/totalnodes", model.getNTotalNodes() + NODES_PER_STEP)
            optimize(model, budget.stopped, paused)
            if routes_of and model.getNSols() and model.getSolObjVal(model.getBestSol()) < reported:
                reported = model.getSolObjVal(model.getBestSol())
                proof.found.append(routes_of(values_of(model, self._variables, model.getBestSol())))
            status, dual = model.getStatus(), model.getDualbound()
            if status == "infeasible":
                proof.raise_to(limit, scaling.error)
            elif self._has_incumbent and not model.isInfinity(abs(dual)):
                proof.raise_to(min(limit, dual / scaling.factor + self._offset), scaling.error)
            yield
            if status in ("optimal", "infeasible"):
                return
