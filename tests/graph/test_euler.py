from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from cooproute.graph.euler import euler_tour, orient

NODES = 7


def closed_walk(rng):
    return [[a, b] for a, b in pairwise([0, *rng.integers(NODES, size=25).tolist(), 0])]


def tour_of(ends, counts, **options):
    leaving = [[arc for arc, (a, _) in enumerate(ends) if a == node] for node in range(NODES)]
    return euler_tour(leaving, [head for _, head in ends], counts, 0, **options)


@pytest.mark.parametrize("avoid_u_turns", [False, True])
def test_a_tour_is_closed_and_takes_each_arc_as_often_as_asked(avoid_u_turns):
    for seed in range(100):
        counts = Counter(map(tuple, closed_walk(np.random.default_rng(seed))))
        ends = sorted(counts)
        tour = tour_of(ends, [counts[arc] for arc in ends], avoid_u_turns=avoid_u_turns)
        walk = [ends[arc] for arc in tour]
        assert Counter(walk) == counts, seed
        assert [0, *(head for _, head in walk)] == [*(tail for tail, _ in walk), 0], seed


def test_a_tour_avoids_u_turns_only_if_asked():
    ends = [(0, 1), (1, 0), (1, 2), (2, 0), (0, 1)]
    assert tour_of(ends, [1] * 5) == [0, 1, 4, 2, 3]
    assert tour_of(ends, [1] * 5, avoid_u_turns=True) == [0, 2, 3, 4, 1]


def test_a_tour_leaves_out_what_it_cannot_reach():
    assert tour_of([(0, 1), (1, 0), (2, 3), (3, 2)], [1] * 4) == [0, 1]
    assert tour_of([(2, 2)], [1]) == []


def test_orienting_makes_a_mixed_graph_eulerian_and_keeps_its_arcs():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        walk = closed_walk(rng)
        undirected = np.flatnonzero(rng.random(len(walk)) < 0.6).tolist()
        ends = [sorted(pair) if edge in undirected else pair[:] for edge, pair in enumerate(walk)]
        orient(ends, undirected)
        assert nx.is_eulerian(nx.MultiDiGraph(ends)), seed
        for edge, (new, old) in enumerate(zip(ends, walk, strict=True)):
            assert new == old or (edge in undirected and new == old[::-1]), seed
