"""A tour as an array of nodes, in which a 2-opt move reverses the shorter side."""

from typing import NamedTuple

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.model.arrays import Ids


class Tour(NamedTuple):
    order: Ids
    place: Ids  # where each node is in `order`


@kernel
def beside(tour: Tour, node: int, step: int) -> int:
    """Give the next node for a `step` of 1, and the one before for -1."""
    place = signed(tour.place[node]) + step
    return signed(tour.order[place if place < len(tour.order) else 0])


@kernel
def is_between(tour: Tour, first: int, node: int, last: int, step: int) -> bool:
    """Say whether the path from `first` to `last`, in the direction of `step`, holds a node."""
    start, size = signed(tour.place[first]), len(tour.order)
    to_node = (signed(tour.place[node]) - start) * step
    to_last = (signed(tour.place[last]) - start) * step
    return to_node + size * (to_node < 0) <= to_last + size * (to_last < 0)


@subroutine
def reverse_path(tour: Tour, before: int, first: int, last: int) -> None:
    """2-opt: reverse the path from `first` to `last`, which lies next to `before`."""
    low, high, size = signed(tour.place[first]), signed(tour.place[last]), len(tour.order)
    if beside(tour, before, 1) != first:
        low, high = high, low
    count = (high - low) % size + 1
    if 2 * count > size:
        low, high, count = (high + 1) % size, (low - 1) % size, size - count
    for _ in range(count // 2):
        a, b = tour.order[low], tour.order[high]
        tour.order[low], tour.order[high] = b, a
        tour.place[b], tour.place[a] = low, high
        low = low + 1 if low + 1 < size else 0
        high = high - 1 if high else size - 1
