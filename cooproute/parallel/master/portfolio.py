"""An adaptive algorithm portfolio, which gives more time to the kinds of job that succeed."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, TypeVar

Kind = TypeVar("Kind", bound=Hashable)

MEMORY = 0.3  # wins and effort decay by a factor of e over this share of the run
MAX_BOOST = 30.0
MIN_BOOST = 0.25


class Portfolio(Generic[Kind]):
    """Scales each kind's prior share of time by its rate of wins, which are new best solutions.

    Early wins count for little, since annealing only shows its worth as it cools. The `fixed` kinds
    keep their priors.
    """

    def __init__(self, priors: Mapping[Kind, float], fixed: Sequence[Kind] = ()) -> None:
        self._priors, self._fixed = dict(priors), fixed
        self._wins = dict.fromkeys(priors, 0.0)
        self._effort = dict.fromkeys(priors, 0.0)
        self._deficit = dict.fromkeys(priors, 0.0)
        self._progress = 0.0

    def shares(self, kinds: Sequence[Kind]) -> dict[Kind, float]:
        wins, effort = sum(self._wins.values()), sum(self._effort.values())
        # The boost is capped early on, when any descent wins and hot annealing does not.
        weights, max_boost = {}, MAX_BOOST ** (self._progress**2)
        for kind in kinds:
            # Adding one to both counts keeps an untried kind at its prior.
            expected = wins * self._effort[kind] / effort if effort else 0.0
            boost = ((self._wins[kind] + 1) / (expected + 1)) ** (3 * self._progress)
            boost = 1.0 if kind in self._fixed else boost
            weights[kind] = self._priors[kind] * min(max_boost, max(MIN_BOOST, boost))
        total = sum(weights.values())
        return {kind: weight / total for kind, weight in weights.items()}

    def choose(self, kinds: Sequence[Kind]) -> Kind:
        """Pick the kind that is furthest behind its share."""
        return max(kinds, key=lambda kind: (self._deficit[kind], self._priors[kind]))

    def charge(self, kind: Kind, effort: float, alternatives: Sequence[Kind]) -> None:
        """Charge a job's planned effort when it is handed out, or a correction when it ends."""
        for other, share in self.shares(alternatives).items():
            self._deficit[other] += share * effort
        self._deficit[kind] -= effort

    def record(self, kind: Kind, effort: float, *, won: bool, progress: float) -> None:
        fade = math.exp((self._progress - progress) / MEMORY)
        self._progress = progress
        for other in self._priors:
            self._wins[other] *= fade
            self._effort[other] *= fade
        self._wins[kind] += won
        self._effort[kind] += effort
