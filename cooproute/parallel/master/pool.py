"""The master's pool of the best distinct solutions (Groër 2008, 4.3.5)."""

from bisect import insort
from collections.abc import Iterator

from cooproute.parallel.protocol import Candidate

POOL_SIZE = 1000


class SolutionPool:
    """The best distinct solutions, cheapest first."""

    def __init__(self, size: int = POOL_SIZE) -> None:
        self._size = size
        self._ranked: list[Candidate] = []
        self._keys: set[int] = set()

    def __len__(self) -> int:
        return len(self._ranked)

    def __getitem__(self, rank: int) -> Candidate:
        return self._ranked[rank]

    def __iter__(self) -> Iterator[Candidate]:
        return iter(self._ranked)

    def best(self, count: int) -> list[Candidate]:
        return self._ranked[:count]

    def add(self, solution: Candidate) -> bool:
        """Add a solution, and say whether it is cheaper than all before it."""
        if solution.key in self._keys:
            return False
        # The tolerance keeps the same legs, summed in another order, from counting as a gain.
        improves = not self._ranked or solution.cost < self._ranked[0].cost * (1 - 1e-14)
        insort(self._ranked, solution, key=lambda member: member.cost)
        self._keys.add(solution.key)
        if len(self._ranked) > self._size:
            self._keys.remove(self._ranked.pop().key)
        return improves


def biased_rank(count: int, progress: float, draw: float) -> int:
    """Pick a place in the pool: poorer solutions early, and the best late (Groër 2008, 4.3.5).

    This is his j = floor(k (1 - s/t)^(r + 2)), where r is `draw`, uniform between 0 and 1.
    """
    return min(count - 1, int(count * (1 - progress) ** (draw + 2)))
