"""Dijkstra searches that stop early, so that their time does not grow with the network.

These use `heapq` rather than the heap in `dijkstra`, because it breaks ties by state number, which
decides among equally short paths and equally near goals.
"""

import heapq
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.jit import allocating, allocating_entry
from cooproute.graph.traversal import path_to_root
from cooproute.model.arrays import Floats, Indices

SOURCES_PER_CALL = 4096
NONE = -1


class Search(NamedTuple):
    starts: Indices
    heads: Indices
    weights: Floats
    goal: Indices  # by state: its index among the goals, or NONE
    distance: Floats  # infinite between searches
    parent: Indices
    touched: Indices  # the states whose distance the last search set


def nearest_goals(
    sparse: Any, sources: Indices, goals: Indices, count: int, threads: int
) -> tuple[Indices, Floats]:
    """Give the `count` goals nearest to each source, as indices into `goals`, and their distances.

    `sparse` is a SciPy CSR array. Rows with fewer goals in reach are padded with infinite
    distances.
    """
    found = np.zeros((len(sources), count), np.intp)
    lengths = np.full((len(sources), count), np.inf)

    def fill(start: int) -> None:
        rows, search = slice(start, start + SOURCES_PER_CALL), new_search(sparse)
        search.goal[goals] = np.arange(len(goals))
        _fill_rows(search, np.array(sources[rows], np.intp), found[rows], lengths[rows])

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, range(0, len(sources), SOURCES_PER_CALL)))
    return found, lengths


def new_search(sparse: Any) -> Search:
    size, graph = sparse.shape[0], (sparse.indptr.astype(np.intp), sparse.indices.astype(np.intp))
    parent, touched = np.zeros((2, size), np.intp)
    return Search(*graph, sparse.data, np.full(size, NONE), np.full(size, np.inf), parent, touched)


def shortest_path(search: Search, source: int, target: int) -> list[int]:
    length, search.goal[target] = np.full((1, 1), np.inf), 0
    _fill_rows(search, np.array([source], np.intp), np.zeros((1, 1), np.intp), length)
    search.goal[target] = NONE
    if length[0, 0] == np.inf:
        raise LookupError(f"no path joins the states {source} and {target}")
    return path_to_root(search.parent, target, source)[::-1]


@allocating_entry
def _fill_rows(search: Search, sources: Indices, found: Indices, lengths: Floats) -> None:
    for row in range(len(sources)):
        for state in search.touched[: _settle(search, sources[row], found[row], lengths[row])]:
            search.distance[state] = np.inf


@allocating
def _settle(search: Search, source: int, found: Indices, lengths: Floats) -> int:
    """Settle states until `found` is full of goals, and give the number of states touched."""
    distance, queue, goals, touched = search.distance, [(0.0, source)], 0, 1
    distance[source], search.touched[0] = 0.0, source
    while queue and goals < len(found):
        here, state = heapq.heappop(queue)
        if here > distance[state]:
            continue
        if search.goal[state] != NONE:
            found[goals], lengths[goals], goals = search.goal[state], here, goals + 1
        for edge in range(search.starts[state], search.starts[state + 1]):
            head, reach = search.heads[edge], here + search.weights[edge]
            if reach < distance[head]:
                if distance[head] == np.inf:
                    search.touched[touched], touched = head, touched + 1
                distance[head], search.parent[head] = reach, state
                heapq.heappush(queue, (reach, head))
    return touched
