"""Bounds on the vehicles and the travel that the demands need."""

import numpy as np

from cooproute.model.arrays import Floats


def in_vehicles(demand: Floats, capacity: float) -> Floats:
    """Give demands as shares of the capacity, slightly low as the checker tolerates an excess."""
    return demand / (capacity * (1 + 2e-9))


def vehicles_for(loads: Floats) -> int:
    """Give the fewest vehicles for these loads: K(S) in a rounded capacity inequality."""
    return max(int(np.ceil(loads.sum())), 1) if len(loads) else 0


def radial_bound(radius: Floats, load: Floats) -> float:
    """Bound how far all routes together move away from the depot and back.

    Each task lies at `radius`, which may be any non-negative measure that is 0 at the depot. The
    bound is the sum of the capacity inequalities of all rings around the depot. On a large problem,
    single cuts would take very long to add up to it.
    """
    order = np.argsort(-radius)
    vehicles = np.ceil(load[order].cumsum()).clip(min=1)
    return float(2 * vehicles @ -np.diff(radius[order], append=0)) * (1 - 1e-12)
