"""Gives time to whichever kind of job pays."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, TypeVar

Arm = TypeVar("Arm", bound=Hashable)

MEMORY = 0.3  # the share of the run over which a win fades
MAX_BOOST = 30.0
MIN_BOOST = 0.25


class Portfolio(Generic[Arm]):
    """Scales each arm's starting share by how often it improves the best solution for its time.

    Early wins count for little, since annealing only shows its worth as it cools. The `steady`
    arms keep their shares.
    """

    def __init__(self, priors: Mapping[Arm, float], steady: Sequence[Arm] = ()) -> None:
        self._priors, self._steady = dict(priors), steady
        self._wins = dict.fromkeys(priors, 0.0)
        self._effort = dict.fromkeys(priors, 0.0)
        self._owed = dict.fromkeys(priors, 0.0)
        self._progress = 0.0

    def shares(self, arms: Sequence[Arm]) -> dict[Arm, float]:
        wins, effort = sum(self._wins.values()), sum(self._effort.values())
        # While annealing is hot it wins nothing, and any descent does.
        weights, most = {}, MAX_BOOST ** (self._progress**2)
        for arm in arms:
            # One imaginary win at the mean rate keeps an untried arm at its prior.
            expected = wins * self._effort[arm] / effort if effort else 0.0
            boost = ((self._wins[arm] + 1) / (expected + 1)) ** (3 * self._progress)
            boost = 1.0 if arm in self._steady else boost
            weights[arm] = self._priors[arm] * min(most, max(MIN_BOOST, boost))
        total = sum(weights.values())
        return {arm: weight / total for arm, weight in weights.items()}

    def choose(self, arms: Sequence[Arm]) -> Arm:
        """Pick the arm that is furthest behind its share."""
        return max(arms, key=lambda arm: (self._owed[arm], self._priors[arm]))

    def charge(self, arm: Arm, effort: float, rivals: Sequence[Arm]) -> None:
        """Book a job's effort when it is handed out, and a correction when it ends."""
        for rival, share in self.shares(rivals).items():
            self._owed[rival] += share * effort
        self._owed[arm] -= effort

    def record(self, arm: Arm, effort: float, *, won: bool, progress: float) -> None:
        fade = math.exp((self._progress - progress) / MEMORY)
        self._progress = progress
        for other in self._priors:
            self._wins[other] *= fade
            self._effort[other] *= fade
        self._wins[arm] += won
        self._effort[arm] += effort
