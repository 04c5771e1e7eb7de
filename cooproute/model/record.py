"""What is kept of a run besides its result."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from cooproute.model.arrays import Ids


class Improvement(NamedTuple):
    seconds: float
    cost: float
    source: str
    rank: int


@dataclass
class Work:
    rank: int
    jobs: int = 0
    steps: int = 0
    seconds: float = 0.0

    def add(self, steps: int, seconds: float) -> None:
        self.jobs += 1
        self.steps += steps
        self.seconds += seconds


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    fingerprint: str  # of the problem
    settings: dict[str, Any]
    seconds: float  # with those of the runs that this one resumed
    progress: float
    costs: list[float]
    solutions: list[Ids]  # in the family's stored form, best first
    history: list[Improvement]
    work: list[Work]
