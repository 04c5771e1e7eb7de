"""What the routing search needs of a problem over stops or streets."""

from collections.abc import Sequence
from typing import Protocol

from cooproute.families.shared.tasks.nodes import NodeTasks
from cooproute.heuristics.route.tasks import StreetGraph, Tasks
from cooproute.model.arrays import Floats, Ids
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Route
from cooproute.model.streets import StreetProblem


class Searchable(Protocol):
    """What a worker needs."""

    @property
    def data(self) -> Tasks: ...

    @property
    def places(self) -> Floats | None:
        """Where each task lies, with the depot at the origin."""

    @property
    def graph(self) -> StreetGraph | None: ...


class TaskSource(Searchable, Protocol):
    """What the master needs besides."""

    def why_infeasible(self) -> str | None:
        """Give a proof that there is no solution, if one is at hand."""

    @property
    def codes(self) -> Ids:
        """Each visit's number in `run.h5`, which does not change with the search's own order."""

    @property
    def names(self) -> list[str | int]:
        """What users call each task: the id of a node, or the link of a street."""

    def routes(self, sequence: Ids) -> tuple[Route, ...]: ...

    def sequence(self, routes: Sequence[Route]) -> Ids: ...


def tasks_of(problem: NodeProblem | StreetProblem) -> TaskSource:
    if problem._rules:
        from cooproute.families.shared.tasks.fleet_tasks import FleetTasks

        return FleetTasks(problem)
    if isinstance(problem, NodeProblem):
        return NodeTasks(problem)
    from cooproute.families.shared.tasks.streets import StreetTasks  # this imports SciPy

    return StreetTasks(problem)
