"""Phase 1 on the cooperative scheme: for each reader, a routing problem with lower limits."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from cooproute.families.billing.readers import Readers
from cooproute.parallel.protocol import Candidate, Covering, Decomposition, Districts, Searcher


class BillingFamily(Readers):
    # RTR and AILS cannot keep lower limits on a route.
    heuristics = MappingProxyType({"alns": 1.0})
    annealer = "alns"
    explorers = ()
    bounding = None

    @property
    def covering(self) -> Covering | None:
        return self.readers[0].covering if len(self.readers) == 1 else None

    @property
    def decomposition(self) -> Decomposition | None:
        return self.readers[0].decomposition if len(self.readers) == 1 else ReaderMerging(self)

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.billing.search.searcher import BillingSearcher

        return BillingSearcher(self, rng)


class ReaderMerging:
    """Takes each reader's routes from whichever solution has the better ones."""

    cuts: Mapping[str, float] = MappingProxyType({})
    polish = ""

    def __init__(self, family: Readers) -> None:
        self._family = family

    def merge(self, best: Candidate, other: Candidate) -> Candidate | None:
        pairs = zip(self._family.parts(best.code), self._family.parts(other.code), strict=True)
        merged = self._family.joined([min(pair, key=lambda part: part.cost) for pair in pairs])
        return merged if merged.cost < min(best.cost, other.cost) else None

    def cut(
        self, kind: str, solution: Candidate, poorer: Candidate, rng: np.random.Generator
    ) -> None:
        return None

    def can_polish(self, solution: Candidate) -> bool:
        return False

    def must_begin_whole(self, solution: Candidate, ranks: int) -> bool:
        return False

    def team_size(self, solution: Candidate, ranks: int) -> int:
        return 0

    def districts(self, solution: Candidate, ranks: int) -> Districts:
        raise NotImplementedError("without teams there are no districts")
