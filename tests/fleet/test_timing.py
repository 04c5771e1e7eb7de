"""The checker's schedules, against exhaustive search."""

import math
import random
from itertools import product

import pytest

from cooproute import NodeProblem, check
from cooproute.model.checking.timing import Activity, shortest_schedule


def brute_force(leaves, activities):
    """Give the least (duration, departure) over all whole departures and choices of windows."""
    best = math.inf, None
    for departure in range(leaves[0], leaves[1] + 1):
        for windows in product(*(activity.windows for activity in activities)):
            now = departure
            for (travel, _, service, release), (first, last) in zip(
                activities, windows, strict=True
            ):
                start = max(now + travel, first)
                now = max(start + service, release) if start <= last else math.inf
            best = min(best, (now - departure, departure)) if now < math.inf else best
    return best


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (0.1, 0), (1 / 3, 480), (0.7, 1.7e9)])
def test_the_shortest_schedule_is_exact_whatever_the_unit_of_time(unit, origin):
    rng, feasible = random.Random(1), 0
    for _ in range(250):
        activities = []
        for index in range(rng.randint(1, 4)):
            ends = sorted(rng.sample(range(6 * index, 30 + 8 * index), 2 * rng.randint(1, 3)))
            windows = tuple(
                (a, rng.choice([a, b, b])) for a, b in zip(ends[::2], ends[1::2], strict=True)
            )
            release = rng.choice([0, 0, 0, rng.randint(1, 30)])
            activities.append(Activity(rng.randint(0, 5), windows, rng.randint(0, 3), release))
        leaves = rng.randint(0, 5), rng.randint(5, 30)
        duration, departure = brute_force(leaves, activities)
        scaled = [
            Activity(
                travel * unit,
                tuple((origin + a * unit, origin + b * unit) for a, b in windows),
                service * unit,
                release and origin + release * unit,
            )
            for travel, windows, service, release in activities
        ]
        found = shortest_schedule(tuple(origin + time * unit for time in leaves), scaled)
        assert bool(found.late) == (departure is None)
        if departure is not None:
            feasible += 1
            expected = pytest.approx((duration * unit, departure * unit), abs=1e-9 + 1e-15 * origin)
            assert (found.duration, found.departure - origin) == expected
    assert feasible > 100


def test_one_route_of_many_stops_with_many_windows():
    count = 10_000
    windows = {node: [(0, 3 * node), (3 * node + 1, 10**6)] for node in range(1, count)}
    problem = NodeProblem(coordinates=[(x, 0) for x in range(count)], time_windows=windows)
    (found,) = check(problem, [range(1, count)]).routes
    assert (found.duration, found.schedule[0].end) == (2 * (count - 1), 0)
