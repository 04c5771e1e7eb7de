"""What a run needs of a family, beyond the protocol of the cooperative scheme."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns
from cooproute.model.problem import Problem
from cooproute.model.solution import Result, Route, Solution
from cooproute.parallel.protocol import Candidate, Family


class SideRuns(Protocol):
    """Short searches of related problems, which share the time that is set aside for them."""

    def expect(self, count: int) -> None:
        """Say how many searches will follow."""

    def solve(self, problem: Problem, initial: Result | None = None) -> Result | None:
        """Give None if the run has been told to stop."""


class Adapter(ABC):
    """Converts between the pool's candidates, the routes that users see, and `run.h5`.

    It lives on the master. It is made as `Adapter(problem, prove=..., **run_options)`.
    """

    family: Family
    compares = False  # whether to set time aside for `compare`

    def why_infeasible(self) -> str | None:
        """Give a proof that there is no solution, if one is at hand.

        The other methods are called only if there is no such proof.
        """
        return None

    def heuristic_names(self) -> list[str]:
        """Name the heuristics that may be asked for. This is called for infeasible problems too."""
        return [*self.family.heuristics]

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        """Name the variants of the search that must have been compiled."""
        return []

    def proven_optimum(self) -> Candidate | None:
        """Solve a problem that is too small to search."""
        return None

    @abstractmethod
    def solution(self, found: Candidate) -> Solution: ...

    def reported(self, found: Candidate) -> float:
        """Give the cost that users see, where the pool's cost also ranks by something else."""
        return found.cost

    @abstractmethod
    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        """Encode routes that the checker has passed, or give None if the search rejects them."""

    def initial_route(self, route: Route) -> Route:
        """Drop a given route's costs and times, since it may have been made under other costs."""
        walk = route.walk and tuple(replace(step, start=None, end=None) for step in route.walk)
        schedule = route.schedule and tuple(
            replace(event, arrival=None, start=None, end=None, on_board=None)
            for event in route.schedule
        )
        return Route(
            stops=route.stops,
            walk=walk,
            day=route.day,
            driver=route.driver,
            vehicle=route.vehicle,
            schedule=schedule,
        )

    def stored(self, code: Ids) -> Ids:
        """Give the form of a solution or of columns in `run.h5`, which must never change."""
        return code

    @abstractmethod
    def restored(self, stored: Ids) -> Candidate | None:
        """Read a solution back from its stored form, or give None if that is not a solution."""

    def restored_columns(self, stored: Columns) -> Columns:
        return stored

    def compare(self, result: Result, runs: SideRuns) -> Mapping[str, Any]:
        """Compare a result with those of related problems, and give the fields to add to it."""
        return {}

    def save_extras(self, result: Result) -> None:
        """Write the files that the command's run options ask for."""
        return


@runtime_checkable
class Finishing(Protocol):
    """An adapter with work left after the search. Until that is done, `solution` gives a draft."""

    def finishing_seconds(self, limit: float) -> float:
        """Say how much of the time limit to keep for that work."""

    def recall(self, saved: Solution) -> None:
        """Take note of the finished solution of the run that is resumed."""

    def finish(self, found: Candidate, budget: Budget) -> None: ...
