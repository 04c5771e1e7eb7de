"""Readies tasks for the search: neighbour lists, and a matrix where there is room for one."""

import numpy as np

from cooproute.heuristics.costs import (
    EUCLIDEAN,
    MANHATTAN,
    Costs,
    Ends,
    Matrix,
    Points,
    legs,
    matrix_of,
)
from cooproute.heuristics.tasks import Tasks
from cooproute.model.arrays import Floats, Ids

NEIGHBOURS = 75  # the most that RTR asks for
MOST_MATRIX_VISITS = 3500  # about 100 MB
ROWS_AT_ONCE = 256


def kernel_variant(data: Tasks) -> str:
    """Name the kind of costs on which the whole problem is searched."""
    return "matrix" if data.depot <= MOST_MATRIX_VISITS else type(data.costs).__name__.lower()


def searchable(data: Tasks) -> Tasks:
    directions = int(np.diff(data.first).max())
    count = min(NEIGHBOURS, data.depot - directions)
    if kernel_variant(data) == "matrix" and not isinstance(data.costs, Matrix):
        visits = np.arange(data.depot + 1, dtype=np.uint32)
        data = data._replace(costs=matrix_of(tabulate(data.costs, visits)))
    if isinstance(data.costs, Points):
        return data._replace(neighbours=_nearest_points(data.costs, count))
    return data._replace(neighbours=_nearest_by_rows(data, count))


def tabulate(costs: Costs, visits: Ids) -> Floats:
    matrix = np.empty((len(visits), len(visits)))
    for row in range(0, len(visits), ROWS_AT_ONCE):
        rows = slice(row, row + ROWS_AT_ONCE)
        matrix[rows] = legs(costs, visits[rows, None], visits)
    return matrix


def _nearest_by_rows(data: Tasks, count: int) -> Ids:
    neighbours = np.empty((data.depot, count), np.uint32)
    for row in range(0, data.depot if count else 0, ROWS_AT_ONCE):
        rows = slice(row, min(row + ROWS_AT_ONCE, data.depot))
        gaps = _gaps(data, rows)
        gaps[data.task[rows, None] == data.task[:-1]] = np.inf
        nearest = np.argpartition(gaps, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(gaps, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, order, axis=1)
    return neighbours


def _gaps(data: Tasks, rows: slice) -> Floats:
    """Give the travel between some visits and all, in whichever order is shorter."""
    costs = data.costs
    if isinstance(costs, Ends):
        leaving = costs.between[costs.exit[rows]][:, costs.entry[:-1]]
        entering = np.ascontiguousarray(costs.between[:, costs.entry[rows]].T)[:, costs.exit[:-1]]
        return np.asarray(np.minimum(leaving, entering))
    assert isinstance(costs, Matrix)
    gaps = np.minimum(costs.leaving[rows, :-1], costs.entering[rows, :-1])
    return np.asarray(gaps - data.extent[:-1])


def _nearest_points(points: Points, count: int) -> Ids:
    from scipy.spatial import KDTree

    places = points.xyz[:-1]
    power = {EUCLIDEAN: 2, MANHATTAN: 1}.get(points.norm, np.inf)
    found = np.asarray(KDTree(places).query(places, count + 1, p=power)[1])
    # Among visits in one place, a visit need not come first in its own list, or be in it.
    itself = found == np.arange(len(places))[:, None]
    itself[~itself.any(axis=1), -1] = True
    return np.asarray(found[~itself].reshape(-1, count), np.uint32)
