"""Between the pool's solutions and those that users see and store."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cooproute.families.shared.search.candidates import candidate, serves_each_task_once
from cooproute.families.shared.search.family import RoutingFamily
from cooproute.families.shared.tasks.source import TaskSource
from cooproute.heuristics.route.neighbours import kernel_variant
from cooproute.heuristics.route.tasks import route_keys, task_count
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.model.solution import Route, Solution
from cooproute.parallel.protocol import Candidate


class TaskAdapter:
    def __init__(self, tasks: TaskSource, *, prove: bool = False, rtr: RtrSettings = DRAWN) -> None:
        self.tasks = tasks
        self.family = RoutingFamily(tasks, prove, rtr)

    def why_infeasible(self) -> str | None:
        return self.tasks.why_infeasible()

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        data = self.tasks.data
        # Subproblems and shortest paths use the first variant, whatever the problem's size.
        variants = ["matrix", kernel_variant(data), *["separation"] * bounds]
        return [] if self.proven_optimum() else variants

    def proven_optimum(self) -> Candidate | None:
        """Try every solution of a problem that has at most one task."""
        data = self.tasks.data
        if task_count(data) > 1:
            return None
        routes = [[visit, data.depot] for visit in range(data.depot)] or [[]]
        found = (candidate(data, np.array(route, np.uint32)) for route in routes)
        best = min(filter(None, found), key=lambda solution: solution.cost, default=None)
        # On streets, rounding may have hidden a shorter path.
        graph = self.tasks.mixed_graph if task_count(data) else None
        return None if best and graph and not graph.resolution.can_prove(best.cost) else best

    def solution(self, found: Candidate) -> Solution:
        # The search's cost is its legs plus an offset, and the two may nearly cancel.
        precision = 1e-12 * float(np.abs(self.tasks.data.service).sum())
        routes = self.tasks.routes(found.code)
        return Solution(routes=routes, cost=found.cost, cost_precision=precision)

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        return candidate(self.tasks.data, self.tasks.sequence(routes))

    def stored(self, code: Ids) -> Ids:
        return np.asarray(self.tasks.codes[code])

    def restored_columns(self, stored: Columns) -> Columns:
        visits = self._visits(stored.visits)
        return replace(
            stored, visits=visits, keys=route_keys(self.tasks.data, visits, stored.sizes)
        )

    @cached_property
    def _by_code(self) -> Ids:
        return np.argsort(self.tasks.codes).astype(np.uint32)

    def _visits(self, stored: Ids) -> Ids:
        places = np.searchsorted(self.tasks.codes, stored, sorter=self._by_code)
        return np.asarray(self._by_code[places.clip(max=self.tasks.data.depot)])

    def restored(self, stored: Ids) -> Candidate | None:
        data, codes = self.tasks.data, self.tasks.codes
        visits = self._visits(stored)
        whole = serves_each_task_once(data, visits) and (visits[-1:] == data.depot).all()
        return candidate(data, visits) if whole and np.array_equal(codes[visits], stored) else None
