"""The cost of a leg between two visits: from a matrix or, where that is too big, worked out."""

from typing import NamedTuple, TypeAlias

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


class Ends(NamedTuple):
    """Shortest paths between the ends of tasks, which many visits share."""

    between: Floats  # [exit, entry]
    exit: Ids  # of each visit
    entry: Ids
    half: Floats  # of the cost of driving through a visit, which both of its legs carry


Costs: TypeAlias = Matrix | Points | Ends


def matrix_of(leaving: Floats) -> Matrix:
    leaving = np.ascontiguousarray(leaving)
    symmetric = np.array_equal(leaving, leaving.T)
    return Matrix(leaving, leaving if symmetric else np.ascontiguousarray(leaving.T))


def legs(costs: Costs, origins: Ids, destinations: Ids) -> Floats:
    """Price many legs at once, outside kernels. The arguments broadcast."""
    if isinstance(costs, Matrix):
        return np.asarray(costs.leaving[origins, destinations])
    if isinstance(costs, Ends):
        paths = costs.between[costs.exit[origins], costs.entry[destinations]]
        halves = costs.half[origins] + costs.half[destinations]
        return np.where(origins == destinations, 0.0, paths + halves)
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
