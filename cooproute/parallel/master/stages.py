"""How a run is divided between annealing whole solutions and polishing the best one.

The best of many chains is little better than the best of a few. Many ranks gain more if they cool
early, and then each anneal small parts of the winner again, since those gains add up.
"""

import math
from dataclasses import replace

from cooproute.model.budget import Allowance

POLISH_A_DOUBLING = 0.15  # share of the run, for each doubling of the ranks
MAX_POLISH = 0.4
HOT_FROM, HOT_UNTIL = 0.25, 0.85  # shares of the cooling
RACES_END = 0.5  # likewise; until then a win may be that of a quick start
LARGE = 1200  # entries of a solution, beyond which more steps pay better than more tries


class Stages:
    def __init__(self, ranks: int, size: int, *, polishes: bool) -> None:
        self._haste = max(1.0, size / LARGE) ** 2
        polish = min(MAX_POLISH, POLISH_A_DOUBLING * math.log2(ranks)) / self._haste
        self._cold_at = 1 - polish if polishes else 1.0
        self._has_overtaken = False

    def note_annealing_win(self, progress: float) -> None:
        self._has_overtaken |= progress >= RACES_END * self._cold_at

    def lagging(self, progress: float) -> bool:
        """Say whether the chains are still dearer than what quick searches found early on.

        A chain that moved to the best solution then would lose all that its heat has gained.
        """
        return not self._has_overtaken and HOT_FROM <= progress / self._cold_at < HOT_UNTIL

    def polishing(self, progress: float) -> bool:
        return self._cold_at < 1 and progress >= self._cold_at

    def contest(self, progress: float) -> float:
        """Say how far the contest of separate chains is, from 0 to 1."""
        return min(1.0, self._haste * progress / self._cold_at)

    def cooling(self, allowance: Allowance) -> Allowance:
        """Restate a job's place in the run as its place in the cooling."""
        start, end = (min(1.0, share / self._cold_at) for share in (allowance.start, allowance.end))
        return replace(allowance, start=start, end=end)
