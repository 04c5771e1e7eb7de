"""The tables of distances and durations for a problem with rules. Types share them if they can."""

import math

import numpy as np

from cooproute.families.shared.tasks.layout import Layout
from cooproute.heuristics.route.costs import EUCLIDEAN, UNROUNDED, Points, legs
from cooproute.heuristics.route.rules import NO_TABLE
from cooproute.heuristics.route.tasks import is_symmetric, largest_shortcut
from cooproute.model.arrays import Floats
from cooproute.model.fleet.rules import RouteRules


class FleetTables:
    """A forbidden leg is made so long that it breaks a limit which every other route keeps."""

    def __init__(self, rules: RouteRules, layout: Layout, max_wait: float, *, metric: bool) -> None:
        """No route has to wait longer than `max_wait`. `metric` distances have no shortcuts."""
        self._layout, base = layout, layout.distances
        self.points = (
            base if isinstance(base, Points) else Points(np.zeros((1, 3)), EUCLIDEAN, UNROUNDED)
        )
        self._tables = [] if isinstance(base, Points) else [base]
        self._numbers: dict[tuple[int, bool], int] = {}
        types, ways = rules.types, layout.ways
        self.distances = [
            0 if each.distances is None else self._number(each.distances, False) for each in types
        ]
        self.durations = [
            self._number(each.durations, True) if each.pace is None else NO_TABLE for each in types
        ]
        lengths, times = (
            sorted({0, *self.distances})[: len(self._tables)],
            sorted({*self.durations} - {NO_TABLE}),
        )

        # No route has more than two legs for each task, with a reload after each.
        count = 2 * (len(np.unique(ways["site"])) + 1)
        longest_leg = self._largest(lengths) if lengths else self._diameter()
        self.max_length = count * (longest_leg + ways["length"].max(initial=0.0)) or 1.0
        slowest = max(each.pace or 0.0 for each in types)
        longest_stay = ways["duration"].max(initial=0.0) + rules.service.max(initial=0.0)
        work = slowest * self.max_length + count * (self._largest(times) + longest_stay)
        self.max_duration = max_wait + work or 1.0
        self._forbid(lengths, 2 * self.max_length)
        self.forbids_times = self._forbid(times, 2 * self.max_duration)

        # Shortest paths have no shortcuts, but the time that they take may.
        on_streets = layout.graph([]) is not None
        given = [] if on_streets else lengths[metric:]
        self.shortcut = max((largest_shortcut(self._tables[each]) for each in given), default=0.0)
        self.time_shortcut = (
            self._largest(times)
            if on_streets
            else max((largest_shortcut(self._tables[each]) for each in times), default=0.0)
        )

    def stacked(self) -> Floats:
        if len(self._tables) == 1:
            return np.ascontiguousarray(self._tables[0])[None]  # a view, since it may be huge
        return np.stack(self._tables) if self._tables else np.zeros((0, 0, 0))

    def are_symmetric(self) -> bool:
        return all(map(is_symmetric, self._tables))

    def _number(self, matrix: Floats | None, is_time: bool) -> int:
        if (key := (id(matrix), is_time)) not in self._numbers:
            self._numbers[key] = len(self._tables)
            self._tables.append(self._layout.table(matrix))
        return self._numbers[key]

    def _largest(self, numbers: list[int]) -> float:
        tables = (self._tables[number] for number in numbers)
        return float(max((t.max(where=t < math.inf, initial=0.0) for t in tables), default=0.0))

    def _diameter(self) -> float:
        return 2 * float(legs(self.points, 0, np.arange(len(self.points.xyz))).max() + 1)

    def _forbid(self, numbers: list[int], far: float) -> bool:
        blocked = [
            number for number in numbers if self._tables[number].max(initial=0.0) == math.inf
        ]
        for number in blocked:
            self._tables[number] = np.minimum(self._tables[number], far)
        return bool(blocked)
