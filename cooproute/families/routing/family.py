"""Routing as the cooperative scheme sees it: the shared search, and a lower bound."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from cooproute.families.routing.bounds.mixed_graph import MixedGraph, mixed_graph_of
from cooproute.families.shared.search.family import TaskFamily
from cooproute.families.shared.tasks.source import Searchable
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Prover

if TYPE_CHECKING:
    from cooproute.families.shared.tasks.streets import StreetTasks


class RoutingFamily(TaskFamily):
    bounding: "RoutingBounding"

    def __init__(self, tasks: Searchable, rtr: RtrSettings = DRAWN, *, prove: bool = False) -> None:
        super().__init__(tasks, rtr)
        self.bounding = RoutingBounding(tasks, prove=prove)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._arrays(), self.rtr, self.bounding.prove, self.bounding.mixed_graph)


def _received(
    tasks: Searchable, rtr: RtrSettings, prove: bool, graph: MixedGraph | None
) -> RoutingFamily:
    family = RoutingFamily(tasks, rtr, prove=prove)
    family.bounding.mixed_graph = graph  # a worker has no problem to build it from
    return family


class RoutingBounding:
    name = "branch-and-cut"
    routine = False

    def __init__(self, tasks: Searchable, *, prove: bool) -> None:
        self._tasks, self.prove = tasks, prove

    @cached_property
    def mixed_graph(self) -> MixedGraph | None:
        if self._tasks.graph is None:
            return None
        streets = cast("StreetTasks", self._tasks)
        return mixed_graph_of(streets.problem, streets.data, streets.arcs)

    @property
    def ignores(self) -> tuple[str, ...]:
        data, graph = self._tasks.data, self.mixed_graph
        covered = self.prove and graph is not None
        features = {
            "turns": graph is not None and graph.has_turns,
            "the route length limit": data.max_length < np.inf and not self.prove,
            "the balance between routes": data.longest and data.vehicles > 1 and not covered,
        }
        return tuple(name for name, ignored in features.items() if ignored)

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.routing.bounds.prover import RoutingProver

        return RoutingProver(self._tasks.data, self.mixed_graph, rng, prove=self.prove)
