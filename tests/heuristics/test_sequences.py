import itertools

import numpy as np
import pytest

from cooproute.heuristics.route.costs import EUCLIDEAN, UNROUNDED, Points
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS, least_columns, searchable
from cooproute.heuristics.route.sequences import join_routes, sequence_key
from cooproute.heuristics.route.tasks import new_tasks


def tasks(matrix):
    return new_tasks(costs=matrix, demand=np.zeros(len(matrix)), service=np.zeros(len(matrix)))


@pytest.mark.parametrize("symmetric", [True, False])
def test_keys_agree_exactly_where_solutions_do(symmetric):
    matrix = np.random.default_rng(0).random((6, 6))
    data = tasks(matrix + matrix.T if symmetric else matrix)
    keys = {}
    for order in itertools.permutations(range(5)):
        for cuts in ([], [1], [2], [1, 3], [2, 4]):
            routes = np.split(np.array(order, np.uint32), cuts)
            forms = [(tuple(r), tuple(r[::-1]) if symmetric else tuple(r)) for r in routes]
            key = sequence_key(data, join_routes(data, routes))
            assert keys.setdefault(frozenset(map(min, forms)), key) == key
    assert len(set(keys.values())) == len(keys)


def test_a_broken_triangle_is_measured():
    matrix = np.array([[0, 1, 50], [1, 0, 1], [50, 1, 0]], float)
    assert tasks(matrix).shortcut == 48
    assert tasks(np.minimum(matrix, 2)).shortcut == 0


def test_no_visit_is_its_own_neighbour_even_in_a_crowd():
    size = MAX_MATRIX_VISITS + 2
    xyz = np.random.default_rng(0).integers(0, 3, (size, 3)).astype(float)
    zeros = np.zeros(size)
    data = searchable(
        new_tasks(costs=Points(xyz, EUCLIDEAN, UNROUNDED), demand=zeros, service=zeros)
    )
    assert isinstance(data.costs, Points)
    assert (data.neighbours != np.arange(size - 1)[:, None]).all()
    assert (xyz[data.neighbours[:, 0]] == xyz[:-1]).all()


@pytest.mark.parametrize(("columns", "count"), [(1, 1), (16, 16), (17, 5), (3000, 75)])
def test_ties_between_neighbours_fall_the_same_way_on_every_processor(columns, count):
    choices = [-0.0, 0, 1e-3, 0.1, 1, 1 + 1e-9, 1e12, np.inf, *range(2, columns // 10)]
    gaps = np.random.default_rng(0).choice(choices, (20, columns))
    assert np.array_equal(least_columns(gaps, count), np.argsort(gaps, kind="stable")[:, :count])
