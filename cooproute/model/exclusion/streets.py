"""Bounds the travel to and from streets and junctions by shortest paths."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.exclusion.reasons import Seeds, exclusions
from cooproute.model.fleet.rules import NOWHERE, RouteRules, VehicleType
from cooproute.model.network import Course, Network, course_of
from cooproute.model.streets import StreetProblem


def street_exclusions(
    problem: StreetProblem, rules: RouteRules, tasks: Sequence[int]
) -> dict[int, str]:
    """Give the reason for each task that no vehicle can serve."""
    return exclusions(rules, _Paths(problem, rules, tasks), tasks)


class _Paths:
    """A street has a way for each direction. A junction has one for each arc into it, since the
    next turn depends on that, and one for a route that starts there.
    """

    def __init__(self, problem: StreetProblem, rules: RouteRules, tasks: Sequence[int]) -> None:
        self._problem, junctions = problem, len(problem.ids)
        wanted = np.zeros(len(rules.is_task), bool)
        wanted[[*tasks, *rules.places]] = True
        self._heads, serving = problem._ends[:, ::-1].ravel(), problem._serving.ravel()
        self._served = np.flatnonzero(wanted[junctions:].repeat(2) & np.isfinite(serving))
        self._arriving = np.flatnonzero(wanted[self._heads] & np.isfinite(problem._driving.ravel()))
        self._junctions = np.flatnonzero(wanted[:junctions])
        self.sites = np.concatenate(
            [junctions + self._served // 2, self._heads[self._arriving], self._junctions]
        )
        self._networks: dict[bool, Network] = {}
        self._known: dict[Any, Floats] = {}

    def outward(self, vehicle: VehicleType, seeds: Seeds, *, timed: bool) -> Floats:
        return self._bounds(vehicle, seeds, timed, inward=False)

    def homeward(self, vehicle: VehicleType, seeds: Seeds, *, timed: bool) -> Floats:
        return self._bounds(vehicle, seeds, timed, inward=True)

    def _bounds(self, vehicle: VehicleType, seeds: Seeds, timed: bool, inward: bool) -> Floats:
        pace, durations = (
            vehicle.pace if timed and vehicle.pace else 1.0,
            timed and not vehicle.pace,
        )
        reloads = course_of(vehicle).reloads if self._problem._turns else ()
        bounds = []
        for place, extra in seeds:
            if (key := (place, reloads, durations, inward)) not in self._known:
                self._known[key] = self._by_way(*key)
            bounds.append(extra + pace * self._known[key])
        return np.asarray(np.min(bounds, 0))

    def _by_way(
        self, place: int, reloads: tuple[int, ...], durations: bool, inward: bool
    ) -> Floats:
        if durations not in self._networks:
            self._networks[durations] = self._network(durations)
        network, served = self._networks[durations], self._served
        at_junctions = np.r_[network.exits[self._arriving], network.sources[self._junctions]]
        if not inward:
            least = network.least_costs(Course(place, NOWHERE, reloads))[0]
            return np.asarray(least[np.r_[network.entries[served], at_junctions]])
        least = network.least_costs(Course(NOWHERE, place, reloads))[1]
        along = self._problem._durations if durations else self._problem._serving
        assert along is not None
        serving = along.ravel()[served] + least[network.exits[served]]
        return np.concatenate([serving, least[at_junctions]])

    def _network(self, durations: bool) -> Network:
        """Make a network on which no walk is longer than it is for a vehicle."""
        problem = self._problem
        turns = {t: cost for t, cost in problem._turns.items() if math.isinf(cost) or not durations}
        # Serving other streets on the way may cost less than driving them.
        serving = np.where(problem._required[:, None], problem._serving, np.inf)
        costs = problem._durations if durations else np.minimum(problem._driving, serving)
        assert costs is not None
        streets = problem._ends, costs, len(problem.ids), problem._depot, turns
        return Network(*streets, places=self._junctions.tolist())
