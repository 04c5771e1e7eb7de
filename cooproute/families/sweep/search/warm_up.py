"""Runs every kernel for sweeping on a toy problem, which compiles it."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.sweep.graph import sweep_graph
from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.budget import Allowance, Budget
from cooproute.model.street import Street

HALVES = ("search",)


def exercise(variant: str, halves: Sequence[str]) -> None:
    from cooproute.families.sweep.search.searcher import SweepSearcher
    from cooproute.families.sweep.walks import Walks

    walks = Walks(*sweep_graph(SweepProblem([Street("a", "b", 1)], depot="a")))
    searcher = SweepSearcher(walks, np.random.default_rng(0))
    steps = Allowance(start=0, end=1, steps=9)
    searcher.improve("genetic", searcher.start(Budget(steps)).solutions[0], None, Budget(steps))
