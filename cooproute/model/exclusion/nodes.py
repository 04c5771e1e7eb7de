"""Bounds the travel to and from stops, also where a detour is shorter than the direct leg."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats, Indices
from cooproute.model.exclusion.reasons import Seeds, exclusions
from cooproute.model.fleet.rules import NOWHERE, RouteRules, VehicleType
from cooproute.model.nodes import NodeProblem

Measure: TypeAlias = Callable[[int, Indices], Floats]  # from one node to others, by coordinates

_MAY_SHORTEN = "nearest", "down"


def node_exclusions(
    problem: NodeProblem, rules: RouteRules, tasks: Sequence[int], measure: Measure, most: int
) -> dict[int, str]:
    """Give the reason for each task that no vehicle can serve.

    Detours take quadratic time, so beyond `most` nodes the bounds on travel are weaker.
    """
    found = exclusions(rules, _Direct(problem, rules, tasks, measure), tasks)
    own = any(kind.distances is not None or kind.pace is None for kind in rules.types)
    if found and (own or problem.rounding in _MAY_SHORTEN or not _is_measured(problem)):
        reach = _Detours if len(problem.ids) <= most else _Discounted
        return exclusions(rules, reach(problem, rules, [*found], measure), [*found])
    return found


class _Direct:
    def __init__(
        self, problem: NodeProblem, rules: RouteRules, tasks: Sequence[int], measure: Measure
    ) -> None:
        self.sites = np.array([*tasks, *rules.places], np.intp)
        self._problem, self._rules, self._measure = problem, rules, measure
        self._known: dict[Any, Floats] = {}

    def outward(self, vehicle: VehicleType, seeds: Seeds, *, timed: bool) -> Floats:
        return self._bounds(vehicle, seeds, timed, inward=False)

    def homeward(self, vehicle: VehicleType, seeds: Seeds, *, timed: bool) -> Floats:
        return self._bounds(vehicle, seeds, timed, inward=True)

    def _bounds(self, vehicle: VehicleType, seeds: Seeds, timed: bool, inward: bool) -> Floats:
        if seeds[0][0] == NOWHERE:
            return np.zeros(len(self.sites))
        key = id(vehicle.distances), id(vehicle.durations), timed, vehicle.pace, seeds, inward
        if key not in self._known:
            self._known[key] = self._spread(
                lambda node, others: self._legs(vehicle, node, others, timed, inward), seeds, timed
            )
        return self._known[key]

    def _spread(self, legs: Measure, seeds: Seeds, timed: bool) -> Floats:
        return np.asarray(np.min([extra + legs(place, self.sites) for place, extra in seeds], 0))

    def _legs(
        self, vehicle: VehicleType, node: int, others: Indices, timed: bool, inward: bool
    ) -> Floats:
        pairs = (others, node) if inward else (node, others)
        matrix = self._problem.distances if vehicle.distances is None else vehicle.distances
        lengths = self._measure(node, others) if matrix is None else matrix[pairs]
        lengths = np.where(others == node, 0.0, lengths)
        if vehicle.pace is not None:
            return lengths * vehicle.pace if timed else lengths
        assert vehicle.durations is not None
        times = vehicle.durations[pairs]
        return np.where(np.isinf(lengths + times), np.inf, times if timed else lengths)


class _Detours(_Direct):
    def _spread(self, legs: Measure, seeds: Seeds, timed: bool) -> Floats:
        """Run Dijkstra's algorithm. A route passes through a node only by serving it."""
        nodes = np.arange(len(self._problem.ids))
        least = np.min([extra + legs(place, nodes) for place, extra in seeds], 0)
        unsettled = np.ones(len(nodes), bool)
        while unsettled[self.sites].any():
            node = int(np.argmin(ahead := np.where(unsettled, least, np.inf)))
            if np.isinf(ahead[node]):
                break
            unsettled[node] = False
            leaving = least[node] + timed * self._rules.service[node]
            np.minimum(least, leaving + legs(node, nodes), out=least)
        return np.asarray(least[self.sites])


class _Discounted(_Direct):
    """Takes from the direct legs all that detours could save."""

    def _bounds(self, vehicle: VehicleType, seeds: Seeds, timed: bool, inward: bool) -> Floats:
        problem, pace = self._problem, vehicle.pace if timed else 1.0
        if pace is None or vehicle.distances is not None or not _is_measured(problem):
            return np.zeros(len(self.sites))
        # Rounding takes less than a unit from each leg, and a stop on the way has its service.
        unit = pace * 10.0**-problem.decimals * (problem.rounding in _MAY_SHORTEN)
        saving = 2 * unit + (unit - timed * self._rules.service).clip(0).sum()
        # Durations may forbid the direct leg, and not a detour.
        by_distance = replace(vehicle, pace=vehicle.pace or 1.0, durations=None)
        return np.asarray((super()._bounds(by_distance, seeds, timed, inward) - saving).clip(0))


def _is_measured(problem: NodeProblem) -> bool:
    """Say whether distances keep the triangle inequality, before they are rounded."""
    return problem.distances is None and not problem.metric.startswith("xray")
