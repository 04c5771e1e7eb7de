"""Runs the constructions, and reduces their routes to the size of the fleet."""

import heapq

import numpy as np

from cooproute.heuristics.construct.augment_merge import augment
from cooproute.heuristics.construct.clarke_wright import savings
from cooproute.heuristics.construct.sweep import sweep
from cooproute.heuristics.route.sequences import join_routes, split_routes
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Floats, Ids

MAX_AUGMENTED = 2000  # tasks; the time for augmenting is quadratic in their number


def usual_tries(data: Tasks) -> int:
    return min(5, 1 + 2000 // task_count(data))


def construct(
    data: Tasks, angles: Floats | None, rng: np.random.Generator, tries: int | None = None
) -> list[Ids]:
    """Build a few solutions that fit the fleet, though perhaps not the other limits."""
    tries = tries or usual_tries(data)
    built = [savings(data, shape) for shape in rng.uniform(0.6, 1.8, tries).tolist()]
    if data.extent.any() and task_count(data) <= MAX_AUGMENTED:
        built.append(savings(data, 1.0, augment(data)))
    if angles is not None:
        built.append(sweep(data, angles, rng.uniform(0, 2 * np.pi)))
    return [fit_fleet(data, sequence) for sequence in built]


def random_start(data: Tasks, angles: Floats | None, rng: np.random.Generator) -> Ids:
    """Build one solution that fits the fleet, for variety more than for cost."""
    if angles is not None and rng.random() < 0.2:
        return fit_fleet(data, sweep(data, angles, rng.uniform(0, 2 * np.pi)))
    return fit_fleet(data, savings(data, rng.uniform(0.1, 1.8)))


def fit_fleet(data: Tasks, sequence: Ids) -> Ids:
    """Chain the lightest routes together until there are few enough. That may overload them."""
    routes = split_routes(data, sequence)
    if len(routes) <= data.vehicles:
        return sequence
    heap = [(data.demand[route].sum(), len(route), i, route) for i, route in enumerate(routes)]
    heapq.heapify(heap)
    while len(heap) > data.vehicles:
        a, b = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (a[0] + b[0], a[1] + b[1], a[2], np.r_[a[3], b[3]]))
    return join_routes(data, [route for *_, route in heap])
