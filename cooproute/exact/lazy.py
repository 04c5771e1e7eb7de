"""Lazy constraints: a SCIP constraint handler that calls a separation routine."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Model, quicksum

from cooproute.exact.cut import Cut
from cooproute.model.arrays import Floats

# The handler runs after those for integrality and for linear constraints.
LOWEST_PRIORITY = -9_000_000


def add_cut(model: Model, variables: Sequence[Any], cut: Cut) -> None:
    terms = zip(cut.columns.tolist(), cut.weights.tolist(), strict=True)
    present = (weight * variables[c] for c, weight in terms if variables[c] is not None)
    model.addCons(quicksum(present) >= cut.rhs)


def values_of(model: Model, variables: Sequence[Any], solution: Any) -> Floats:
    """Read a solution, or the current LP solution if it is None. A variable that is None is 0."""
    return np.array([0.0 if v is None else model.getSolVal(solution, v) for v in variables])


def enforce_lazily(
    model: Model,
    variables: Sequence[Any],
    separate: Callable[[Floats, bool], list[Cut]],
    *,
    ageing: bool = False,
) -> None:
    """Make SCIP ask `separate` for violated cuts.

    `separate` must find a cut for every integer point that violates one. Its second argument is
    True for a solution of the relaxation, whose cuts are added, and False for a point that is only
    being checked. With `ageing`, the cuts of the separation rounds go to SCIP's cut pool, which
    drops those that stay slack.
    """
    handler = _Handler()
    handler.variables, handler.separate, handler.ageing = variables, separate, ageing
    priorities = {"enfopriority": LOWEST_PRIORITY, "chckpriority": LOWEST_PRIORITY}
    model.includeConshdlr(handler, "lazy", "lazy cuts", sepafreq=1, needscons=False, **priorities)
    # Dual reductions assume that the model already has all of its constraints.
    model.setParam("misc/allowstrongdualreds", False)


class _Handler(Conshdlr):  # type: ignore[misc]
    variables: Sequence[Any]
    separate: Callable[[Floats, bool], list[Cut]]
    ageing: bool

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        cuts = self.separate(values_of(self.model, self.variables, solution), False)
        return {"result": SCIP_RESULT.INFEASIBLE if cuts else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self._add_cuts(SCIP_RESULT.FEASIBLE)

    consenfops = consenfolp

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        if not self.ageing:
            return self._add_cuts(SCIP_RESULT.DIDNOTFIND)
        model, variables, result = self.model, self.variables, SCIP_RESULT.DIDNOTFIND
        values = np.array([0.0 if v is None else v.getLPSol() for v in variables])
        for columns, weights, rhs in self.separate(values, True):
            row = model.createEmptyRowUnspec(lhs=rhs, rhs=None, local=False, removable=True)
            model.cacheRowExtensions(row)
            for column, weight in zip(columns.tolist(), weights.tolist(), strict=True):
                if variables[column] is not None:
                    model.addVarToRow(row, variables[column], weight)
            model.flushRowExtensions(row)
            infeasible = model.addCut(row)
            if not infeasible:
                model.addPoolCut(row)
            model.releaseRow(row)
            if infeasible:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        # Without locks, presolving fixes variables that a cut would need, and gives false optima.
        for variable in self.variables:
            if variable is not None:
                own = self.model.getTransformedVar(variable)
                self.model.addVarLocksType(own, kind, positive + negative, positive + negative)

    def _add_cuts(self, otherwise: Any) -> dict[str, Any]:
        cuts = self.separate(values_of(self.model, self.variables, None), True)
        for cut in cuts:
            add_cut(self.model, self.variables, cut)
        return {"result": SCIP_RESULT.CONSADDED if cuts else otherwise}
