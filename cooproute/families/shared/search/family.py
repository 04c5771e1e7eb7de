"""Routing as the cooperative scheme sees it."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from cooproute.families.routing.bounds.bounding import RoutingBounding
from cooproute.families.routing.bounds.mixed_graph import MixedGraph
from cooproute.families.shared.search.covering import RouteCovering
from cooproute.families.shared.search.decomposition import RouteDecomposition
from cooproute.families.shared.tasks.source import Boundable
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.tasks import StreetGraph, Tasks
from cooproute.model.arrays import Floats
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Searcher


class _Shipped(NamedTuple):
    data: Tasks
    places: Floats | None
    graph: StreetGraph | None
    mixed_graph: MixedGraph | None


class RoutingFamily:
    heuristics: Mapping[str, float] = MappingProxyType({"alns": 1.0, "rtr": 0.015, "ails": 0.005})
    annealer = "alns"
    explorers = ("rtr",)

    def __init__(self, tasks: Boundable, prove: bool = False, rtr: RtrSettings = DRAWN) -> None:
        self.tasks, self._prove, self._rtr = tasks, prove, rtr
        self.bounding = RoutingBounding(tasks, prove=prove)

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers get arrays, and not the problem, so paths, matrix and neighbours are found once.
        tasks = self.tasks
        shipped = _Shipped(searchable(tasks.data), tasks.places, tasks.graph, tasks.mixed_graph)
        return RoutingFamily, (shipped, self._prove, self._rtr)

    @cached_property
    def covering(self) -> RouteCovering | None:
        # One route is the whole solution, so there is nothing to recombine.
        return RouteCovering(self.tasks.data) if self.tasks.data.vehicles > 1 else None

    @cached_property
    def decomposition(self) -> RouteDecomposition | None:
        data = self.tasks.data
        return RouteDecomposition(data, self.tasks.places) if data.vehicles > 1 else None

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.shared.search.searcher import RoutingSearcher

        return RoutingSearcher(self.tasks, rng, self._rtr)
