"""Routing as the cooperative scheme sees it."""

from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from cooproute.families.routing.covering import RouteCovering
from cooproute.families.routing.decomposition import RouteDecomposition
from cooproute.families.routing.statement import Searchable
from cooproute.heuristics.neighbours import searchable
from cooproute.heuristics.tasks import StreetGraph, Tasks
from cooproute.model.arrays import Floats
from cooproute.parallel.protocol import Searcher


class _Shipped(NamedTuple):
    data: Tasks
    places: Floats | None
    graph: StreetGraph | None


class RoutingFamily:
    heuristics = MappingProxyType({"alns": 1.0, "rtr": 0.015, "ails": 0.005})
    explorers = ("rtr",)
    bounding = None

    def __init__(self, tasks: Searchable) -> None:
        self.tasks = tasks

    def __reduce__(self) -> tuple[type, tuple[Searchable]]:
        # Workers get arrays, and not the problem, so paths, matrix and neighbours are found once.
        return RoutingFamily, (
            _Shipped(searchable(self.tasks.data), self.tasks.places, self.tasks.graph),
        )

    @cached_property
    def covering(self) -> RouteCovering | None:
        # One route is the whole solution, so there is nothing to recombine.
        return RouteCovering(self.tasks.data) if self.tasks.data.vehicles > 1 else None

    @cached_property
    def decomposition(self) -> RouteDecomposition | None:
        data = self.tasks.data
        return RouteDecomposition(data, self.tasks.places) if data.vehicles > 1 else None

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.routing.searcher import RoutingSearcher

        return RoutingSearcher(self.tasks, rng)
