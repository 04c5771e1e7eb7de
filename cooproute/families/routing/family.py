"""Routing as the cooperative scheme sees it."""

from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from cooproute.families.routing.candidates import candidate
from cooproute.families.routing.covering import RouteCovering
from cooproute.families.routing.decomposition import RouteDecomposition
from cooproute.families.routing.nodes import NodeTasks
from cooproute.model.nodes import NodeProblem
from cooproute.parallel.protocol import Candidate, Searcher


class RoutingFamily:
    heuristics = MappingProxyType({"alns": 1.0, "rtr": 0.02})
    explorers = ("rtr",)

    def __init__(self, problem: NodeProblem) -> None:
        self.problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        return RoutingFamily, (self.problem,)

    @cached_property
    def tasks(self) -> NodeTasks:
        return NodeTasks(self.problem)

    @cached_property
    def covering(self) -> RouteCovering | None:
        # One route is the whole solution, so there is nothing to recombine.
        return RouteCovering(self.tasks.data) if self.tasks.data.vehicles > 1 else None

    @cached_property
    def decomposition(self) -> RouteDecomposition | None:
        data = self.tasks.data
        return RouteDecomposition(data, self.tasks.places) if data.vehicles > 1 else None

    def only_solution(self) -> Candidate | None:
        """Give the solution of a problem so small that it has no other."""
        data = self.tasks.data
        if data.depot > 1:
            return None
        return candidate(data, np.arange(2 * data.depot, dtype=np.uint32))

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.routing.searcher import RoutingSearcher

        return RoutingSearcher(self.tasks.data, self.tasks.places, rng)
