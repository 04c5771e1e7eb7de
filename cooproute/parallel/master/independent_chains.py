"""The ranks that still search from a solution of their own.

Ranks that all follow the best solution soon repeat each other, and a hot chain's cost says little
of where it will end. So each begins alone, and only later does the worst give up and follow.
"""

import math
from collections.abc import Iterable

from cooproute.parallel.protocol import Candidate

FIRST_FOLLOWS = 0.5  # share of the cooling


class IndependentChains:
    def __init__(self, ranks: Iterable[int]) -> None:
        self._own: dict[int, Candidate | None] = dict.fromkeys(ranks)
        self._count = len(self._own)

    def own(self, rank: int) -> Candidate | None:
        """Give the best that a rank has found alone, unless it follows."""
        return self._own.get(rank)

    def note(self, rank: int, solutions: Iterable[Candidate]) -> None:
        for solution in solutions:
            if rank in self._own and solution.cost < self._cost(rank):
                self._own[rank] = solution

    def share(self, solutions: Iterable[Candidate]) -> None:
        for solution in solutions:
            for rank in self._own:
                self.note(rank, [solution])

    def thin(self, cooled: float) -> None:
        """Halve their number at even intervals, so that the last follows when `cooled` is 1."""
        left = min(1.0, (1 - cooled) / (1 - FIRST_FOLLOWS))
        while len(self._own) > (round(self._count**left) if left > 0 else 0):
            del self._own[max(self._own, key=self._cost)]

    def _cost(self, rank: int) -> float:
        solution = self._own[rank]
        return math.inf if solution is None else solution.cost
