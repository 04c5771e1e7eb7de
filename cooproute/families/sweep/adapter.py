"""Converts between the pool's codes and the sweeper's routes that users see and store."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cooproute.families.shared.adapter import Adapter, SideRuns
from cooproute.families.sweep.family import SweepFamily
from cooproute.families.sweep.graph import sweep_graph
from cooproute.families.sweep.problem import SweepProblem
from cooproute.families.sweep.savings import savings_by_changes
from cooproute.families.sweep.walks import Walks, days_of
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.errors import InputError
from cooproute.model.numbers import listed
from cooproute.model.solution import SIDES, Result, Route, Solution, Step
from cooproute.parallel.protocol import Candidate

FINISHING_SHARE = 0.1  # of the time limit, for finding fewer sign changes


class SweepAdapter(Adapter):
    def __init__(
        self, problem: SweepProblem, *, prove: bool = False, savings: bool = False
    ) -> None:
        """`prove` changes nothing here, since sweeping always works for its bound."""
        if savings and not problem._signs.any():
            raise InputError("savings are those of a sweeping problem with today's signs")
        self.compares = savings
        self._problem, self._walks = problem, Walks(*sweep_graph(problem))
        self.family = SweepFamily(self._walks)
        # For a solution's key, an equally short solution that changes fewer signs.
        self._fewer_changes: dict[int, Candidate] = {}

    def why_infeasible(self) -> str | None:
        if not (lost := [self._problem._side_name(*side) for side in self._problem._unreachable()]):
            return None
        return (
            f"no round trip from the depot sweeps {listed(lost)}; "
            "leave them out with --drop-unreachable"
        )

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        return ["sweep", *["separation"] * bounds]

    def proven_optimum(self) -> Candidate | None:
        return None if self._problem._swept.any() else self.candidate(())

    def finishing_seconds(self, limit: float) -> float:
        return min(FINISHING_SHARE * limit, 5.0) if self._has_choice else 0.0

    def recall(self, saved: Solution) -> None:
        """The saved routes join the pool anyway."""

    def finish(self, found: Candidate, budget: Budget) -> None:
        if self._has_choice:
            from cooproute.families.sweep.search.fewest_sign_changes import with_fewer_changes

            self._fewer_changes[found.key] = with_fewer_changes(self._walks, found, budget)

    @property
    def _has_choice(self) -> bool:
        return bool(self._problem._signs.any()) and self._problem.max_changes != 0

    def solution(self, found: Candidate) -> Solution:
        found = self._fewer_changes.get(found.key, found)
        routes = tuple(
            Route(stops=(), walk=tuple(map(self._step, steps.tolist())), day=day, driver=1)
            for day, steps in enumerate(days_of(found.code), 1)
            if len(steps)
        )
        return Solution(routes=routes, cost=found.cost, cost_precision=1e-10 * found.cost)

    def _step(self, step: int) -> Step:
        (link, backwards), swept = divmod(step // 3, 2), step % 3
        street = self._problem.streets[link]
        ends = str(street.origin), str(street.destination)
        return Step(
            origin=ends[backwards],
            destination=ends[1 - backwards],
            link=link,
            serve=swept > 0,
            side=SIDES[swept - 1] if swept else None,
            attributes=street.attributes,
        )

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        days, streets = [list[int](), list[int]()], self._problem.streets
        for route in routes:
            for step in route.walk or ():
                arc = 2 * step.link + (str(streets[step.link].origin) != step.origin)
                swept = 1 + SIDES.index(str(step.side)) if step.serve else 0
                days[(route.day or 1) - 1].append(3 * arc + swept)
        return self._walks.candidate([np.array(steps, np.intp) for steps in days])

    def compare(self, result: Result, runs: SideRuns) -> Mapping[str, Any]:
        return savings_by_changes(self._problem, result, runs)

    def restored(self, stored: Ids) -> Candidate | None:
        steps, problem = stored[1:], self._problem
        if not len(stored) or stored[0] > len(steps) or (steps >= 6 * len(problem.streets)).any():
            return None
        due = (3 * problem._arcs + [1, 2])[problem._swept]
        whole = np.array_equal(np.sort(steps[steps % 3 > 0]), np.sort(due))
        return self._walks.candidate(days_of(stored)) if whole else None
