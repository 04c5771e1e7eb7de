"""Chooses the types of vehicle for routes that name none."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from cooproute.model.arrays import Floats

MAX_PAIRS = 20_000_000  # of a route and a vehicle; beyond this the choice is greedy

Offers: TypeAlias = Mapping[int, tuple[int, float]]  # by type: a route's faults, and its value


def assign_types(offers: Sequence[Offers], spare: Sequence[float], *, longest: bool) -> list[int]:
    """Minimise the faults, and then the sum or the greatest of the values.

    A route for which no vehicle is left gets its best type all the same.
    """
    best = [min(offer, key=offer.__getitem__) for offer in offers]
    greedy, left = [], list(spare)
    for offer, wanted in zip(offers, best, strict=True):
        greedy.append(min((k for k in offer if left[k] > 0), key=offer.__getitem__, default=wanted))
        left[greedy[-1]] -= 1
    if greedy == best and min(left) >= 0:
        return greedy
    counts = [int(min(count, len(offers))) for count in spare]
    if len(offers) * (sum(counts) + len(offers)) > MAX_PAIRS:
        return greedy
    vehicles = np.repeat(np.arange(len(counts)), counts)
    chosen = _match(offers, len(counts), vehicles.tolist(), longest)
    return [
        int(vehicles[column]) if column < len(vehicles) and vehicles[column] in offer else wanted
        for offer, wanted, column in zip(offers, best, chosen, strict=True)
    ]


def _match(offers: Sequence[Offers], types: int, vehicles: list[int], longest: bool) -> list[int]:
    """Give each route a vehicle's position, or one beyond them all."""
    from scipy.optimize import linear_sum_assignment

    # The last type stands for having no vehicle, which is worse than any faults.
    worst = 1 + max(faults for offer in offers for faults, _ in offer.values())
    faults, values = np.full((len(offers), types + 1), worst), np.zeros((len(offers), types + 1))
    for row, offer in enumerate(offers):
        for kind, (count, value) in offer.items():
            faults[row, kind], values[row, kind] = count, 0.0 if count else value
    columns = vehicles + [types] * max(0, len(offers) - len(vehicles))

    def solve(costs: Floats) -> tuple[list[int], float]:
        weights = (costs + faults * (1 + 2 * costs.max(axis=1).sum()))[:, columns]
        rows, chosen = linear_sum_assignment(weights)
        return chosen.tolist(), costs[:, columns][rows, chosen].sum()

    if longest:
        limits = np.unique(values).tolist()
        least = bisect_left(limits, True, key=lambda limit: not solve(1.0 * (values > limit))[1])
        values = 1.0 * (values > limits[least])
    return solve(values)[0]
