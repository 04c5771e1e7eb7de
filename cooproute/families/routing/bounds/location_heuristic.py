"""The location-based heuristic of Bode et al. (2014, 3.2): partition first, route next."""

from collections.abc import Callable, Iterator

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.families.routing.bounds.capacity import in_vehicles, vehicles_for
from cooproute.families.shared.search.candidates import candidate
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.route_pool import new_route_pool
from cooproute.heuristics.route.sequences import join_routes
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.budget import Allowance, Budget
from cooproute.parallel.protocol import Candidate
from cooproute.scip import new_model, optimize

MAX_TASKS = 60  # The model has a column for each pair of tasks.
MAX_NODES = 30
# If a solution is further above the bound than this, its concentrators become tabu.
TABU_GAP = 0.05
STEPS_PER_TASK = 100  # of the annealing that orders a group's tasks


def location_based_solutions(
    data: Tasks, bound: float, rng: np.random.Generator, stopped: Callable[[], bool]
) -> Iterator[Candidate | None]:
    """Yield a solution for each new set of concentrators, or None where it breaks a limit."""
    if task_count(data) > MAX_TASKS or data.vehicles == 1:
        return
    visits, firsts = np.arange(data.depot, dtype=np.uint32), data.first[:-1]
    between = legs(data.costs, visits[:, None], visits) - data.extent[:-1] - data.extent[:-1, None]
    distance = np.minimum.reduceat(np.minimum.reduceat(between, firsts), firsts, axis=1).clip(min=0)
    load = in_vehicles(data.demand[firsts], data.capacity)
    model = ConcentratorLocation(
        distance, load, data.vehicles if data.longest else vehicles_for(load)
    )
    while groups := model.partition(stopped):
        routes = [_ordered(data, firsts[group], rng) for group in groups]
        yield (found := candidate(data, join_routes(data, routes)))
        model.diversify(tabu=found is None or found.cost > bound * (1 + TABU_GAP))


def _ordered(data: Tasks, visits: Ids, rng: np.random.Generator) -> Ids:
    """Order one group's visits by the ALNS, where the paper solves an exact model."""
    if len(visits) == 1:
        return visits
    alone = Subproblem(
        data._replace(vehicles=1), join_routes(data, [visits]), np.zeros(1, np.uint32)
    )
    search = Alns(alone.data, alone.sequence, rng)
    budget = Budget(Allowance(start=0, end=1, steps=STEPS_PER_TASK * len(visits)))
    temperatures = search.calibrate()
    best = search.run(budget, lambda: temperatures.at(budget.spent), new_route_pool())
    return visits if best is None else alone.whole_sequence(best)[:-1]


class ConcentratorLocation:
    """The capacitated concentrator location problem (CCLP), which groups the tasks."""

    def __init__(self, distance: Floats, load: Floats, groups: int) -> None:
        """`distance` is from each concentrator to each task. `load` is in shares of capacity."""
        self._model = model = new_model()
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setParam("branching/pscost/priority", 100_000)
        model.setParam("limits/totalnodes", MAX_NODES)
        model.setParam("limits/gap", 0.05)  # The objective only approximates the routes' cost.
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

    def diversify(self, *, tabu: bool) -> None:
        """Forbid the last set of concentrators or, if `tabu`, each one of them."""
        self._model.freeTransform()
        most = 0 if tabu else len(self._chosen) - 1
        self._model.addCons(quicksum(self._open[task] for task in self._chosen) <= most)
