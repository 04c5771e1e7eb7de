"""Population annealing (Hukushima and Iba 2003): copies of good chains replace poor ones.

The best of many separate chains is little better than the best of a few, since it is chosen once.
Choosing again and again as they cool lets the luck of different chains add up.
"""

from collections import defaultdict

import numpy as np

from cooproute.parallel.protocol import Candidate, Restart

EPOCH = 0.03  # the share of the cooling between two resamplings
REPLACED = 0.25  # the share of the chains that each one replaces


class Resampling:
    def __init__(self) -> None:
        # For each job of a rank in this epoch: how far its chain had cooled, and its cost.
        self._samples = defaultdict[int, list[tuple[float, float]]](list)
        self._latest: dict[int, Candidate] = {}
        self._parents: dict[int, int] = {}  # the rank whose chain each rank is to copy
        self._epoch = 0

    def note(self, rank: int, chain: Candidate, cooled: float) -> None:
        if rank not in self._parents:
            self._samples[rank].append((cooled, chain.cost))
        self._latest[rank] = chain
        if (epoch := int(cooled / EPOCH)) > self._epoch:
            ranked, self._epoch = self._ranked(), epoch
            self._samples.clear()
            count = int(REPLACED * len(ranked) + 0.25)
            self._parents = dict(zip(ranked[::-1][:count], ranked, strict=False))

    def restart(self, rank: int) -> Restart | None:
        """Give the solution from which a rank must go on, if its own chain has been replaced."""
        if (parent := self._parents.pop(rank, None)) is None:
            return None
        chain = self._latest[parent]
        return Restart(chain.cost, chain.key, chain.code)

    def leader(self) -> Candidate | None:
        """Give the cheapest of the solutions at which the chains stand."""
        return min(self._latest.values(), key=lambda chain: chain.cost, default=None)

    def _ranked(self) -> list[int]:
        """List the ranks, best first. Costs fall as chains cool, so that trend is taken out."""
        samples = {rank: np.array(own) for rank, own in self._samples.items()}
        means = {rank: own.mean(axis=0) for rank, own in samples.items()}
        cooled, costs = np.vstack([(0, 0), *(samples[rank] - means[rank] for rank in samples)]).T
        slope = cooled @ costs / max(cooled @ cooled, 1e-12)
        return sorted(means, key=lambda rank: means[rank][1] - slope * means[rank][0])
