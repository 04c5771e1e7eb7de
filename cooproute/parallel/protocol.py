"""All that the cooperative scheme knows about a family of problems."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns
from cooproute.setcover.rules import CoverRules


@dataclass(frozen=True, eq=False)
class Candidate:
    """A feasible whole solution."""

    cost: float
    key: int  # equal for solutions that differ only in how they are written
    code: Ids  # the family's own encoding


@dataclass(frozen=True)
class Outcome:
    solutions: Sequence[Candidate] = field(default_factory=tuple)
    columns: Columns | None = None
    bound: float | None = None  # no solution costs less; infinite if there is none
    optimal_up_to: float = -math.inf  # `bound` with room for rounding, if a proof may allow it
    settled: bool = False  # more time would not raise the bound


class Part(NamedTuple):
    members: Ids  # in the family's own terms
    team: int = 0  # the ranks that share the solution, if this is a district of it


class Searcher(Protocol):
    """The search on one rank. It may keep state from job to job."""

    def start(self, budget: Budget) -> Outcome:
        """Build solutions from nothing. While there are none, this is asked again."""

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        """Search from a solution, or within one `part` of it, and return whole solutions.

        From a district, return the one that the crew should go on from, even if it is worse.
        """


class Covering(Protocol):
    """For families whose routes can be chosen independently of each other."""

    @property
    def rules(self) -> CoverRules: ...

    def columns(self, solution: Candidate) -> Columns: ...

    def rebuild(self, cover: Columns) -> Candidate | None:
        """Make a solution of columns that may overlap, if a feasible one results."""


class Districts(Protocol):
    """A solution under search, of which ranks hold disjoint parts."""

    @property
    def solution(self) -> Candidate: ...

    @property
    def share(self) -> float:
        """How much of the problem one district holds."""

    def lease(self, rank: int, rng: np.random.Generator) -> Ids | None:
        """Give a rank a part that no other holds, if enough is free."""

    def release(self, rank: int, found: Sequence[Candidate]) -> Candidate | None:
        """Free a rank's part. If it can be taken from `found`, give the new `solution`."""


class Decomposition(Protocol):
    """For families whose solutions can be improved a part at a time."""

    @property
    def cuts(self) -> Mapping[str, float]:
        """The kinds of subproblem, each with the time it deserves beside the whole problem's 1."""

    def cut(
        self, kind: str, solution: Candidate, poorer: Candidate, rng: np.random.Generator
    ) -> Ids | None:
        """Choose a part of `solution`, or None if this kind gives no useful one."""

    def merge(self, best: Candidate, other: Candidate) -> Candidate | None:
        """Give a solution with the better parts of both, if it beats both."""

    @property
    def polish(self) -> str:
        """The cut whose parts are annealed again, once the whole is cold."""

    def can_polish(self, solution: Candidate) -> bool: ...

    def team_size(self, solution: Candidate, ranks: int) -> int:
        """Give the most of these ranks that should share a solution, or 0 for no districts."""

    def districts(self, solution: Candidate, ranks: int) -> Districts: ...


class Prover(Protocol):
    """The bounding on one rank, which goes on from job to job."""

    def advance(self, best: Candidate | None, budget: Budget) -> Outcome:
        """Raise the lower bound, and return it with any solutions met on the way."""


class Bounding(Protocol):
    """For families that can say how good a solution is."""

    @property
    def name(self) -> str:
        """What `found_by` calls it."""

    @property
    def routine(self) -> bool:
        """Whether it repays its time even in a small run that asks for no proof."""

    @property
    def ignores(self) -> Sequence[str]:
        """The features of the problem that it relaxes, in users' words."""

    def prover(self, rng: np.random.Generator) -> Prover: ...


class Family(Protocol):
    """A problem, ready to be searched. It is pickled to each rank, so it should travel light."""

    @property
    def heuristics(self) -> Mapping[str, float]:
        """The share of the time that each heuristic starts with."""

    @property
    def annealer(self) -> str | None:
        """The heuristic that keeps a chain of its own on each rank, and can work in districts."""

    @property
    def explorers(self) -> Sequence[str]:
        """The heuristics that by default restart from any good solution, not from the best."""

    @property
    def covering(self) -> Covering | None: ...

    @property
    def decomposition(self) -> Decomposition | None: ...

    @property
    def bounding(self) -> Bounding | None: ...

    def searcher(self, rng: np.random.Generator) -> Searcher: ...
