"""Finds the family of a problem, and says what a run needs of it beyond the scheme's protocol."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from cooproute.families.billing.problem import BillingProblem
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.plow.problem import PlowProblem
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns
from cooproute.model.problem import Problem
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.model.solution import Route, Solution
from cooproute.parallel.protocol import Candidate, Family


class Adapter(Protocol):
    """A problem on the master's side."""

    def why_infeasible(self) -> str | None:
        """Give a proof that there is no solution, if one is at hand. The rest assumes none is."""

    @property
    def family(self) -> Family: ...

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        """Name the variants of the search that must have been compiled."""

    def proven_optimum(self) -> Candidate | None:
        """Solve a problem that is too small to search."""

    def solution(self, found: Candidate) -> Solution: ...

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        """Take routes that the checker has passed."""

    def stored(self, code: Ids) -> Ids:
        """Give the form of a solution or of columns in `run.h5`, which must never change."""

    def restored(self, stored: Ids) -> Candidate | None:
        """Read a solution back from its stored form, or give None if that is not a solution."""

    def restored_columns(self, stored: Columns) -> Columns: ...


@runtime_checkable
class Finishing(Protocol):
    """A problem with work left after the search. Until that is done, `solution` gives a draft."""

    def finishing_seconds(self, limit: float) -> float:
        """Say how much of the time limit to keep for it."""

    def recall(self, saved: Solution) -> None:
        """Take note of what the run that is resumed had made of its best solution."""

    def finish(self, found: Candidate, budget: Budget) -> None: ...


def pose(
    problem: Problem, *, prove: bool, bound_model: str | None = None, rtr: RtrSettings = DRAWN
) -> Adapter:
    # Each family is imported only for its own problems, since some need SciPy.
    if isinstance(problem, PlowProblem):
        from cooproute.families.plow.adapter import PlowAdapter

        return PlowAdapter(problem, prove=prove)
    if isinstance(problem, ConsistentProblem):
        from cooproute.families.consistent.adapter import ConsistentAdapter

        return ConsistentAdapter(problem, prove=prove)
    if isinstance(problem, BillingProblem):
        from cooproute.families.billing.adapter import BillingAdapter

        return BillingAdapter(problem, prove=prove)
    if isinstance(problem, SnowProblem):
        from cooproute.families.snow.adapter import SnowAdapter

        return SnowAdapter(problem, prove=prove, model=bound_model)
    if isinstance(problem, SweepProblem):
        from cooproute.families.sweep.adapter import SweepAdapter

        return SweepAdapter(problem)
    from cooproute.families.shared.search.adapter import TaskAdapter
    from cooproute.families.shared.tasks.source import state

    return TaskAdapter(state(problem), prove=prove, rtr=rtr)
