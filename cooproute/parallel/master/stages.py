"""Divides a run between annealing whole solutions and polishing the best one.

The best of many chains is little better than the best of a few. Many ranks gain more if they finish
cooling early and then polish: each anneals small parts of the best solution again, and those gains
add up.
"""

import math
from dataclasses import replace

from cooproute.model.budget import Allowance

POLISH_PER_DOUBLING = 0.15  # the share of the run that polishing gains as the ranks double
MAX_POLISH = 0.4
HOT_FROM, HOT_UNTIL = 0.25, 0.85  # the shares of the cooling between which chains may lag
# An annealing win before this share of the cooling may only come from a good start.
WINS_COUNT_FROM = 0.5
# Beyond this many entries in a solution, longer chains gain more than more chains do.
LARGE_SIZE = 1200


class Stages:
    def __init__(self, ranks: int, size: int, *, polishes: bool, waits: bool = False) -> None:
        """With `waits`, no chain gives up while it is hot, even at the start."""
        self._hot_from = 0.0 if waits else HOT_FROM
        self._size_factor = max(1.0, size / LARGE_SIZE) ** 2
        polish = min(MAX_POLISH, POLISH_PER_DOUBLING * math.log2(ranks)) / self._size_factor
        self._cold_at = 1 - polish if polishes else 1.0
        self._has_overtaken = False

    def note_annealing_win(self, progress: float) -> None:
        self._has_overtaken |= progress >= WINS_COUNT_FROM * self._cold_at

    def lagging(self, progress: float) -> bool:
        """Say whether the chains still cost more than what quick searches found early on.

        A chain that moved to the best solution then would lose its work at high temperature.
        """
        return self.is_hot(progress) and progress / self._cold_at >= self._hot_from

    def is_hot(self, progress: float) -> bool:
        """Like `lagging`, but from the start of the run."""
        return not self._has_overtaken and progress / self._cold_at < HOT_UNTIL

    def polishing(self, progress: float) -> bool:
        return self._cold_at < 1 and progress >= self._cold_at

    def elimination(self, progress: float) -> float:
        """Give the progress, from 0 to 1, by which independent chains are eliminated."""
        return min(1.0, self._size_factor * progress / self._cold_at)

    def cooling(self, allowance: Allowance) -> Allowance:
        """Restate a job's place in the run as its place in the cooling."""
        start, end = (min(1.0, share / self._cold_at) for share in (allowance.start, allowance.end))
        return replace(allowance, start=start, end=end)
