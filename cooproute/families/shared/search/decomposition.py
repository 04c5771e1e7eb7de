"""Cuts subproblems out of a solution (Groër 2008, 4.3.5), and merges the results back."""

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.districts import RouteDistricts, team_size, with_unserved
from cooproute.graph.traversal import component_labels
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS
from cooproute.heuristics.route.sequences import (
    nearest_routes,
    route_count,
    route_numbers,
    route_of_task,
    route_sums,
    route_values,
    sequence_columns,
)
from cooproute.heuristics.route.tasks import LONG_ROUTE, Tasks, task_count, visit_count
from cooproute.model.arrays import Floats, Ids, Mask
from cooproute.parallel.protocol import Candidate

# The most tasks in a part. Santini, Schneider, Vidal and Vigo (2023) found about this many best.
GROUP_TASKS = 200
POLISH_FROM_TASKS, POLISH_FROM_ROUTES = 100, 8  # in smaller problems a part is most of the whole
LINE_TRIES = 20
MAX_WHOLE_TASKS, MAX_WHOLE_TEAM = 15_000, 4  # beyond either, the speed of a team is worth more


class RouteDecomposition:
    """A part is a list of routes, by their positions in the solution."""

    polish = "neighbours"

    def __init__(self, data: Tasks, places: Floats | None) -> None:
        self._data = data
        self._places = places
        # Teams are not used for the longest route, so on a large problem these parts get more time.
        scale = max(1.0, task_count(data) / 1000) ** 2 if data.longest else 1.0
        self.cuts = {"neighbours": 0.03 * scale}
        # In larger problems these parts are too large to help.
        if visit_count(data) <= MAX_MATRIX_VISITS:
            self.cuts |= {"shared": 0.01} if places is None else {"shared": 0.01, "line": 0.01}

    def can_polish(self, solution: Candidate) -> bool:
        tasks, routes = task_count(self._data), route_count(self._data, solution.code)
        large = tasks >= POLISH_FROM_TASKS and routes >= POLISH_FROM_ROUTES
        return large and not self._data.longest

    def must_begin_whole(self, solution: Candidate, ranks: int) -> bool:
        """Long routes run side by side through many districts, which hinders their layout."""
        tasks, routes = task_count(self._data), route_count(self._data, solution.code)
        is_slow_alone = tasks > MAX_WHOLE_TASKS or self.team_size(solution, ranks) > MAX_WHOLE_TEAM
        return tasks >= LONG_ROUTE * routes and not (is_slow_alone or self._places is None)

    def team_size(self, solution: Candidate, ranks: int) -> int:
        return team_size(self._data, solution, ranks)

    def districts(self, solution: Candidate, ranks: int) -> RouteDistricts:
        return RouteDistricts(self._data, solution, ranks)

    def cut(
        self, kind: str, solution: Candidate, poorer: Candidate, rng: np.random.Generator
    ) -> Ids | None:
        if route_count(self._data, solution.code) == 0:
            return None
        if kind == "shared":
            free = self._not_shared(solution.code, poorer.code)
        elif kind == "line":
            free = self._beside_a_line(solution.code, rng)
        else:
            free = self._neighbouring(solution.code, rng)
        if not 0 < free.sum() < len(free):
            return None
        return with_unserved(self._data, solution.code, np.flatnonzero(free))

    def merge(self, best: Candidate, other: Candidate) -> Candidate | None:
        """Take the cheaper routes for each set of tasks that both serve by whole routes."""
        data, a, b = self._data, best.code, other.code
        if not (len(a) and len(b)):
            return None
        costs_a, costs_b = route_values(data, a), route_values(data, b)
        if data.rules and not data.longest:
            costs_a -= route_sums(data, a, data.rules.visits["prize"][a])
            costs_b -= route_sums(data, b, data.rules.visits["prize"][b])
        in_a, in_b = route_of_task(data, a), route_of_task(data, b)
        size, in_both = len(costs_a) + len(costs_b), np.minimum(in_a, in_b) >= 0
        groups = component_labels(size, in_a[in_both], in_b[in_both] + len(costs_a))
        gains = np.bincount(groups, np.r_[costs_a, -costs_b])
        if data.longest:
            longest = np.zeros((2, len(gains)))
            np.maximum.at(longest[0], groups[: len(costs_a)], costs_a)
            np.maximum.at(longest[1], groups[len(costs_a) :], costs_b)
            gains = longest[0] - longest[1]
        noise = 1e-12 * best.cost
        if not (gains > noise).any() or not (gains < -noise).any():
            return None
        from_b = (gains > noise)[groups]
        keep_a = ~from_b[route_numbers(data, a)]
        keep_b = from_b[route_numbers(data, b) + len(costs_a)]
        return candidate(data, np.r_[a[keep_a], b[keep_b]])

    def _not_shared(self, sequence: Ids, poorer: Ids) -> Mask:
        """Take the routes whose set of tasks is not a route of the poorer solution."""
        ours, theirs = (sequence_columns(self._data, code).keys for code in (sequence, poorer))
        return ~np.isin(ours, theirs)

    def _beside_a_line(self, sequence: Ids, rng: np.random.Generator) -> Mask:
        """Take the routes that reach one side of a line through the depot, the larger side."""
        assert self._places is not None
        routes = route_of_task(self._data, sequence)
        routes, places = routes[routes >= 0], self._places[routes >= 0]
        sizes = np.bincount(routes)
        for angle in rng.uniform(0, np.pi, LINE_TRIES):
            above = places @ [np.cos(angle), np.sin(angle)] > 0
            if 0.4 <= above.mean() <= 0.6:
                sides = [np.bincount(routes, side) > 0 for side in (above, ~above)]
                return max(sides, key=lambda side: sizes[side].sum())
        return np.zeros(len(sizes), bool)

    def _neighbouring(self, sequence: Ids, rng: np.random.Generator) -> Mask:
        """Take the routes nearest to a random visit, which for min-max is on the longest route."""
        data = self._data
        served = sequence < visit_count(data)
        visits, routes = sequence[served], route_numbers(data, sequence)[served]
        urgent = visits[routes == route_values(data, sequence).argmax()] if data.longest else visits
        order, sizes = nearest_routes(data, sequence, rng.choice(urgent, 1)), np.bincount(routes)
        wanted = min(GROUP_TASKS, len(visits) // 2) * rng.uniform(0.3, 1.0)
        count = 1 + int(np.searchsorted(np.cumsum(sizes[order]), wanted))
        count = max(3, min(count, len(sizes) - 1))
        return np.isin(np.arange(len(sizes)), order[:count])
