"""Snow removal as a family of the cooperative scheme.

There is no set covering: routes wait for each other, so a route has no cost of its own.
"""

import numpy as np

from cooproute.families.snow.data import SnowData
from cooproute.parallel.protocol import Prover, Searcher


class SnowFamily:
    annealer = "alns"
    explorers = ()
    covering = None
    decomposition = None

    def __init__(self, data: SnowData, *, prove: bool, model: str | None) -> None:
        self.data, self.heuristics = data, {"alns": 1.0}
        self.bounding = SnowBounding(data, prove, model)

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.snow.search.searcher import SnowSearcher

        return SnowSearcher(self.data, rng)


class SnowBounding:
    name = "model A"
    routine = True

    def __init__(self, data: SnowData, prove: bool, model: str | None) -> None:
        self._data, self._prove, self._model = data, prove, model

    @property
    def ignores(self) -> tuple[str, ...]:
        data = self._data
        needs = data.after.items, data.all_but_one.items, data.link_after.items
        features = {
            "precedence": any(map(len, needs)) or data.priority.max(initial=0) > 1,
            "blocking": len(data.blocks.items) > 0,
        }
        return tuple(name for name, has in features.items() if has and self._model != "10")

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.snow.bounds.prover import SnowProver

        return SnowProver(self._data, rng, prove=self._prove, model=self._model)
