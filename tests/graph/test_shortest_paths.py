from itertools import pairwise

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import random_array
from scipy.sparse.csgraph import dijkstra

from cooproute.compiled.jit import INLINED
from cooproute.graph import local_paths
from cooproute.graph.dijkstra import NONE, new_search, pop, relax, reset
from cooproute.graph.shortest_paths import distances
from cooproute.graph.traversal import nodes_by_distance


@given(
    seed=st.integers(0, 10**6),
    size=st.integers(1, 80),
    spread=st.sampled_from([0, 1, 12]),
    limit=st.sampled_from([np.inf, 20.0]),
)
def test_buckets_give_scipys_distances(compiled, seed, size, spread, limit):
    """Weights include 0, and may span twelve orders of magnitude."""
    rng = np.random.default_rng(seed)
    graph = random_array((size, size), density=min(1, 3 / size), format="csr", rng=rng)
    graph.data = rng.integers(0, 9, graph.nnz) * 10.0 ** rng.integers(0, spread + 1, graph.nnz)
    sources, targets = rng.integers(0, size, (2, 20))
    expected = dijkstra(graph, indices=sources, limit=limit)[:, targets]
    assert np.array_equal(distances(graph, sources, targets, limit, 2), expected)


def random_graphs():
    """Whole weights from 0 make many ties, and some nodes are out of reach."""
    for seed in range(40):
        rng = np.random.default_rng(seed)
        graph = random_array((40, 40), density=0.07, format="csr", rng=rng)
        graph.data = rng.integers(0, 9, graph.nnz).astype(float)
        yield graph, dijkstra(graph)


def test_the_kernels_heap_settles_each_node_once_at_scipys_distance():
    @numba.njit(**INLINED)
    def settle(search, starts, heads, weights, source, lengths):
        reset(search)
        relax(search, source, 0.0, NONE)
        count, node = 0, pop(search)
        while node != NONE:
            lengths[node], count = search.labels[node].cost, count + 1
            for edge in range(starts[node], starts[node + 1]):
                relax(search, heads[edge], lengths[node] + weights[edge], node)
            node = pop(search)
        return count

    search = new_search(40)
    for graph, expected in random_graphs():
        for source, row in enumerate(expected):
            lengths = np.full(40, np.inf)
            count = settle(search, graph.indptr, graph.indices, graph.data, source, lengths)
            assert (count, lengths.tolist()) == (np.isfinite(row).sum(), row.tolist())


def test_local_searches_find_the_nearest_goals():
    goals = np.arange(0, 40, 3)
    for graph, expected in random_graphs():
        found, lengths = local_paths.nearest_goals(graph, np.arange(40), goals, 5, 1)
        assert np.array_equal(lengths, np.sort(expected[:, goals])[:, :5])
        reached = np.isfinite(lengths)
        assert (np.take_along_axis(expected, goals[found], 1) == lengths)[reached].all()


def test_local_searches_find_shortest_paths():
    for graph, expected in random_graphs():
        search, weights = local_paths.new_search(graph), dict(graph.todok())
        for target, length in enumerate(expected[0]):
            if length == np.inf:
                with pytest.raises(LookupError):
                    local_paths.shortest_path(search, 0, target)
            else:
                path = local_paths.shortest_path(search, 0, target)
                assert (path[0], path[-1]) == (0, target)
                assert sum(weights[edge] for edge in pairwise(path)) == length


def test_nodes_come_in_order_of_distance_from_the_nearest_source():
    for graph, expected in random_graphs():
        arcs, lengths = list(zip(graph.data, graph.indices, strict=True)), expected[:2].min(axis=0)
        order = list(nodes_by_distance([arcs[a:b] for a, b in pairwise(graph.indptr)], {0, 1}))
        assert lengths[order].tolist() == sorted(lengths[np.isfinite(lengths)])
