"""Converts between the routing search's sequences and the routes that users see and store."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from cooproute.families.shared.adapter import Adapter
from cooproute.families.shared.search.candidates import candidate, is_whole
from cooproute.families.shared.search.family import TaskFamily
from cooproute.families.shared.tasks.source import TaskSource
from cooproute.heuristics.route.neighbours import kernel_variant
from cooproute.heuristics.route.sequences import route_count
from cooproute.heuristics.route.tasks import route_keys, task_count
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns
from cooproute.model.solution import Route, Solution
from cooproute.parallel.protocol import Candidate

if TYPE_CHECKING:
    from cooproute.families.shared.tasks.fleet_tasks import FleetTasks


class TaskAdapter(Adapter):
    family: TaskFamily

    def __init__(self, tasks: TaskSource, family: TaskFamily | None = None) -> None:
        self.tasks, self.family = tasks, family or TaskFamily(tasks)

    def why_infeasible(self) -> str | None:
        return self._reason

    @cached_property
    def _reason(self) -> str | None:
        return self.tasks.why_infeasible()

    def heuristic_names(self) -> list[str]:
        # Which of them suit a problem depends on its distances, which an infeasible one may lack.
        return self.family.all_heuristics() if self._reason else super().heuristic_names()

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        data = self.tasks.data
        # Subproblems and shortest paths use the matrix variant, whatever the problem's size.
        variants = ["matrix", kernel_variant(data), *["separation"] * bounds]
        if data.rules:
            variants.remove("matrix")
        variants += self.family.more_kernels()
        return [] if self.proven_optimum() else variants

    def proven_optimum(self) -> Candidate | None:
        """Try every solution of a problem that has at most one task."""
        data = self.tasks.data
        if data.rules:
            # Serving nothing is best if nothing can be served, or if routes are to be saved first.
            is_best = data.vehicles == 0 or data.rules.route_charge > 0
            return candidate(data, np.empty(0, np.uint32)) if is_best else None
        if task_count(data) > 1:
            return None
        routes = [[visit, data.depot] for visit in range(data.depot)] or [[]]
        found = (candidate(data, np.array(route, np.uint32)) for route in routes)
        return min(filter(None, found), key=lambda solution: solution.cost, default=None)

    def solution(self, found: Candidate) -> Solution:
        if self.tasks.data.rules:
            return cast("FleetTasks", self.tasks).solution(found.code)
        # The search's cost is its legs plus an offset, and the two may nearly cancel.
        precision = 1e-12 * float(np.abs(self.tasks.data.service).sum())
        routes = self.tasks.routes(found.code)
        return Solution(routes=routes, cost=found.cost, cost_precision=precision)

    def reported(self, found: Candidate) -> float:
        data = self.tasks.data
        charge = data.rules.route_charge if data.rules else 0.0
        return found.cost - charge * route_count(data, found.code) if charge else found.cost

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
        return np.asarray(self._by_code[places.clip(max=len(self.tasks.codes) - 1)])

    def restored(self, stored: Ids) -> Candidate | None:
        data, codes = self.tasks.data, self.tasks.codes
        visits = self._visits(stored)
        whole = np.array_equal(codes[visits], stored) and is_whole(data, visits)
        return candidate(data, visits) if whole else None
