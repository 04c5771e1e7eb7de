"""Snow removal as a family of the cooperative scheme.

There is no set covering: routes wait for each other, so a route has no cost of its own.
"""

import numpy as np

from cooproute.families.snow.data import Site
from cooproute.parallel.protocol import Prover, Searcher


class SnowFamily:
    annealer = "alns"
    explorers = ()
    covering = None
    decomposition = None

    def __init__(self, site: Site, *, prove: bool, model: str | None) -> None:
        self.site, self.heuristics = site, {"alns": 1.0}
        self.bounding = SnowBounding(site, prove, model)

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.snow.search.searcher import SnowSearcher

        return SnowSearcher(self.site, rng)


class SnowBounding:
    name = "model A"
    routine = True

    def __init__(self, site: Site, prove: bool, model: str | None) -> None:
        self._site, self._prove, self._model = site, prove, model

    @property
    def ignores(self) -> tuple[str, ...]:
        site = self._site
        needs = site.after.items, site.all_but_one.items, site.link_after.items
        features = {
            "precedence": any(map(len, needs)) or site.priority.max(initial=0) > 1,
            "blocking": len(site.blocks.items) > 0,
        }
        return tuple(name for name, has in features.items() if has and self._model != "10")

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.snow.bounds.prover import SnowProver

        return SnowProver(self._site, rng, prove=self._prove, model=self._model)
