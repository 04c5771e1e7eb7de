"""Readies tasks for the search: neighbour lists, and a matrix where there is room for one."""

import numpy as np

from cooproute.heuristics.costs import EUCLIDEAN, MANHATTAN, Matrix, Points, legs
from cooproute.heuristics.tasks import Tasks
from cooproute.model.arrays import Floats, Ids

NEIGHBOURS = 75  # the most that RTR asks for
MOST_MATRIX_VISITS = 3500  # about 100 MB
ROWS_AT_ONCE = 256


def needs_points(data: Tasks) -> bool:
    return isinstance(data.costs, Points) and data.depot > MOST_MATRIX_VISITS


def searchable(data: Tasks) -> Tasks:
    directions = int(np.diff(data.first).max())
    count = min(NEIGHBOURS, data.depot - directions)
    if isinstance(data.costs, Points) and needs_points(data):
        return data._replace(neighbours=_nearest_points(data.costs, count))
    if isinstance(data.costs, Points):
        matrix = tabulate(data.costs, np.arange(data.depot + 1, dtype=np.uint32))
        data = data._replace(costs=Matrix(matrix, matrix))
    return data._replace(neighbours=_nearest_in_matrix(data, count))


def tabulate(costs: Matrix | Points, visits: Ids) -> Floats:
    matrix = np.empty((len(visits), len(visits)))
    for row in range(0, len(visits), ROWS_AT_ONCE):
        rows = slice(row, row + ROWS_AT_ONCE)
        matrix[rows] = legs(costs, visits[rows, None], visits)
    return matrix


def _nearest_in_matrix(data: Tasks, count: int) -> Ids:
    assert isinstance(data.costs, Matrix)
    neighbours = np.empty((data.depot, count), np.uint32)
    for row in range(0, data.depot if count else 0, ROWS_AT_ONCE):
        rows = slice(row, min(row + ROWS_AT_ONCE, data.depot))
        gaps = np.minimum(data.costs.leaving[rows, :-1], data.costs.entering[rows, :-1])
        gaps[data.task[rows, None] == data.task[:-1]] = np.inf
        nearest = np.argpartition(gaps, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(gaps, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, order, axis=1)
    return neighbours


def _nearest_points(points: Points, count: int) -> Ids:
    from scipy.spatial import KDTree

    places = points.xyz[:-1]
    power = {EUCLIDEAN: 2, MANHATTAN: 1}.get(points.norm, np.inf)
    found = np.asarray(KDTree(places).query(places, count + 1, p=power)[1])
    # Among visits in one place, a visit need not come first in its own list, or be in it.
    itself = found == np.arange(len(places))[:, None]
    itself[~itself.any(axis=1), -1] = True
    return np.asarray(found[~itself].reshape(-1, count), np.uint32)
