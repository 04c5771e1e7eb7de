"""Quick proofs of infeasibility for tasks of any kind. Each gives its reason, or None."""

import math
from collections.abc import Callable

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.numbers import allowance, counted, listed, plain


def too_heavy(demands: Floats, capacity: float, name: Callable[[int], str]) -> str | None:
    if not (heavy := _over(demands, capacity, name)):
        return None
    return (
        f"the demand of {heavy} is more than the capacity of {plain(capacity)}; "
        "split the demand or raise the capacity"
    )


def too_long(trips: Floats, limit: float, name: Callable[[int], str]) -> str | None:
    # For limits beyond 1e9, the rounding error of a sum can exceed the checker's allowance.
    if not (far := _over(trips, limit * (1 + 1e-14), name)):
        return None
    return f"the shortest route that serves {far} is longer than the limit of {plain(limit)}"


def too_few_vehicles(
    demands: Floats, capacity: float, service: Floats, limit: float, vehicles: int | None
) -> str | None:
    if vehicles is None:
        return None
    if (needed := vehicles_needed(demands, capacity)) > vehicles:
        return (
            f"the demands, {plain(demands.sum())} in all, need at least {needed} vehicles "
            f"of capacity {plain(capacity)}, but only {vehicles} may be used"
        )
    if service.sum() > vehicles * (limit + allowance(limit)) * (1 + 1e-14):
        return (
            f"serving alone takes {plain(service.sum())}, which needs at least "
            f"{counted(math.ceil(service.sum() / limit), 'route')} of length {plain(limit)}, "
            f"but only {vehicles} may be used"
        )
    return None


def vehicles_needed(demands: Floats, capacity: float) -> int:
    """Bound the number of bins from below (L2 of Martello and Toth 1990)."""
    if math.isinf(capacity) or not demands.any():
        return 0
    capacity += allowance(capacity)
    sizes = np.sort(demands)
    sums = np.r_[0.0, np.cumsum(sizes)]
    large = int(np.count_nonzero(sizes > capacity / 2))
    # No item of size `least` or more fits beside one above `capacity - least`, so each of the
    # latter takes a bin of its own.
    least = np.r_[0.0, sizes[: len(sizes) - large]]
    low, high = np.searchsorted(sizes, least), np.searchsorted(sizes, capacity - least, "right")
    bins = len(sizes) - high + np.ceil((sums[high] - sums[low]) / capacity - 1e-9)
    return max(large, int(bins.max()))


def _over(values: Floats, limit: float, name: Callable[[int], str]) -> str:
    """List the tasks whose values exceed the limit, or give an empty string."""
    tasks = np.flatnonzero(values > limit + allowance(limit)).tolist()
    return listed([f"{name(task)} ({plain(values[task])})" for task in tasks])
