"""Tiny problems of each family with costs from 0.001 to 1e12, and their exact optima.

The oracles get every cost as a whole number of `UNIT`, so their sums are never rounded.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from cooproute import (
    ConsistentProblem,
    NodeProblem,
    PlowProblem,
    SnowProblem,
    Street,
    StreetProblem,
    SweepProblem,
)
from tests import support
from tests.families.consistent import oracle as consistent
from tests.families.plow import oracle as plow
from tests.families.routing import oracle as street_oracle
from tests.families.snow import oracle as snow
from tests.families.sweep import oracle as sweep

UNIT = 10**20
WHOLE = ("whole", "near a million")  # whole costs below a million
MIXES = (*WHOLE, "avoid", "avoid with decimals", "any decimals", "any")
STREET_COSTS = ("cost", "reverse_cost", "service_cost", "reverse_service_cost")


def exact(value):
    """Take a number as it is written."""
    if value is None or math.isinf(value):
        return value
    return int(Fraction(repr(float(value))) * UNIT)


class Costs:
    """Draws the costs of one problem."""

    def __init__(self, seed):
        self.rng = np.random.default_rng([seed, 17])
        self.mix = MIXES[seed % len(MIXES)]
        self.large = 10 ** int(self.rng.integers(5, 13))

    def draw(self):
        small, often = int(self.rng.integers(1, 10)), self.rng.random() < 0.35
        spread = 10 ** self.rng.uniform(-3, math.log10(self.large))
        return {
            "whole": int(10 ** self.rng.uniform(0, 6)),
            "near a million": small + 999_000 * (not often),
            "avoid": small + self.large * often,
            "avoid with decimals": (small + 1000 * self.large * often) / 1000,
            "any decimals": round(spread, 3),
            "any": spread,
        }[self.mix]

    def anew(self, cost):
        return cost if cost in (None, 0, math.inf) else self.draw()

    def limit(self, legs):
        return min(round(sum(self.draw() for _ in range(legs)), 3), 1e15)

    def matrix(self, size):
        matrix = np.array([[self.draw() * (a != b) for b in range(size)] for a in range(size)])
        return np.minimum(matrix, matrix.T) if self.rng.random() < 0.5 else matrix


def converted(given, convert):
    """Change every cost of a street problem's arguments."""
    streets = [
        replace(street, **{name: convert(getattr(street, name)) for name in STREET_COSTS})
        for street in given["streets"]
    ]
    turns = {turn: convert(cost) for turn, cost in given.get("turns", {}).items()}
    fixed = {"fixed_cost": convert(given["fixed_cost"])} if "fixed_cost" in given else {}
    return given | {"streets": streets, "turns": turns} | fixed


def streets(seed, costs):
    given = converted(street_oracle.random_streets(seed, 1 + seed % 7), costs.anew)
    if costs.rng.random() < 0.6:
        given["turns"] = {}
    if given["fixed_cost"] and costs.mix not in WHOLE and costs.rng.random() < 0.5:
        given["fixed_cost"] = costs.large
    given["max_length"] = costs.limit(7) if given["max_length"] < math.inf else math.inf
    whole = converted(given, exact) | {"max_length": exact(given["max_length"])}
    return StreetProblem(**given), street_oracle.exhaustive_optimum(whole), not given["turns"]


def customers(seed, costs):
    rng, size = costs.rng, 4 + seed % 5
    longest = rng.random() < 0.2
    problem = NodeProblem(
        distances=costs.matrix(size),
        demands=[0, *rng.integers(1, 6, size - 1)],
        capacity=int(rng.integers(7, 15)),
        vehicles=3 if longest or rng.random() < 0.3 else None,
        objective="longest" if longest else "total",
        max_length=costs.limit(6) if rng.random() < 0.3 else None,
        service_times=costs.draw() * (rng.random() < 0.3),
    )
    return problem, support.exhaustive_optimum(problem, exact), not longest


def plows(seed, costs):
    features = plow.VARIANTS[seed % 31]
    if costs.rng.random() < 0.5:
        features = tuple(name for name in features if name not in ("plows", "precedence"))
    links, options = plow.random_streets(seed, features)
    given = converted(options | {"streets": links, "alpha": None}, costs.anew)
    whole = converted(given, exact)
    provable = not {"plows", "precedence"} & {*features}
    return PlowProblem(**given), plow.exhaustive_optimum(whole["streets"], whole), provable


def weeks(seed, costs):
    rng, size = costs.rng, 5
    due = (rng.random((size, 2)) < 0.75) & (np.arange(size) > 0)[:, None]
    problem = ConsistentProblem(
        distances=costs.matrix(size),
        demands=np.where(due, rng.integers(1, 6, due.shape), np.nan),
        service_times=due * costs.draw() * (rng.random() < 0.3),
        capacity=int(rng.integers(6, 15)),
        max_length=costs.limit(6) if rng.random() < 0.3 else None,
        max_spread=[0, costs.limit(1), costs.limit(3), math.inf][rng.integers(4)],
    )
    return problem, consistent.exhaustive_optimum(problem, exact), True


def sweeps(seed, costs):
    given = converted(sweep.random_instance(seed), costs.anew)
    return SweepProblem(**given), sweep.exhaustive_optimum(**converted(given, exact)), True


def snow_weights(seed, costs):
    """Times stay short, since the oracle goes period by period. The weights are of every size."""
    given = snow.random_instance(seed) | {"objective": "tasks", "deadline": 12}
    weights = {task.get("group", task["name"]): costs.draw() for task in given["tasks"]}

    def weighted(convert):
        pairs = ((task, weights[task.get("group", task["name"])]) for task in given["tasks"])
        return given | {"tasks": [task | {"weight": convert(weight)} for task, weight in pairs]}

    return SnowProblem(**weighted(float)), snow.exhaustive_optimum(weighted(exact)), True


def snow_times(seed, costs):
    """One vehicle without rules of order is a rural postman. Times are whole, and at most 1e9."""
    rng, pairs = costs.rng, [*combinations(range(4), 2)]
    ends = [(0, 1), (1, 2), (2, 3), *(pairs[k] for k in rng.integers(len(pairs), size=2))]
    times = [[min(math.ceil(costs.draw()), 10**9) for _ in "ab"] for _ in ends]
    required = rng.permutation(len(ends))[:3].tolist()
    problem = SnowProblem(
        vehicles=[{"name": "v", "depot": 0}],
        links=[{"from": a, "to": b, "time": t[0]} for (a, b), t in zip(ends, times, strict=True)],
        tasks=[{"name": f"t{link}", "link": link, "time": times[link][1]} for link in required],
    )
    links = [
        Street(*pair, drive * UNIT, service_cost=clear * UNIT, required=link in required)
        for link, (pair, (drive, clear)) in enumerate(zip(ends, times, strict=True))
    ]
    postman = {"streets": links, "stops": {}, "turns": {}, "fixed_cost": 0, "vehicles": 1}
    postman |= {"capacity": math.inf, "max_length": math.inf, "objective": "total"}
    return problem, street_oracle.exhaustive_optimum(postman), False


# Each gives the problem, its optimum in `UNIT`, and whether the bound covers all its features.
FAMILIES = (streets, customers, plows, weeks, sweeps, snow_weights, snow_times)
