"""Runs every kernel for snow removal on a toy problem, which compiles it."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.snow.data import snow_data
from cooproute.families.snow.problem import SnowProblem
from cooproute.model.budget import Allowance, Budget

HALVES = ("annealing",)


def exercise(variant: str, halves: Sequence[str]) -> None:
    from cooproute.families.snow.search.chain import SnowSearch

    problem = SnowProblem(
        vehicles=[{"name": "tractor", "depot": "a"}],
        links=[{"from": "a", "to": "b", "time": 1}],
        tasks=[{"name": "middle", "link": 0, "time": 2}],
    )
    search = SnowSearch(snow_data(problem), np.random.default_rng(0))
    search.run(Budget(Allowance(start=0, end=1, steps=10)), lambda: 0.5)
