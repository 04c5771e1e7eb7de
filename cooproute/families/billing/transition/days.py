"""Phase 2, which gives each target route a day, and the days that a meter may take meanwhile."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cooproute.model.arrays import Indices, Mask


def billing_distance(a: Indices, b: Indices, days: int) -> Indices:
    """Count the days from a to b, around the month if that is shorter (Groër 2008, 3.6)."""
    return np.asarray(np.minimum((a - b) % days, (b - a) % days))


def assign_days(today: list[Indices], max_shift: int) -> Indices:
    """Give each route's day from 0, by the assignment problem 3.8.

    `today` has the present billing days of each route's meters.
    """
    days = np.arange(len(today))
    gaps = billing_distance(days[:, None], days, len(days))
    counts = np.array([np.bincount(own, minlength=len(days)) for own in today])
    # Of equally good answers, take the one that moves the meters least.
    weight = counts.sum() * len(days)
    return np.asarray(
        linear_sum_assignment(counts @ (weight * gaps * (gaps > max_shift) + gaps))[1]
    )


def next_days(now: Indices, final: Indices, days: int, max_shift: int, cycles_left: int) -> Mask:
    """Mark the days that each meter may take in the next cycle, after which `cycles_left` remain.

    Besides constraints 3.22 and 3.23, a meter must come closer to its final day, and stay able to
    reach it in time.
    """
    choices, gap = np.arange(days), billing_distance(now, final, days)[:, None]
    reach = billing_distance(now[:, None], choices, days) <= max_shift
    left = billing_distance(final[:, None], choices, days)
    most = np.where(gap <= max_shift, 0, np.minimum(gap - 1, cycles_left * max_shift))
    return np.asarray(reach & (left <= most))
