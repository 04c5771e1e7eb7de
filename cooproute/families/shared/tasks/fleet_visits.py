"""Numbers the tasks, visits and reloads of a problem with rules, as `route/rules.py` describes."""

import math
from functools import cached_property

import numpy as np

from cooproute.families.shared.tasks.layout import Layout
from cooproute.model.arrays import Floats, Ids, Indices, Mask
from cooproute.model.fleet.rules import RouteRules
from cooproute.model.fleet.task_values import MAX_WINDOWS

# A reload needs a node of its own. Small problems get enough for a reload after every task.
AMPLE_RELOADS, MAX_RELOADS = 2000, 200_000
FIRST_RELOAD_CODE, LAST_CODE = 2**31, 2**32 - 1


class FleetVisits:
    """An *entry* is anything that a sequence can hold: a visit, a reload or a route's end."""

    def __init__(self, rules: RouteRules, layout: Layout) -> None:
        self._rules, self._ways = rules, layout.ways
        sites = self._ways["site"].tolist()
        tasks: dict[int | str, int] = {}
        self._task_of_way = np.array(
            [tasks.setdefault(rules.groups.get(s, s), len(tasks)) for s in sites], np.intp
        )
        self.task_count = len(tasks)
        # The task of each site, or -1. A member of a group may have no way of its own.
        self.task_of_site = np.full(len(rules.is_task), -1)
        for site in np.flatnonzero(rules.is_task).tolist():
            self.task_of_site[site] = tasks.get(rules.groups.get(site, site), -1)

        order = np.argsort(self._task_of_way, kind="stable")
        self.window_counts = np.array([len(rules.task_windows(site)) for site in sites], np.intp)
        self.way: Indices = np.repeat(order, self.window_counts[order])  # of each visit
        self.first_of_way = np.empty(len(order), np.intp)
        self.first_of_way[order] = np.cumsum(self.window_counts[order]) - self.window_counts[order]
        self._window = np.arange(len(self.way)) - self.first_of_way[self.way]
        self._task_windows = [w for way in order.tolist() for w in rules.task_windows(sites[way])]

        places = sorted({site for kind in rules.types if kind.max_reloads for site in kind.reloads})
        # A reload place with several windows counts as one place for each.
        self.reloads = [(site, window) for site in places for window in rules.place_windows(site)]
        self.copies = self._copies()
        self.depot = len(self.way) + self.copies * len(self.reloads)
        self.size = self.depot + len(rules.types)

    def per_entry(self, visits: object, reloads: object = 0, ends: object = 0) -> np.ndarray:
        """Join the values for the visits, for the reload places and for the types of vehicle."""
        counts = len(self.way), len(self.reloads), len(self._rules.types)
        parts = [
            np.broadcast_to(np.asarray(values), count)
            for values, count in zip((visits, reloads, ends), counts, strict=True)
        ]
        parts[1] = parts[1].repeat(self.copies)
        return np.concatenate([part for part in parts if len(part)])

    @cached_property
    def site(self) -> Indices:
        """The site of each visit."""
        return np.asarray(self._ways["site"][self.way])

    @cached_property
    def task(self) -> Ids:
        count, types = self.task_count, np.arange(len(self._rules.types))
        return self.per_entry(self._task_of_way[self.way], count, count + 1 + types).astype(
            np.uint32
        )

    @cached_property
    def reverse(self) -> Ids:
        turned = self.first_of_way[self._ways["reverse"][self.way]] + self._window
        return np.asarray(np.r_[turned, np.arange(len(turned), self.size)], np.uint32)

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """The earliest and the latest start of each entry."""
        hours = self._task_windows, [hours for _, hours in self.reloads]
        groups = *hours, [kind.returns for kind in self._rules.types]
        earliest, latest = ([[pair[side] for pair in group] for group in groups] for side in (0, 1))
        return self.per_entry(*earliest), self.per_entry(*latest)

    @cached_property
    def codes(self) -> Ids:
        """Each entry's number in `run.h5`, which must never change for a problem."""
        visits = self._ways["code"][self.way] * MAX_WINDOWS + self._window
        reloads = np.arange(len(self.reloads))[:, None] + len(self.reloads) * np.arange(self.copies)
        ends = LAST_CODE - np.arange(len(self._rules.types))
        return np.asarray(np.r_[visits, FIRST_RELOAD_CODE + reloads.ravel(), ends], np.uint32)

    def by_task(self, values: Floats | Mask) -> Floats:
        """Add up values that are given by site."""
        has_task = self.task_of_site >= 0
        sums = np.bincount(self.task_of_site[has_task], values[has_task], self.task_count)
        return sums.astype(np.float64)

    def _copies(self) -> int:
        """Give how often a solution can reload at each place."""
        if not self.reloads:
            return 0
        rules = self._rules
        carried = np.maximum(rules.deliveries.sum(axis=0), rules.pickups.sum(axis=0))
        sizes = np.array([kind.capacity for kind in rules.types if kind.reloads])
        trips = math.ceil(min(MAX_RELOADS, (carried / np.where(sizes, sizes, np.inf)).max()))
        wanted = max(AMPLE_RELOADS // len(self.reloads), 3 * trips, self.task_count // 4)
        if any(kind.end_empty for kind in rules.types):
            wanted = self.task_count  # every route reloads, however few tasks it has
        return max(1, min(self.task_count, wanted, MAX_RELOADS // len(self.reloads)))
