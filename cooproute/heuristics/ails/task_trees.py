"""For the tree destructor: the tasks that a breadth-first search from each task meets first."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry
from cooproute.heuristics.route.tasks import StreetGraph
from cooproute.model.arrays import Ids, Indices

WIDTH = 50


class Lists(NamedTuple):
    starts: Indices  # junction j has items[starts[j]:starts[j + 1]]
    items: Indices


def task_trees(graph: StreetGraph) -> Ids:
    """Give each task's row: the task itself, then those met, padded with the task itself."""
    count = len(graph.tasks)
    onward = _lists(graph.junctions, graph.links.ravel(), graph.links[:, ::-1].ravel())
    tasks_at = _lists(graph.junctions, graph.tasks.ravel(), np.repeat(np.arange(count), 2))
    trees = np.repeat(np.arange(count, dtype=np.uint32), min(count, WIDTH)).reshape(count, -1)
    marks = np.full(graph.junctions, -1), np.full(count, -1)
    roots = np.ascontiguousarray(graph.tasks)
    _grow(onward, tasks_at, roots, trees, *marks, np.empty(graph.junctions + 1, np.intp))
    return trees


def _lists(junctions: int, at: Indices, items: Indices) -> Lists:
    order = np.argsort(at, kind="stable")
    return Lists(np.searchsorted(at[order], np.arange(junctions + 1)), items[order])


@entry
def _grow(
    onward: Lists,
    tasks_at: Lists,
    roots: Indices,
    trees: Ids,
    junction_seen: Indices,
    task_seen: Indices,
    queue: Indices,
) -> None:
    for root in range(len(roots)):
        a, b = roots[root, 0], roots[root, 1]
        task_seen[root] = junction_seen[a] = junction_seen[b] = root
        queue[0], queue[1], head, tail, found = a, b, 0, 2, 1
        while head < tail and found < trees.shape[1]:
            junction = queue[head]
            head += 1
            for i in range(tasks_at.starts[junction], tasks_at.starts[junction + 1]):
                if task_seen[tasks_at.items[i]] != root and found < trees.shape[1]:
                    task_seen[tasks_at.items[i]], trees[root, found] = root, tasks_at.items[i]
                    found += 1
            for i in range(onward.starts[junction], onward.starts[junction + 1]):
                if junction_seen[onward.items[i]] != root:
                    junction_seen[onward.items[i]], queue[tail] = root, onward.items[i]
                    tail += 1
