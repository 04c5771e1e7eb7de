"""The labels and the heap of Dijkstra's algorithm, for searches that see little of a graph."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.model.arrays import Indices, Records

NONE = -1

# A label counts only if it bears the search's stamp, so none need be cleared.
LABEL = np.dtype([("cost", "f8"), ("stamp", "i8"), ("parent", "i8"), ("slot", "i8")], align=True)
HEADER = np.dtype([("stamp", "i8"), ("size", "i8")], align=True)


class Dijkstra(NamedTuple):
    labels: Records  # LABEL
    heap: Indices
    header: Records  # one TOP


def new_search(nodes: int) -> Dijkstra:
    return Dijkstra(np.zeros(nodes, LABEL), np.zeros(nodes, np.intp), np.zeros(1, HEADER))


@kernel
def reset(search: Dijkstra) -> None:
    search.header[0].stamp += 1
    search.header[0].size = 0


@kernel
def relax(search: Dijkstra, node: int, cost: float, parent: int) -> None:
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
