"""Random tiny plowing problems, and an exhaustive search that shares nothing with the solver."""

import heapq
import itertools
import math
import operator
from collections import defaultdict

import numpy as np

from cooproute import PlowProblem, Street

FEATURES = ("precedence", "plows", "optional", "oneway", "turns")
VARIANTS = [
    chosen for size in range(len(FEATURES) + 1) for chosen in itertools.combinations(FEATURES, size)
]


def random_streets(seed, features, count=None):
    """Give the arguments of a problem with those features. It may be infeasible."""
    rng = np.random.default_rng([seed, VARIANTS.index(tuple(features))])
    timed = {"plows", "precedence"} <= set(features)
    count = count or (3 if timed else 4 if "plows" in features else 6)
    junctions = int(rng.integers(max(2, count // 2), count + 1))
    ends = [(int(rng.integers(j)), j) for j in range(1, junctions)]
    ends += [tuple(rng.integers(junctions, size=2).tolist()) for _ in range(count - len(ends))]
    streets = []
    for link, (a, b) in enumerate(ends):
        drive, back = rng.integers(0 if seed % 5 == 0 else 1, 4, 2).tolist()
        up, down = rng.permutation([rng.integers(3, 14), rng.integers(1, 6)]).tolist()
        streets.append(
            Street(
                a,
                b,
                drive,
                reverse_cost=back,
                service_cost=up,
                reverse_service_cost=math.inf if rng.random() < 0.08 else down,
                oneway="oneway" in features and link >= junctions - 2 and rng.random() < 0.6,
                required="optional" not in features or link == count - 1 or rng.random() < 0.5,
            )
        )
    options = {"depot": 0, "precedence": "precedence" in features}
    options["passes"] = 2 if seed % 2 else rng.integers(1, 4 - timed, count).tolist()
    options["vehicles"] = int(rng.integers(2, 4)) if "plows" in features else 1
    if "turns" in features:
        arcs = sorted({*ends, *((b, a) for a, b in ends)})
        turns = [(a, b, d) for a, b in arcs for c, d in arcs if b == c]
        costs = rng.choice([0, 1, 2, 5, math.inf], len(turns), p=[0.3, 0.25, 0.2, 0.2, 0.05])
        options["turns"] = dict(zip(turns, [3.0, *costs[1:].tolist()], strict=True))
        options["alpha"] = (None, 0.5, 0.75, None, 0.0, 1.0)[seed % 6]
    return streets, options


def random_problem(seed, features, count=None):
    streets, options = random_streets(seed, features, count)
    return PlowProblem(streets, **options)


def exhaustive_optimum(streets, options):
    """Give the least longest route, or infinity if nothing works."""
    passes = options["passes"]
    passes = [passes] * len(streets) if isinstance(passes, int) else passes
    passes = tuple(count * street.required for count, street in zip(passes, streets, strict=True))
    if options["precedence"]:
        returns = _returns(streets, options, passes, options["vehicles"])
        return next((time for left, time in returns if not any(left)), math.inf)
    # The plows are independent, so each set of passes is priced once.
    routes, best = dict(reversed(list(_returns(streets, options, passes, 1)))), {passes: 0}
    for _ in range(options["vehicles"]):
        for (left, longest), (spared, time) in itertools.product(best.items(), routes.items()):
            rest = tuple(a + b - c for a, b, c in zip(left, spared, passes, strict=True))
            if min(rest) >= 0:
                best[rest] = min(best.get(rest, math.inf), max(longest, time))
    return best.get((0,) * len(passes), math.inf)


def _returns(streets, options, passes, vehicles):
    """Move any plow in every way. Whenever all are home, earliest first, give the passes left."""
    alpha, turns = options.get("alpha"), options.get("turns", {})
    by_length, by_turns = (1, 1) if alpha is None else (alpha, 1 - alpha)
    ways = defaultdict(list)
    for link, s in enumerate(streets):
        ways[s.origin] += [
            (link, s.destination, 0, s.cost),
            (link, s.destination, 1, s.service_cost),
        ]
        if not s.oneway:
            ways[s.destination].append((link, s.origin, 0, s.reverse_cost))
            ways[s.destination].append((link, s.origin, 1, s.reverse_service_cost))
    snow = tuple(math.inf if count and options["precedence"] else 0 for count in passes)
    # A plow is the junction that it is at, the one it came from (-1 at first), and its clock.
    queue, met = [(0, 0, passes, snow, ((0, -1, 0),) * vehicles)], defaultdict(list)
    while queue:
        latest, _, left, cleared, plows = heapq.heappop(queue)
        if all(at == 0 for at, _, _ in plows):
            yield left, latest
        soonest = min(clock for _, _, clock in plows)
        times = (*(clock for _, _, clock in plows), *(max(time, soonest) for time in cleared))
        rivals = met[left, *(plow[:2] for plow in plows)]
        if any(all(map(operator.le, rival, times)) for rival in rivals):
            continue
        rivals.append(times)
        for index, (at, came, clock) in enumerate(plows):
            for link, head, plowing, cost in ways[at]:
                turn, wait = turns.get((came, at, head), 0), 0 if plowing else cleared[link]
                if math.isinf(turn + wait + cost) or plowing > left[link]:
                    continue
                end = max(clock + by_turns * turn, wait) + by_length * cost
                moved = head, at if turns else -1, end
                fleet = tuple(sorted([*plows[:index], moved, *plows[index + 1 :]]))
                clocks = [plow[2] for plow in fleet]
                rest = _with(left, link, left[link] - plowing)
                clears = _with(cleared, link, min(cleared[link], end)) if plowing else cleared
                heapq.heappush(queue, (max(clocks), sum(clocks), rest, clears, fleet))


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])
