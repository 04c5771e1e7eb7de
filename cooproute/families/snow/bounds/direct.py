"""Bounds by direct calculation (Holmberg, 6.1), and the horizon of the time-indexed models."""

import math

import numpy as np

from cooproute.families.snow.data import SnowData
from cooproute.families.snow.objective import Terms
from cooproute.model.arrays import Floats


def direct_bounds(data: SnowData) -> Terms:
    """Bound the terms of the objective, ignoring travel.

    `finish` is Holmberg's low1. `tasks` is the bound of Eastman, Even and Isaacs on the weighted
    completion time of parallel machines.
    """
    times, fleet = _by_group(data, data.duration.min(axis=0)), len(data.kind)
    weights = _by_group(data, data.task_weight)
    order = np.argsort(-weights / times)
    alone, own = float(weights[order] @ times[order].cumsum()), float(weights @ times)
    return Terms(
        finish=max(math.ceil(times.sum() / fleet / data.period) * data.period, times.max()),
        tasks=max(own, alone / fleet + own * (fleet - 1) / (2 * fleet)),
        vehicles=data.vehicle_weight.min() * times.sum(),
    )


def horizon_of(data: SnowData, cost: float) -> float:
    """Give a time by which some optimal plan ends, provided that the optimum is at most `cost`.

    That plan starts everything as early as it can, and never deadheads in a circle.
    """
    roads, weights, groups = data.roads, data.weights, len(data.priority)
    driving, switching = (_finite(times) for times in (roads.driving, roads.switching))
    pause = switching.max(initial=0) + data.block_times.max(initial=0) + data.period
    working = -_by_group(data, -_finite(data.duration).max(axis=0)).sum() + groups * pause
    trip = driving.max(axis=0).sum() + len(roads.tail) * pause
    quickest = min(roads.driving.min(), trip)
    # Each pair has the least cost of a unit of time under one term, and how much time may follow
    # that the term does not count.
    rates = [
        (weights.finish + weights.vehicles * data.vehicle_weight.min(), 0.0),
        (weights.tasks * data.task_weight.min(), len(data.kind) * trip),
        (weights.links * data.link_weight.min(), working),
        (weights.deadheading * quickest / (quickest + pause), working),
    ]
    ends = [cost / rate + unpaid for rate, unpaid in rates if rate]
    end = min(data.deadline, working + (groups + len(data.kind)) * trip, *ends)
    return math.floor(end / data.period + 1e-9) * data.period


def _finite(times: Floats) -> Floats:
    return np.where(times < np.inf, times, 0.0)


def _by_group(data: SnowData, values: Floats) -> Floats:
    """Give the least value among the ways of each group."""
    return np.minimum.reduceat(values[data.members.items], data.members.first[:-1])
