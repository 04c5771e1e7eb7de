"""The ranks that still search from a solution of their own.

Ranks that all follow the best solution soon repeat each other, and the cost of a chain at high
temperature says little about its final cost. So each rank starts an independent chain. Later the
worst chains are eliminated one by one, and their ranks follow the best solution.
"""

import math
from collections.abc import Iterable

from cooproute.parallel.protocol import Candidate

ELIMINATION_FROM = 0.5  # the share of the cooling after which chains are eliminated


class IndependentChains:
    def __init__(self, ranks: Iterable[int]) -> None:
        self._own: dict[int, Candidate | None] = dict.fromkeys(ranks)
        self._count = len(self._own)

    def own(self, rank: int) -> Candidate | None:
        """Give the best solution of a rank's own chain, if it has one."""
        return self._own.get(rank)

    def note(self, rank: int, solutions: Iterable[Candidate]) -> None:
        for solution in solutions:
            if rank in self._own and solution.cost < self._cost(rank):
                self._own[rank] = solution

    def share(self, solutions: Iterable[Candidate]) -> None:
        for solution in solutions:
            for rank in self._own:
                self.note(rank, [solution])

    def eliminate(self, cooled: float) -> None:
        """Drop the worst chains, halving their number at even intervals until `cooled` is 1."""
        left = min(1.0, (1 - cooled) / (1 - ELIMINATION_FROM))
        while len(self._own) > (round(self._count**left) if left > 0 else 0):
            del self._own[max(self._own, key=self._cost)]

    def _cost(self, rank: int) -> float:
        solution = self._own[rank]
        return math.inf if solution is None else solution.cost
