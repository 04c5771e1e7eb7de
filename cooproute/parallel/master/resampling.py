"""Population annealing (Hukushima and Iba 2003): copies of good chains replace poor ones.

The best of many separate chains is little better than the best of a few, since it is chosen once.
Choosing again and again as they cool lets the luck of different chains add up.
"""

from collections import defaultdict

import numpy as np

from cooproute.parallel.protocol import Candidate, Restart

EPOCH = 0.04  # the share of the cooling between two resamplings
REPLACED = 0.25  # the share of the chains that each one replaces


class Resampling:
    def __init__(self) -> None:
        self._samples: list[
            tuple[int, float, float]
        ] = []  # a rank, how far it has cooled, its cost
        self._latest: dict[int, Candidate] = {}
        self._parents: dict[int, int] = {}  # the rank whose chain each rank is to copy
        self._epoch = 0

    def note(self, rank: int, chain: Candidate, cooled: float) -> None:
        if rank not in self._parents:
            self._samples.append((rank, cooled, chain.cost))
        self._latest[rank] = chain
        if (epoch := int(cooled / EPOCH)) > self._epoch:
            ranked, self._samples, self._epoch = self._ranked(), [], epoch
            count = int(REPLACED * len(ranked) + 0.25)
            self._parents = dict(zip(ranked[::-1][:count], ranked, strict=False))

    def restart(self, rank: int) -> Restart | None:
        """Give the solution from which a rank must go on, if its own chain has been replaced."""
        if (parent := self._parents.pop(rank, None)) is None:
            return None
        chain = self._latest[parent]
        return Restart(chain.cost, chain.key, chain.code)

    def _ranked(self) -> list[int]:
        """List the ranks, best first. Costs fall as chains cool, so that trend is taken out."""
        if not self._samples:
            return []
        ranks, cooled, costs = zip(*self._samples, strict=True)
        trend = np.c_[np.ones(len(ranks)), cooled]
        residuals = costs - trend @ np.linalg.lstsq(trend, costs, rcond=None)[0]
        by_rank = defaultdict(list)
        for rank, residual in zip(ranks, residuals.tolist(), strict=True):
            by_rank[rank].append(residual)
        return sorted(by_rank, key=lambda rank: sum(by_rank[rank]) / len(by_rank[rank]))
