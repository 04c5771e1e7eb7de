"""The sweep construction: routes take the tasks in the order of their angles around the depot."""

import numpy as np

from cooproute.compiled.jit import entry
from cooproute.heuristics.route.evaluate import servable_count
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Ids, Indices


def polar_angles(places: Floats) -> Floats:
    return np.asarray(np.arctan2(places[:, 1], places[:, 0]))


def sweep_order(angles: Floats, start: float) -> Indices:
    """Order the tasks as a ray from the depot meets them, turning from the angle `start`."""
    return np.argsort((angles - start) % (2 * np.pi), kind="stable")


def sweep(data: Tasks, angles: Floats, start: float) -> Ids:
    """Fill one route after another, in `sweep_order`. The routes may outnumber the fleet."""
    sequence = np.empty(2 * len(angles), np.uint32)
    return sequence[: _fill_routes(data, data.first[sweep_order(angles, start)], sequence)]


@entry
def _fill_routes(data: Tasks, visits: Ids, sequence: Ids) -> int:
    size = done = 0
    while done < len(visits):
        count = servable_count(data, visits[done:])
        for i in range(count):
            sequence[size + i] = visits[done + i]
        sequence[size + count] = data.depot
        size, done = size + count + 1, done + count
    return size
