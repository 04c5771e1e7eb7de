"""A solution that a team anneals together. Each rank holds a district of neighbouring routes."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.heuristics.route.sequences import (
    nearest_routes,
    route_count,
    route_numbers,
    route_of_task,
)
from cooproute.heuristics.route.tasks import Tasks, task_count, visit_count
from cooproute.model.arrays import Ids, Indices, Mask
from cooproute.parallel.protocol import Candidate

# In a smaller district too many routes lie at its border. A larger one's matrix does not stay in
# the processor's cache.
MIN_TASKS = 200
MIN_ROUTES = 8
MAX_VISITS = 1200


def team_size(data: Tasks, solution: Candidate, ranks: int) -> int:
    """Give the most ranks that should share a solution, or 0 if each should search all of it."""
    if data.longest:
        return 0  # most districts would not hold the longest route
    # One district stays free. Otherwise each rank would get back the routes that it had, and the
    # borders would never move.
    size = min(ranks, int(task_count(data) / _least_tasks(data, solution)) - 1)
    return size if size > 1 or (size == 1 and visit_count(data) > 3 * MAX_VISITS) else 0


def _least_tasks(data: Tasks, solution: Candidate) -> float:
    return max(MIN_TASKS, MIN_ROUTES * task_count(data) / max(1, route_count(data, solution.code)))


def with_unserved(data: Tasks, sequence: Ids, routes: Indices, taken: Mask | None = None) -> Ids:
    """Give the members of a subproblem: some routes, and the unserved tasks that lie by them.

    An unserved task lies by the route of its nearest served neighbour. `taken` marks tasks that
    other subproblems hold.
    """
    if not (data.rules and data.rules.has_optional and data.neighbours.size):
        return routes.astype(np.uint32)
    served_by = route_of_task(data, sequence)
    unserved = np.flatnonzero(served_by < 0)
    unserved = unserved if taken is None else unserved[~taken[unserved]]
    around = served_by[data.task[data.neighbours[data.first[unserved]]]]
    nearest = around[np.arange(len(around)), (around >= 0).argmax(axis=1)]
    beside = route_count(data, sequence) + unserved[np.isin(nearest, routes)]
    return np.asarray(np.r_[routes, beside], np.uint32)


class RouteDistricts:
    def __init__(self, data: Tasks, solution: Candidate, ranks: int) -> None:
        self.solution = solution
        least = _least_tasks(data, solution) / task_count(data)
        self.share = min(1 / (ranks + 1), max(least, MAX_VISITS / visit_count(data)))
        self._data = data
        self._held: dict[int, Mask] = {}  # the tasks that each rank holds, never the depot
        self._turns = np.zeros(data.task[-1] + 1)  # how often each task has been leased

    def lease(self, rank: int, rng: np.random.Generator) -> Ids | None:
        """Give a rank the free routes around the one whose tasks have been leased least often."""
        data, sequence = self._data, self.solution.code
        tasks, routes = data.task[sequence], route_numbers(data, sequence)
        is_task, count = sequence < visit_count(data), route_count(data, sequence)
        sizes, free = np.bincount(routes[is_task]), np.ones(count, bool)
        taken = np.logical_or.reduce([np.zeros(len(self._turns), bool), *self._held.values()])
        free[routes[taken[tasks]]] = False
        if free.sum() < 2:
            return None
        turns = np.bincount(routes, self._turns[tasks]) / sizes + 0.1 * rng.random(len(sizes))
        centre = np.where(free, turns, np.inf).argmin()
        order = nearest_routes(
            data, sequence, rng.choice(sequence[is_task & (routes == centre)], 1)
        )
        order = order[free[order]]
        enough = np.searchsorted(np.cumsum(sizes[order]), self.share * sizes.sum())
        part = with_unserved(data, sequence, np.sort(order[: max(2, int(enough))]), taken)
        held = self._held[rank] = np.zeros(len(self._turns), bool)
        held[tasks[is_task & np.isin(routes, part)]] = held[part[part >= count] - count] = True
        self._turns += held
        return part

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
        routes = route_numbers(self._data, sequence)
        return np.isin(routes, routes[held[self._data.task[sequence]]])
