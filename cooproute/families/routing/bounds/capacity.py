"""The sum of the capacity inequalities of all the rings around the depot.

Single cuts would take very long to add up to it on a large problem.
"""

import numpy as np

from cooproute.model.arrays import Floats


def in_vehicles(demand: Floats, capacity: float) -> Floats:
    """Give loads as shares of a vehicle, a hair low, as the checker allows a hair too much."""
    return demand / (capacity * (1 + 2e-9))


def vehicles_for(loads: Floats) -> int:
    return max(int(np.ceil(loads.sum())), 1) if len(loads) else 0


def radial_bound(radius: Floats, load: Floats) -> float:
    """Give how far routes must move out and back, if each task lies `reach` from the depot.

    It holds for any measure of reach that is 0 at the depot, and is never negative.
    """
    order = np.argsort(-radius)
    vehicles = np.ceil(load[order].cumsum()).clip(min=1)
    return float(2 * vehicles @ -np.diff(radius[order], append=0)) * (1 - 1e-12)
