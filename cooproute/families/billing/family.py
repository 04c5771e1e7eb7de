"""Phase 1 as the cooperative scheme sees it: one routing problem with lower limits for each reader.

A solution's code is the readers' sequences, one after another. Each has a fixed length, since it
has exactly one route a day.
"""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.family import TaskFamily
from cooproute.model.arrays import Ids
from cooproute.parallel.protocol import Candidate, Covering, Decomposition, Districts, Searcher


class BillingFamily:
    # RTR and AILS cannot keep lower limits on a route.
    heuristics = MappingProxyType({"alns": 1.0})
    annealer = "alns"
    explorers = ()
    bounding = None

    def __init__(self, readers: Sequence[TaskFamily], even: Sequence[Ids]) -> None:
        """`even` has a sequence for each reader, which meets the limits that were derived."""
        self.readers, self.even = readers, even

    @property
    def covering(self) -> Covering | None:
        return self.readers[0].covering if len(self.readers) == 1 else None

    @property
    def decomposition(self) -> Decomposition | None:
        return self.readers[0].decomposition if len(self.readers) == 1 else ReaderMerging(self)

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.billing.search.searcher import BillingSearcher

        return BillingSearcher(self, rng)

    def sequences(self, code: Ids) -> list[Ids]:
        return np.split(code, np.cumsum([len(sequence) for sequence in self.even])[:-1])

    def parts(self, code: Ids) -> list[Candidate]:
        """Give the readers' solutions that are feasible."""
        pairs = zip(self.readers, self.sequences(code), strict=True)
        return [part for reader, own in pairs if (part := candidate(reader.tasks.data, own))]

    def joined(self, parts: Sequence[Candidate]) -> Candidate:
        """Make one solution of the readers' solutions."""
        key = sum(part.key * (2 * number + 1) for number, part in enumerate(parts)) % 2**64
        code = np.concatenate([part.code for part in parts])
        return Candidate(sum(part.cost for part in parts), key, code)


class ReaderMerging:
    """Takes each reader's routes from whichever solution has the better ones."""

    cuts: Mapping[str, float] = MappingProxyType({})
    polish = ""

    def __init__(self, family: BillingFamily) -> None:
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

    def team_size(self, solution: Candidate, ranks: int) -> int:
        return 0

    def districts(self, solution: Candidate, ranks: int) -> Districts:
        raise NotImplementedError("without teams there are no districts")
