"""How a kind of problem is put to the routing search."""

from collections.abc import Sequence
from typing import Protocol

from cooproute.families.routing.bounds.mixed_graph import MixedGraph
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


class Boundable(Searchable, Protocol):
    """What a worker needs to compute bounds too."""

    @property
    def mixed_graph(self) -> MixedGraph | None: ...


class TaskSource(Boundable, Protocol):
    """What the master needs besides."""

    def why_infeasible(self) -> str | None:
        """Give a proof that there is no solution, if one is at hand. The rest assumes none is."""

    @property
    def codes(self) -> Ids:
        """Each visit's number in `run.h5`, which does not change with the search's own order."""

    @property
    def names(self) -> list[str | int]:
        """What users call each task: the id of a node, or the link of a street."""

    def routes(self, sequence: Ids) -> tuple[Route, ...]: ...

    def sequence(self, routes: Sequence[Route]) -> Ids: ...


def state(problem: NodeProblem | StreetProblem) -> TaskSource:
    if isinstance(problem, NodeProblem):
        return NodeTasks(problem)
    from cooproute.families.shared.tasks.streets import StreetTasks  # which needs SciPy

    return StreetTasks(problem)
