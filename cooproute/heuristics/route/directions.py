"""The best directions for tasks whose order is fixed: a shortest path through their visits."""

import math

import numpy as np

from cooproute.compiled.jit import signed, subroutine
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Records

# The least cost of reaching a visit, and the visit before it on that path.
LABEL = np.dtype([("cost", "f8"), ("parent", "i8")], align=True)


@subroutine
def best_directions(
    data: Tasks, nodes: Records, labels: Records, left: int, right: int
) -> tuple[float, int]:
    """Give the least cost from node `left` to node `right`, and the last visit between them.

    The earlier visits follow from the `parent` fields of `labels`.
    """
    start = min(left, data.depot)
    stop, node = start + 1, signed(nodes[left].next)
    labels[start].cost = 0.0
    while node != right:
        first, end = signed(data.first[data.task[node]]), signed(data.first[data.task[node] + 1])
        for visit in range(first, end):
            labels[visit].cost, labels[visit].parent = _best_way(data, labels, start, stop, visit)
        start, stop, node = first, end, signed(nodes[node].next)
    return _best_way(data, labels, start, stop, right)


@subroutine
def _best_way(data: Tasks, labels: Records, start: int, stop: int, visit: int) -> tuple[float, int]:
    best, parent = math.inf, start
    for before in range(start, stop):
        cost = labels[before].cost + leg(data.costs, before, visit)
        if cost < best:
            best, parent = cost, before
    return best, parent
