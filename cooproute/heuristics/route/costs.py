"""The cost of a leg between two visits: from a matrix, or computed where that is too large."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.geography import EARTH_RADIUS

EUCLIDEAN, MANHATTAN, MAXIMUM, GREAT_CIRCLE = range(4)  # GREAT_CIRCLE is for points on the Earth
DIAMETER = 2 * EARTH_RADIUS
UNROUNDED, NEAREST, DOWN, UP = range(4)


class Matrix(NamedTuple):
    leaving: Floats  # [origin, destination]
    entering: Floats  # the transpose, so that the legs into a visit are contiguous too


class Points(NamedTuple):
    xyz: Floats
    norm: int
    rounding: int
    scale: float = 1.0  # rounding keeps whole multiples of 1 / scale


class Ends(NamedTuple):
    """Shortest paths between the ends of tasks, which many visits share."""

    between: Floats  # [exit, entry]
    exit: Ids  # the end at which each visit is left
    entry: Ids  # the end at which each visit is entered
    half: Floats  # half the cost of driving through each visit; both of its legs carry that


class Nearby(NamedTuple):
    """Like `Ends`, but without a full table.

    A leg is a shortest path if its ends are near or one is the depot. Any other leg goes by way of
    two landmarks.
    """

    keys: Indices  # [exit, rank]: exit * entries + entry for each near entry, in rising order
    lengths: Floats  # [exit, rank]: the lengths of those paths
    first_landmark: Ids  # the landmark of each exit
    last_landmark: Ids  # the landmark of each entry
    approach: Floats  # from each exit to its landmark
    across: Floats  # [landmark, landmark]
    leave: Floats  # from its landmark to each entry
    outward: Floats  # from the depot to each entry
    homeward: Floats  # from each exit to the depot
    forbidden: float  # the cost of a leg that has no path
    exit: Ids
    entry: Ids
    half: Floats


class Travel(NamedTuple):
    """Distances and durations under the rules of a working day, where vehicles may differ.

    Many visits share an end, as in `Ends`, but a leg holds no part of a visit. An end of -1 is
    that of an open route, and is no distance from any other.
    """

    tables: Floats  # [table, exit, entry]; the first has the problem's own distances
    points: Points  # the distances, where there are no tables
    exit: Indices  # for each entry of a sequence; a route leaves by the exit of its last entry
    entry: Indices


Costs: TypeAlias = Matrix | Points | Ends | Nearby | Travel


def matrix_of(leaving: Floats) -> Matrix:
    leaving = np.ascontiguousarray(leaving)
    symmetric = np.array_equal(leaving, leaving.T)
    return Matrix(leaving, leaving if symmetric else np.ascontiguousarray(leaving.T))


def legs(costs: Costs, origins: Any, destinations: Any) -> Floats:
    """Give the costs of many legs at once, outside kernels. The arguments broadcast."""
    if isinstance(costs, Matrix):
        return np.asarray(costs.leaving[origins, destinations])
    if isinstance(costs, Travel):
        return travel_between(costs, 0, costs.exit[origins], costs.entry[destinations])
    if isinstance(costs, Ends | Nearby):
        paths = path_lengths(costs, origins, destinations)
        halves = costs.half[origins] + costs.half[destinations]
        return np.where(origins == destinations, 0.0, paths + halves)
    offsets = (np.abs(axis[origins] - axis[destinations]) for axis in costs.xyz.T)
    if costs.norm == EUCLIDEAN:
        lengths = np.sqrt(sum(offset * offset for offset in offsets))
    elif costs.norm == GREAT_CIRCLE:
        chords = np.sqrt(sum(offset * offset for offset in offsets))
        lengths = DIAMETER * np.arcsin(np.minimum(chords / DIAMETER, 1))
    elif costs.norm == MANHATTAN:
        lengths = np.asarray(sum(offsets))
    else:
        lengths = np.maximum.reduce(list(offsets))
    return rounded(lengths, costs.rounding, costs.scale)


def travel_between(costs: Travel, tables: Any, exits: Any, entries: Any) -> Floats:
    """Look up many legs at once, each in its own table. The arguments broadcast."""
    if len(costs.tables):
        found = costs.tables[tables, exits, entries]
    else:
        found = legs(costs.points, exits, entries)
    return np.where((exits < 0) | (entries < 0), 0.0, found)


def path_lengths(costs: Ends | Nearby, origins: Ids, destinations: Ids) -> Floats:
    """Give the lengths of the paths between visits, without the `half` of either visit."""
    exits, entries = costs.exit[origins], costs.entry[destinations]
    if isinstance(costs, Ends):
        return np.asarray(costs.between[exits, entries])
    across = costs.across[costs.first_landmark[exits], costs.last_landmark[entries]]
    near, depot = near_lengths(costs, exits, entries), len(costs.half) - 1
    paths = np.where(near < np.inf, near, costs.approach[exits] + across + costs.leave[entries])
    paths = np.where(destinations == depot, costs.homeward[exits], paths)
    paths = np.where(origins == depot, costs.outward[entries], paths)
    return np.asarray(np.minimum(paths, costs.forbidden))


def near_lengths(costs: Nearby, exits: Ids, entries: Ids) -> Floats:
    """Look up the lengths of paths between near ends. Other pairs get infinity."""
    keys, wanted = costs.keys.ravel(), exits.astype(np.intp) * len(costs.leave) + entries
    places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[places] == wanted, costs.lengths.ravel()[places], np.inf)


def rounded(lengths: Floats, rounding: int, scale: float = 1.0) -> Floats:
    if rounding == UNROUNDED:
        return lengths
    if scale != 1:
        return rounded(lengths * scale, rounding) / scale
    if rounding == UP:
        return np.ceil(lengths)
    return np.floor(lengths + 0.5 if rounding == NEAREST else lengths)
