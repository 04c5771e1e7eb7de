"""Runs every kernel for several days on a toy problem, which compiles it."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.consistent.week import new_week
from cooproute.model.budget import Allowance, Budget

HALVES = ("annealing",)


def exercise(variant: str, halves: Sequence[str]) -> None:
    from cooproute.families.consistent.search.alns import DailyAlns
    from cooproute.families.consistent.search.completion import completed

    rng, ones = np.random.default_rng(0), np.ones((3, 2))
    week = new_week(
        times=rng.random((4, 4)),
        due=ones > 0,
        demands=ones,
        service=ones,
        capacity=2.0,
        max_length=9.0,
        max_spread=1.0,
        drivers=None,
    )
    alns = DailyAlns(week, completed(week, np.empty(0, np.uint32), rng), rng)
    alns.run(Budget(Allowance(start=0, end=1, steps=10)), lambda: 1.0, [])
