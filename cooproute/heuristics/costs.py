"""The cost of a leg between two visits: from a matrix or, where that is too big, from points."""

from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Ids

EUCLIDEAN, MANHATTAN, MAXIMUM = range(3)
UNROUNDED, NEAREST, DOWN, UP = range(4)


class Matrix(NamedTuple):
    leaving: Floats  # [origin, destination]
    entering: Floats  # its transpose, so that the legs into a visit are contiguous too


class Points(NamedTuple):
    xyz: Floats
    norm: int
    rounding: int


def matrix_of(leaving: Floats) -> Matrix:
    leaving = np.ascontiguousarray(leaving)
    symmetric = np.array_equal(leaving, leaving.T)
    return Matrix(leaving, leaving if symmetric else np.ascontiguousarray(leaving.T))


def legs(costs: Matrix | Points, origins: Ids, destinations: Ids) -> Floats:
    """Price many legs at once, outside kernels. The arguments broadcast."""
    if isinstance(costs, Matrix):
        return np.asarray(costs.leaving[origins, destinations])
    offsets = (np.abs(axis[origins] - axis[destinations]) for axis in costs.xyz.T)
    if costs.norm == EUCLIDEAN:
        lengths = np.sqrt(sum(offset * offset for offset in offsets))
    elif costs.norm == MANHATTAN:
        lengths = np.asarray(sum(offsets))
    else:
        lengths = np.maximum.reduce(list(offsets))
    return rounded(lengths, costs.rounding)


def rounded(lengths: Floats, rounding: int) -> Floats:
    if rounding == UNROUNDED:
        return lengths
    if rounding == UP:
        return np.ceil(lengths)
    return np.floor(lengths + 0.5 if rounding == NEAREST else lengths)
