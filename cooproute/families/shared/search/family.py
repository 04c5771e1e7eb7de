"""Tasks and routes as the cooperative scheme sees them, without a lower bound."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cooproute.families.shared.search.covering import RouteCovering
from cooproute.families.shared.search.decomposition import RouteDecomposition
from cooproute.families.shared.tasks.source import Searchable
from cooproute.heuristics.route.limits import is_one_tour
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.tasks import StreetGraph, Tasks, has_windy_choices, task_count
from cooproute.model.arrays import Floats
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Bounding, Searcher

SHARES = {"alns": 1.0, "rtr": 0.005, "ails": 0.005}
EAX_SHARE, WINDY_EAX_SHARE = 10.0, 0.1  # for a single route
EAX_FROM = 20  # tasks


class _Arrays(NamedTuple):
    data: Tasks
    places: Floats | None
    graph: StreetGraph | None


class TaskFamily:
    annealer = "alns"
    explorers = ("rtr",)
    bounding: Bounding | None = None

    def __init__(self, tasks: Searchable, rtr: RtrSettings = DRAWN) -> None:
        self.tasks, self.rtr = tasks, rtr

    def __reduce__(self) -> tuple[Any, ...]:
        return TaskFamily, (self._arrays(), self.rtr)

    def _arrays(self) -> Searchable:
        """Workers get arrays and not the problem, so paths and neighbours are computed once."""
        return _Arrays(searchable(self.tasks.data), self.tasks.places, self.tasks.graph)

    @cached_property
    def heuristics(self) -> Mapping[str, float]:
        data = self.tasks.data
        if task_count(data) < EAX_FROM or not is_one_tour(data):
            return SHARES
        # Where costs depend on direction, only the other heuristics turn a street round.
        return {**SHARES, "eax": WINDY_EAX_SHARE if has_windy_choices(data) else EAX_SHARE}

    def all_heuristics(self) -> list[str]:
        return [*SHARES, "eax"]

    def more_kernels(self) -> list[str]:
        """Name the variants that a subclass's own heuristics need."""
        return []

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

        return RoutingSearcher(self.tasks, rng, self.rtr)
