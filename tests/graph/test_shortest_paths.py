import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import random_array
from scipy.sparse.csgraph import dijkstra

from cooproute.graph.shortest_paths import distances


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
