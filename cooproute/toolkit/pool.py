"""The master's pool of distinct solutions, for a program of one's own."""

import operator
from collections.abc import Iterator

from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number
from cooproute.parallel.master.pool import POOL_SIZE, SolutionPool
from cooproute.toolkit.working import WorkingSolution, working


class Pool:
    """The `size` cheapest distinct solutions of one problem, cheapest first.

    Solutions with the same legs are one. Each that is taken out is a copy.
    """

    def __init__(self, size: int = POOL_SIZE) -> None:
        self._pool = SolutionPool(whole_number("size", size, 1))
        self._first: WorkingSolution | None = None

    def add(self, solution: WorkingSolution) -> bool:
        """Offer a feasible solution, and say whether it is new and was kept."""
        if not isinstance(solution, WorkingSolution) or (found := solution._candidate()) is None:
            raise InputError("only a feasible working solution can join the pool")
        self._first = self._first or solution
        if solution._index is not self._first._index:
            raise InputError("the pool holds the solutions of another problem")
        self._pool.add(found)
        return any(member is found for member in self._pool)

    def __len__(self) -> int:
        return len(self._pool)

    def __getitem__(self, rank: int) -> WorkingSolution:
        code = self._pool[operator.index(rank)].code
        assert self._first
        return working(self._first._index, code, self._first._rng)

    def __iter__(self) -> Iterator[WorkingSolution]:
        return (self[rank] for rank in range(len(self)))
