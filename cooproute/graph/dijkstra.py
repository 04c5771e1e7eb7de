"""The labels and the heap of Dijkstra's algorithm, for kernels.

A caller runs `reset`, then `relax` on its sources, and then alternates `pop` with `relax` on the
successors. So it chooses the arcs, their costs and when to stop.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.model.arrays import Indices, Records

NONE = -1

# A label is valid only if it has the current search's stamp, so `reset` takes constant time.
# `parent` is whatever the caller gave to `relax`, and `slot` is the node's position in the heap.
LABEL = np.dtype([("cost", "f8"), ("stamp", "i8"), ("parent", "i8"), ("slot", "i8")], align=True)
HEADER = np.dtype([("stamp", "i8"), ("size", "i8")], align=True)


class Dijkstra(NamedTuple):
    labels: Records  # LABEL
    heap: Indices
    header: Records  # one HEADER


def new_search(nodes: int) -> Dijkstra:
    return Dijkstra(np.zeros(nodes, LABEL), np.zeros(nodes, np.intp), np.zeros(1, HEADER))


@kernel
def reset(search: Dijkstra) -> None:
    """Start a new search."""
    search.header[0].stamp += 1
    search.header[0].size = 0


@kernel
def relax(search: Dijkstra, node: int, cost: float, parent: int) -> None:
    """Lower a node's label to `cost`, if that is less, and queue the node if it is new."""
    header, heap, labels, label = search.header[0], search.heap, search.labels, search.labels[node]
    if label.stamp != header.stamp:
        label.stamp, label.slot, label.cost = header.stamp, header.size, np.inf
        header.size += 1
    if cost < label.cost:
        label.cost, label.parent, slot = cost, parent, label.slot
        while slot > 0 and labels[heap[(slot - 1) >> 1]].cost > cost:
            heap[slot] = heap[(slot - 1) >> 1]
            labels[heap[slot]].slot, slot = slot, (slot - 1) >> 1
        heap[slot], label.slot = node, slot


@subroutine
def pop(search: Dijkstra) -> int:
    """Remove and return the nearest queued node, or NONE if the heap is empty."""
    header, heap, labels = search.header[0], search.heap, search.labels
    if header.size == 0:
        return NONE
    nearest = heap[0]
    header.size -= 1
    last, slot = heap[header.size], 0
    while 2 * slot + 1 < header.size:
        child = 2 * slot + 1
        child += child + 1 < header.size and labels[heap[child + 1]].cost < labels[heap[child]].cost
        if labels[heap[child]].cost >= labels[last].cost:
            break
        heap[slot] = heap[child]
        labels[heap[slot]].slot, slot = slot, child
    heap[slot], labels[last].slot = last, slot
    return int(nearest)
