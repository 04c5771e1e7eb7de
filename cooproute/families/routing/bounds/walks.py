"""Makes a route of how often a vehicle takes each column."""

from collections import Counter, defaultdict

import numpy as np

from cooproute.families.routing.bounds.mixed_graph import DEADHEAD, MixedGraph
from cooproute.model.arrays import Indices


def served_in_order(ways: MixedGraph, counts: Indices) -> Indices:
    """Give the tasks along an Euler tour from the depot, as in `Routes`.

    The counts must be even at each junction and balanced on each set.
    """
    columns = np.repeat(np.arange(len(counts)), counts)
    ends: list[list[int]] = np.c_[ways.tail[columns], ways.head[columns]].tolist()
    _orient(ends, np.flatnonzero(~ways.directed[columns]).tolist())
    leaving = defaultdict(list)
    for step, (origin, _) in enumerate(ends):
        leaving[origin].append(step)
    tour, stack = [], [(ways.depot, -1)]
    while stack:  # Hierholzer
        if onward := leaving[stack[-1][0]]:
            step = onward.pop()
            stack.append((ends[step][1], step))
        else:
            tour.append(stack.pop()[1])
    steps = np.array(tour[-2::-1] if len(tour) > 1 else [], np.intp)
    steps = steps[ways.task[columns[steps]] != DEADHEAD]
    tasks, origins = ways.task[columns[steps]], np.array([ends[step][0] for step in steps], np.intp)
    return np.asarray(2 * tasks + (origins != ways.tail[ways.first[tasks]]))


def _orient(ends: list[list[int]], free: list[int]) -> None:
    """Reverse paths of free steps until as many enter each junction as leave it."""
    surplus = Counter(origin for origin, _ in ends)
    surplus.subtract(destination for _, destination in ends)
    meeting = defaultdict(list)
    for step in free:
        for junction in ends[step]:
            meeting[junction].append(step)
    for start in list(surplus):
        while surplus[start] > 0:
            reached, queue = {start: -1}, [start]
            for junction in queue:
                for step in meeting[junction]:
                    if ends[step][0] == junction and ends[step][1] not in reached:
                        reached[ends[step][1]] = step
                        queue.append(ends[step][1])
            junction = min(queue, key=surplus.__getitem__)
            assert surplus[junction] < 0, "the counts are not those of a closed walk"
            surplus[start] -= 2
            surplus[junction] += 2
            while junction != start:
                ends[reached[junction]].reverse()
                junction = ends[reached[junction]][1]
