"""The location-based start of Bode et al. (2014, 3.2): tasks are grouped around concentrators."""

from collections.abc import Callable

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.model.arrays import Floats, Indices
from cooproute.scip import new_model, optimize

MAX_TASKS = 60  # the model has a column for each pair
NODES = 30


class Concentrators:
    """The capacitated concentrator location problem, solved again for ever new concentrators."""

    def __init__(self, distance: Floats, load: Floats, groups: int) -> None:
        """`distance` is from each concentrator to each task, and `load` is in vehicles."""
        self._model = model = new_model()
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setParam("branching/pscost/priority", 100_000)
        model.setParam("limits/totalnodes", NODES)
        model.setParam("limits/gap", 0.05)  # the objective only approximates the routes' cost
        scaled = 1e3 * distance / (distance.max() or 1.0)
        self._assigned = [[model.addVar(vtype="B", obj=d) for d in row] for row in scaled.tolist()]
        self._open = [row[task] for task, row in enumerate(self._assigned)]
        self._chosen: list[int] = []
        for task, (row, opened) in enumerate(zip(self._assigned, self._open, strict=True)):
            model.addCons(quicksum(other[task] for other in self._assigned) == 1)
            model.addCons(quicksum(q * v for q, v in zip(load, row, strict=True)) <= opened)
            for assigned in row[:task] + row[task + 1 :]:
                model.addCons(assigned <= opened, initial=False)
        model.addCons(quicksum(self._open) == groups)

    def partition(self, stopped: Callable[[], bool]) -> list[Indices] | None:
        model = self._model
        optimize(model, stopped)
        if not model.getNSols():
            return None
        best = model.getBestSol()
        assigned = np.array([[best[v] > 0.5 for v in row] for row in self._assigned])
        self._chosen = np.flatnonzero(assigned.diagonal()).tolist()
        return [np.flatnonzero(assigned[concentrator]) for concentrator in self._chosen]

    def move_on(self, *, tabu: bool) -> None:
        """Forbid the last set of concentrators or, if `tabu`, each one of them."""
        self._model.freeTransform()
        most = 0 if tabu else len(self._chosen) - 1
        self._model.addCons(quicksum(self._open[task] for task in self._chosen) <= most)
