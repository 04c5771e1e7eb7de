"""Produces frameworks, from IPX or from flows, and starts CPLS on them."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.families.plow.frameworks.cuts import depot_cuts, entry_cuts
from cooproute.families.plow.frameworks.fleury import euler_tours
from cooproute.families.plow.frameworks.flows import (
    complete_framework,
    rounded_passes,
    street_flow,
    with_depot_exits,
)
from cooproute.heuristics.cpls.graph import Framework, PlowGraph
from cooproute.heuristics.cpls.patching import patch_tours, split_among_plows
from cooproute.heuristics.cpls.paths import new_dijkstra
from cooproute.heuristics.cpls.search import Cpls
from cooproute.model.arrays import Floats
from cooproute.model.budget import Budget

if TYPE_CHECKING:
    from cooproute.families.plow.frameworks.ipx import Ipx

NOISE = (1e-3, 0.1)  # the range of the relative noise on costs that varies the frameworks
SMALL_MODEL = 10_000  # columns; only the bound's rank solves a larger model
FORCING_ROUNDS = 12


def search_from(graph: PlowGraph, framework: Framework, rng: np.random.Generator) -> Cpls:
    # An Euler tour can follow the framework's turns or respect precedence, but seldom both.
    by_turns = graph.has_turns and not (graph.precedence and rng.random() < 0.3)
    tours = euler_tours(graph, framework, new_rng(rng), by_turns)
    return Cpls(
        graph, split_among_plows(graph, patch_tours(graph, new_dijkstra(graph), tours)), rng
    )


def framework_of(
    graph: PlowGraph, values: Floats, whole: bool, rng: np.random.Generator
) -> Framework:
    """Take the integer program's solution as it is, or round its relaxation's."""
    steps, turns = np.split(values, [len(graph.costs)])
    if whole:
        return Framework(steps.round().astype(np.intp), turns.round().astype(np.intp))
    given = rounded_passes(graph, steps, rng)
    # Keep most deadheads on optional streets, since they are what connects separate areas.
    optional = np.flatnonzero(np.repeat(graph.passes == 0, 2))
    given[2 * optional] = steps[2 * optional] > rng.uniform(0.4, 0.9)
    return complete_framework(graph, with_depot_exits(graph, given))


def flow_framework(graph: PlowGraph, rng: np.random.Generator, budget: Budget) -> Framework:
    """Solve flows repeatedly, forcing the step of least reduced cost in each violated cut."""
    least = np.zeros(len(graph.costs), np.intp)
    flow = street_flow(graph, least)
    for _ in range(FORCING_ROUNDS):
        cuts = entry_cuts(graph, flow.steps, precedence=graph.precedence)
        if not cuts or budget.stopped():
            break
        for cut in cuts:
            steps = cut.columns[graph.costs[cut.columns] < graph.forbidden]
            unforced = graph.passes[steps >> 2] - least[steps | 1] - least[(steps | 1) ^ 2]
            if len(steps := steps[(steps & 1 == 0) | (unforced > 0)]):
                least[steps[flow.reduced[steps].argmin()]] = 1
        flow = street_flow(graph, least)
    if not (graph.has_turns or (flow.steps % 1).any()):
        least = flow.steps.astype(np.intp)
    least[1::2] = rounded_passes(graph, flow.steps, rng)[1::2]
    return complete_framework(graph, with_depot_exits(graph, least))


class Frameworks:
    """One rank's supply of frameworks. Flows fill in while IPX is unsolved or too large."""

    def __init__(self, graph: PlowGraph, rng: np.random.Generator) -> None:
        self._graph, self._rng = graph, rng
        self._flows = 0
        self._flow_is_next = True

    @cached_property
    def _ipx(self) -> "Ipx":
        from cooproute.families.plow.frameworks.ipx import Ipx

        graph = self._graph
        return Ipx(graph, precedence=graph.precedence, seed=int(self._rng.integers(2**30)))

    def next_search(self, budget: Budget) -> Cpls | None:
        graph, rng = self._graph, self._rng
        if self._flow_is_next or graph.columns > SMALL_MODEL:
            noise = np.where(graph.costs < graph.forbidden, self._noise() if self._flows else 1, 1)
            noisy = graph._replace(costs=graph.costs * noise)
            self._flows, self._flow_is_next = self._flows + 1, False
            return search_from(graph, flow_framework(noisy, rng, budget), rng)
        framework = self._from_ipx(budget)
        self._flow_is_next = not self._ipx.finished
        return search_from(graph, framework, rng) if framework else None

    def _noise(self) -> Floats:
        noise = NOISE[0] * (NOISE[1] / NOISE[0]) ** self._rng.random() ** 2
        return np.asarray(1 + noise * self._rng.uniform(-1, 1, len(self._graph.costs)))

    def _from_ipx(self, budget: Budget) -> Framework | None:
        graph, ipx, framework = self._graph, self._ipx, None
        if ipx.finished:
            ipx.revise(noise=self._noise())
        while found := ipx.advance(budget):
            framework = framework_of(graph, *found, self._rng)
            if not ipx.finished or graph.plows == 1 or budget.stopped():
                break
            if not (cuts := depot_cuts(graph, framework.steps, self._rng)):
                break
            ipx.revise(cuts)
        return framework
