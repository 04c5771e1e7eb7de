"""Branch-and-cut on SCIP, which can pause and which raises a proof's bound as it goes."""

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

NODES_PER_STEP = 2  # Branch-and-bound nodes between pauses, in a run that is limited by steps.
# SCIP loses work when it is interrupted, so it runs for at least these times before a pause.
MIN_SECONDS = 0.5
MIN_ROOT_SECONDS = 3.0


class BranchAndCut:
    """Minimises `offset` plus the cost of the columns.

    The objective is scaled by the best known cost. If there is none, it is scaled by
    `fallback_cost`, and the model can find solutions or prove infeasibility, but gives no bound.
    """

    def __init__(self, proof: Proof, offset: float, fallback_cost: float) -> None:
        self._proof, self._offset = proof, offset
        self._has_incumbent = math.isfinite(proof.best)
        reference = proof.best - offset if self._has_incumbent else fallback_cost
        self._scaling = Scaling(reference, proof.resolution.step)
        self._variables: list[Any] = []
        self._model = model = new_model(for_proof=True)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)  # The search supplies the solutions.
        # SCIP cannot branch on multi-aggregated variables.
        model.setParam("presolving/donotmultaggr", True)
        # SCIP's general-purpose cuts slow these models more than they help.
        for name in model.getParams():
            if name.startswith("separating/") and name.endswith("/freq"):
                model.setParam(name, -1)
        model.setParam("separating/maxstallroundsroot", 5)
        model.setParam("branching/relpscost/maxreliable", 2)

    def add_columns(
        self, costs: Floats, upper: Floats, *, priority: int = 0, kind: str = "I"
    ) -> Indices:
        """Add columns of SCIP's type `kind`, and give their numbers.

        Those of a higher priority are branched on first. A column whose upper bound is 0 gets a
        number but no variable.
        """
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
        """Add inequalities or equations. SCIP may drop `removable` ones from the LP while slack."""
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
        """Solve, and add each better solution to `proof.found` if `routes_of` is given.

        `separate` must cut off every integer point that is not a solution. It is called in another
        thread.
        """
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
                bound = min(limit, dual / scaling.factor + self._offset)
                proof.raise_to(bound, scaling.error)
                if status == "optimal" and (loss := self._integrality_loss()) > 0:
                    proof.raise_to(bound + loss, scaling.error + loss)
            yield
            if status in ("optimal", "infeasible"):
                return

    def _integrality_loss(self) -> float:
        """Give how much SCIP's optimum undercuts its true cost, by values such as 0.999999999.

        The bound stays as it is, but a proof may allow for this gap too.
        """
        solution = self._model.getBestSol()
        integers = (v for v in self._variables if v is not None and v.vtype() != "CONTINUOUS")
        loss = sum(v.getObj() * (round(solution[v]) - solution[v]) for v in integers)
        return float(loss / self._scaling.factor)
