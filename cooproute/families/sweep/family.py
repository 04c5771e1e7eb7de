"""The heuristics and the bound that sweeping offers to the cooperative scheme.

There is no set covering, because parking rules couple the two days.
"""

import numpy as np

from cooproute.families.sweep.walks import Walks
from cooproute.parallel.protocol import Prover, Searcher


class SweepFamily:
    annealer = "annealing"
    explorers = ("genetic",)
    covering = None
    decomposition = None

    def __init__(self, walks: Walks) -> None:
        self._walks, self.bounding = walks, SweepBounding(walks)
        self.heuristics = {"annealing": 1.0, "genetic": 0.15}

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.sweep.search.searcher import SweepSearcher

        return SweepSearcher(self._walks, rng)


class SweepBounding:
    name = "branch-and-cut"
    routine = True
    ignores = ()

    def __init__(self, walks: Walks) -> None:
        self._walks = walks

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.sweep.bounds.prover import SweepProver

        return SweepProver(self._walks, rng)
