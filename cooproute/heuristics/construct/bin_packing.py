"""Bin packing, for a fleet so tight that routes built by distance do not fit it."""

import numpy as np

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import entry
from cooproute.compiled.rng import Rng, below, new_rng, uniform
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.limits import spare_capacity
from cooproute.heuristics.route.sequences import join_routes, route_numbers
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Ids, Indices

TRIES = 2_000_000


def repack(data: Tasks, sequence: Ids, rng: np.random.Generator) -> Ids | None:
    """Trade tasks between routes, regardless of distance, until no vehicle is overloaded.

    Gives None if that fails, or if no vehicle was overloaded.
    """
    served = sequence != data.depot
    visits, bins = sequence[served], route_numbers(data, sequence)[served]
    sizes, count = data.demand[visits], int(bins[-1]) + 1
    spare = spare_capacity(data, visits, bins, max(count, min(data.vehicles, 2 * count)))
    if (spare >= 0).all():
        return None
    heat = 0.1 * float(np.diff(np.unique(np.r_[0.0, sizes])).mean()) * 10 ** rng.uniform(-0.5, 0.5)
    if not _pack(sizes, bins, spare, heat, new_rng(rng)):
        return None
    return join_routes(data, [_nearest_first(data, visits[bins == b]) for b in np.unique(bins)])


@entry
def _pack(sizes: Floats, bins: Indices, spare: Floats, heat: float, rng: Rng) -> bool:
    """Lower the overload by simulated annealing: move one item, or swap one for one or for two."""
    overloaded = 0
    for b in range(len(spare)):
        overloaded += spare[b] < 0
    for _ in range(TRIES):
        if not overloaded:
            return True
        i, j, k = below(rng, len(sizes)), below(rng, len(sizes)), below(rng, len(sizes))
        swap = below(rng, 4) > 0
        a, b = bins[i], bins[j] if swap else below(rng, len(spare))
        pair = swap and k != j and bins[k] == b
        shift = sizes[i] - swap * sizes[j] - pair * sizes[k]
        before = positive(-spare[a]) + positive(-spare[b])
        delta = positive(-spare[a] - shift) + positive(shift - spare[b]) - before
        if a == b or (delta > 0 and delta > -heat * np.log(uniform(rng))):
            continue
        overloaded -= int(spare[a] < 0) + int(spare[b] < 0)
        spare[a] += shift
        spare[b] -= shift
        overloaded += int(spare[a] < 0) + int(spare[b] < 0)
        bins[i] = b
        if swap:
            bins[j] = a
        if pair:
            bins[k] = a
    return False


def _nearest_first(data: Tasks, visits: Ids) -> Ids:
    """Order a route by the nearest neighbour rule."""
    route, here = [], np.array([data.depot], np.uint32)
    while len(visits):
        nearest = int(np.argmin(legs(data.costs, here, visits)))
        here, visits = visits[nearest : nearest + 1], np.delete(visits, nearest)
        route.append(here)
    return np.concatenate(route)
