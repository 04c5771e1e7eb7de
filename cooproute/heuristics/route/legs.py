"""The cost of one leg, inside kernels. Any id past the last visit is the depot."""

import math
from typing import Any

import numpy as np

from cooproute.compiled.jit import inlined_as, kernel, signed, subroutine
from cooproute.heuristics.route.costs import (
    DIAMETER,
    EUCLIDEAN,
    GREAT_CIRCLE,
    MANHATTAN,
    NEAREST,
    UNROUNDED,
    UP,
    Ends,
    Matrix,
    Nearby,
    Points,
    Travel,
)


def leg(costs: Any, origin: int, destination: int) -> float:
    raise TypeError("only kernels can call this; use costs.legs")


def leg_into(costs: Any, destination: int, origin: int) -> float:
    """Give the same cost as `leg`, faster when the destination stays and the origin varies."""
    raise TypeError("only kernels can call this; use costs.legs")


def both_ways(costs: Any, visit: int, other: int) -> tuple[float, float]:
    """Give the legs from a visit to another and back. Distances of points are computed once."""
    raise TypeError("only kernels can call this; use costs.legs")


def _each_way(costs: Any, a: int, b: int) -> Any:
    return leg(costs, a, b), leg_into(costs, a, b)


def _either_way(costs: Any, a: int, b: int) -> Any:
    length = leg(costs, a, b)
    return length, length


def _look_up(costs: Any, a: int, b: int) -> Any:
    depot = np.uint64(len(costs.leaving) - 1)
    return costs.leaving[min(np.uint64(a), depot), min(np.uint64(b), depot)]


def _look_up_transposed(costs: Any, a: int, b: int) -> Any:
    depot = np.uint64(len(costs.leaving) - 1)
    return costs.entering[min(np.uint64(a), depot), min(np.uint64(b), depot)]


def _between_ends(costs: Any, a: int, b: int) -> Any:
    depot = np.uint64(len(costs.half) - 1)
    i, j = min(np.uint64(a), depot), min(np.uint64(b), depot)
    cost = costs.between[costs.exit[i], costs.entry[j]] + (costs.half[i] + costs.half[j])
    return 0.0 if i == j else cost


def _via_landmarks(costs: Any, a: int, b: int) -> Any:
    depot = np.uint64(len(costs.half) - 1)
    i, j = min(np.uint64(a), depot), min(np.uint64(b), depot)
    return 0.0 if i == j else _path_length(costs, i, j) + (costs.half[i] + costs.half[j])


@subroutine
def _path_length(costs: Nearby, i: Any, j: Any) -> Any:
    start, end, depot = costs.exit[i], costs.entry[j], np.uint64(len(costs.half) - 1)
    if i == depot or j == depot:
        return min(costs.outward[end] if i == depot else costs.homeward[start], costs.forbidden)
    wanted, low, high = signed(start) * len(costs.leave) + signed(end), 0, costs.keys.shape[1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if costs.keys[start, middle] < wanted else (low, middle)
    if costs.keys[start, low] == wanted and costs.lengths[start, low] < np.inf:
        return costs.lengths[start, low]
    across = costs.across[costs.first_landmark[start], costs.last_landmark[end]]
    return min(costs.approach[start] + across + costs.leave[end], costs.forbidden)


def _swapped(costs: Any, a: int, b: int) -> Any:
    return leg(costs, b, a)


def _from_coordinates(costs: Any, a: int, b: int) -> Any:
    depot = np.uint64(len(costs.xyz) - 1)
    i, j = min(np.uint64(a), depot), min(np.uint64(b), depot)
    x = costs.xyz[i, 0] - costs.xyz[j, 0]
    y = costs.xyz[i, 1] - costs.xyz[j, 1]
    z = costs.xyz[i, 2] - costs.xyz[j, 2]
    if costs.norm == EUCLIDEAN:
        length = math.sqrt(x * x + y * y + z * z)
    elif costs.norm == GREAT_CIRCLE:
        length = DIAMETER * math.asin(min(math.sqrt(x * x + y * y + z * z) / DIAMETER, 1.0))
    elif costs.norm == MANHATTAN:
        length = abs(x) + abs(y) + abs(z)
    else:
        length = max(abs(x), abs(y), abs(z))
    if costs.rounding == UNROUNDED:
        return length
    length *= costs.scale
    if costs.rounding == UP:
        length = np.ceil(length)
    else:
        length = np.floor(length + 0.5 if costs.rounding == NEAREST else length)
    return length if costs.scale == 1.0 else length / costs.scale


@kernel
def travel(costs: Travel, table: int, start: int, end: int) -> float:
    """Give a distance or a duration from an exit to an entry, in one of the tables."""
    if start | end < 0:
        return 0.0
    if len(costs.tables) == 0:
        return _between_points(costs.points, start, end)
    return float(costs.tables[np.uint64(table), np.uint64(start), np.uint64(end)])


@subroutine
def _between_points(points: Points, a: int, b: int) -> float:
    return leg(points, a, b)


def _in_first_table(costs: Any, a: int, b: int) -> Any:
    """Estimate a leg without knowing the vehicle. Any depot node stands for some type's."""
    last = len(costs.exit) - 1
    return travel(costs, 0, costs.exit[min(signed(a), last)], costs.entry[min(signed(b), last)])


def _compile_as(function: Any, *versions: Any) -> None:
    """Give a function one body for each kind of costs, which Numba chooses by type."""

    def choose(costs: Any, a: int, b: int) -> Any:
        return versions[(Matrix, Points, Ends, Nearby, Travel).index(costs.instance_class)]

    inlined_as(function, choose)


_compile_as(leg, _look_up, _from_coordinates, _between_ends, _via_landmarks, _in_first_table)
_compile_as(leg_into, _look_up_transposed, _from_coordinates, _swapped, _swapped, _swapped)
_compile_as(both_ways, _each_way, _either_way, _each_way, _each_way, _each_way)
