"""Tests Dussault's finding (5.2.4) that turns and length do not compete, on his random grids.

    python -m benchmarks.plow_turns [--instances N] [--level]

Each instance is solved for several weights alpha. He found the same length and the same share of
straight turns for every alpha strictly between 0 and 1. His text leaves open whether a
street's two directions have their own costs: they do here, unless `--level` is given.
"""

import argparse
import itertools
import logging
import math
import statistics
from collections import defaultdict

import numpy as np

import cooproute

ALPHAS = (0.0, 0.01, 0.1, 0.5, 0.9, 0.99, 1.0)
ROWS, COLUMNS = 5, 10
SECONDS = 1.5


def main() -> None:
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=20)
    parser.add_argument("--level", action="store_true")
    arguments, measured = parser.parse_args(), defaultdict(list)
    count = arguments.instances
    for seed in range(count):
        streets, turns = _grid(np.random.default_rng(seed), level=arguments.level)
        options = {"depot": "2,4", "turns": turns, "drop_unreachable": True}
        for alpha in ALPHAS:
            problem = cooproute.PlowProblem(streets, alpha=alpha, **options)
            measured[alpha].append(_measure(problem, turns))
    print("alpha  straight  length over least  turns over fewest  both least  proved")
    for alpha, rows in measured.items():
        lengths = [row[0] / least[0] - 1 for row, least in zip(rows, measured[1.0], strict=True)]
        bends = [row[1] / least[1] - 1 for row, least in zip(rows, measured[0.0], strict=True)]
        both = sum(max(pair) < 1e-9 for pair in zip(lengths, bends, strict=True))
        straight, proved = statistics.mean(row[2] for row in rows), sum(row[3] for row in rows)
        means = f"{statistics.mean(lengths):19.2%}{statistics.mean(bends):19.2%}"
        print(f"{alpha:5}{straight:10.1%}{means}{both:6} of {count}{proved:8}")


def _grid(rng: np.random.Generator, *, level: bool) -> tuple[list[cooproute.Street], dict]:
    streets, around = [], defaultdict(list)
    for a in itertools.product(range(ROWS), range(COLUMNS)):
        for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)):
            if b[0] < ROWS and b[1] < COLUMNS and (rng.random() > 0.2 or a == (2, 4)):
                up, down = rng.uniform(0, 2, 2)[[0, 1 - level]]
                costs = {"reverse_cost": down / 2, "service_cost": up, "reverse_service_cost": down}
                required = rng.random() < 0.8
                streets.append(cooproute.Street(_id(a), _id(b), up / 2, **costs, required=required))
                around[a].append(b)
                around[b].append(a)
    turns = {
        (_id(a), _id(via), _id(b)): 1.0
        for via, others in around.items()
        for a, b in itertools.product(others, repeat=2)
        if (a[0] + b[0], a[1] + b[1]) != (2 * via[0], 2 * via[1])
    }
    return streets, turns


def _id(junction: tuple[int, ...]) -> str:
    return f"{junction[0]},{junction[1]}"


def _measure(problem: cooproute.PlowProblem, turns: dict) -> tuple[float, int, float, bool]:
    """Give the length, the turns that are not straight, the share that are, and any proof."""
    result = cooproute.solve(problem, time_limit=SECONDS, workers=1, seed=1)
    walk, costs = result.routes[0].walk, []
    for step in walk:
        street = problem.streets[step.link]
        ahead = step.origin == street.origin
        costs.append(
            (street.service_cost if ahead else street.reverse_service_cost) / (2 - step.serve)
        )
    bends = sum((a.origin, b.origin, b.destination) in turns for a, b in itertools.pairwise(walk))
    return math.fsum(costs), bends, 1 - bends / (len(walk) - 1), result.status == "optimal"


if __name__ == "__main__":
    main()
