"""Turns a vehicle's counts of the columns in an integer solution into a route."""

from collections import defaultdict

import numpy as np

from cooproute.families.routing.bounds.mixed_graph import DEADHEAD, MixedGraph
from cooproute.graph.euler import euler_tour, orient
from cooproute.model.arrays import Indices


def served_in_order(graph: MixedGraph, counts: Indices) -> Indices:
    """Give the tasks in the order of an Euler tour from the depot, encoded as in `Routes`.

    The counts must have an even degree at each junction, and meet the balanced-set conditions.
    """
    columns = np.repeat(np.arange(len(counts)), counts)
    ends: list[list[int]] = np.c_[graph.tail[columns], graph.head[columns]].tolist()
    orient(ends, np.flatnonzero(~graph.directed[columns]).tolist())
    leaving = defaultdict(list)
    for step in reversed(range(len(ends))):
        leaving[ends[step][0]].append(step)
    heads = [head for _, head in ends]
    steps = np.array(euler_tour(leaving, heads, [1] * len(ends), graph.depot), np.intp)
    steps = steps[graph.task[columns[steps]] != DEADHEAD]
    tasks = graph.task[columns[steps]]
    origins = np.array([ends[step][0] for step in steps], np.intp)
    return np.asarray(2 * tasks + (origins != graph.tail[graph.first[tasks]]))
