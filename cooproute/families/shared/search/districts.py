"""A solution that a team anneals together. Each rank holds a district of neighbouring routes."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.heuristics.route.sequences import nearest_routes, route_count, route_numbers
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids, Mask
from cooproute.parallel.protocol import Candidate

# In a smaller district too many routes lie at its border. A larger one's matrix does not stay in
# the processor's cache.
MIN_TASKS = 200
MIN_ROUTES = 10
MAX_VISITS = 1200


def team_size(data: Tasks, solution: Candidate, ranks: int) -> int:
    """Give the most ranks that should share a solution, or 0 if each should search all of it."""
    if data.longest:
        return 0  # most districts would not hold the longest route
    # One district stays free. Otherwise each rank would get back the routes that it had, and the
    # borders would never move.
    size = min(ranks, int(task_count(data) / _least_tasks(data, solution)) - 1)
    return size if size > 1 or (size == 1 and data.depot > 3 * MAX_VISITS) else 0


def _least_tasks(data: Tasks, solution: Candidate) -> float:
    return max(MIN_TASKS, MIN_ROUTES * task_count(data) / route_count(data, solution.code))


class RouteDistricts:
    def __init__(self, data: Tasks, solution: Candidate, ranks: int) -> None:
        self.solution = solution
        least = _least_tasks(data, solution) / task_count(data)
        self.share = min(1 / (ranks + 1), max(least, MAX_VISITS / data.depot))
        self._data = data
        self._held: dict[int, Mask] = {}  # the tasks that each rank holds, never the depot
        self._turns = np.zeros(task_count(data) + 1)  # how often each task has been leased

    def lease(self, rank: int, rng: np.random.Generator) -> Ids | None:
        """Give a rank the free routes around the one whose tasks have been leased least often."""
        data, sequence = self._data, self.solution.code
        tasks, routes = data.task[sequence], route_numbers(data, sequence)
        sizes, free = np.bincount(routes) - 1, np.ones(routes[-1] + 1, bool)
        for held in self._held.values():
            free[routes[held[tasks]]] = False
        if free.sum() < 2:
            return None
        turns = np.bincount(routes, self._turns[tasks]) / sizes + 0.1 * rng.random(len(sizes))
        centre = np.where(free, turns, np.inf).argmin()
        order = nearest_routes(data, sequence, rng.choice(sequence[routes == centre][:-1], 1))
        order = order[free[order]]
        count = np.searchsorted(np.cumsum(sizes[order]), self.share * task_count(data))
        part = np.sort(order[: max(2, int(count))])
        held = self._held[rank] = np.zeros(len(self._turns), bool)
        held[tasks[np.isin(routes, part)]], held[-1] = True, False
        self._turns += held
        return part.astype(np.uint32)

    def release(self, rank: int, found: Sequence[Candidate]) -> Candidate | None:
        """Put a rank's routes back into the solution, and give the result if it is feasible."""
        held, data = self._held.pop(rank, None), self._data
        if held is None or not found:
            return None
        old, new = self.solution.code, found[0].code
        joint = candidate(data, np.r_[old[~self._within(old, held)], new[self._within(new, held)]])
        self.solution = joint or self.solution  # two ranks may both have used the last vehicle
        return joint

    def _within(self, sequence: Ids, held: Mask) -> Mask:
        """Mark the routes that serve held tasks, with the depots that end them."""
        mask = held[self._data.task[sequence]]
        return np.asarray(mask | (np.roll(mask, 1) & (sequence == self._data.depot)))
