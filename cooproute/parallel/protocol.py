"""The interface through which the cooperative scheme knows a family of problems."""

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
    """A feasible solution of the whole problem."""

    cost: float
    key: int  # equal for solutions that differ only in how they are written
    code: Ids  # the family's own encoding


class Restart(Candidate):
    """A solution that an annealing chain must continue from, even if it has met a better one."""


@dataclass(frozen=True)
class Outcome:
    """What a job has found."""

    solutions: Sequence[Candidate] = field(default_factory=tuple)
    columns: Columns | None = None
    bound: float | None = None  # a lower bound, which is infinite if the problem is infeasible
    # A solution that costs at most this is optimal. It is `bound` plus a margin for rounding.
    optimal_up_to: float = -math.inf
    settled: bool = False  # more time would not raise the bound
    # The best solution of this job's annealing, if all ranks' chains are at the same temperature.
    chain: Candidate | None = None


class Part(NamedTuple):
    """The subproblem or the district that a job is confined to."""

    members: Ids  # in the family's own encoding
    team: int = 0  # for a district, the number of ranks that share the solution


class Searcher(Protocol):
    """The search on one rank. It may keep state from job to job."""

    def start(self, budget: Budget) -> Outcome:
        """Construct solutions from scratch. The master asks again while there are none."""

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        """Search from a solution, or within one `part` of it, and return whole solutions.

        For a district, return the solution that the team should continue from, even if it is worse.
        """


class Covering(Protocol):
    """Set covering, for families whose routes can be chosen independently of each other."""

    @property
    def rules(self) -> CoverRules: ...

    def columns(self, solution: Candidate) -> Columns: ...

    def rebuild(self, cover: Columns) -> Candidate | None:
        """Make a solution of columns that may overlap, if a feasible one results."""


class Districts(Protocol):
    """A solution that a team searches together, each rank in a disjoint part of it."""

    @property
    def solution(self) -> Candidate: ...

    @property
    def share(self) -> float:
        """The fraction of the problem that one district holds."""

    def lease(self, rank: int, rng: np.random.Generator) -> Ids | None:
        """Give a rank a part that no other holds, if enough is free."""

    def release(self, rank: int, found: Sequence[Candidate]) -> Candidate | None:
        """Free a rank's part. If `found` has a usable version of it, give the new `solution`."""


class Decomposition(Protocol):
    """Subproblems, for families whose solutions can be improved one part at a time."""

    @property
    def cuts(self) -> Mapping[str, float]:
        """The kinds of subproblem, each with its share of time relative to the whole problem."""

    def cut(
        self, kind: str, solution: Candidate, poorer: Candidate, rng: np.random.Generator
    ) -> Ids | None:
        """Choose a part of `solution`, or None if this kind gives no useful one."""

    def merge(self, best: Candidate, other: Candidate) -> Candidate | None:
        """Give a solution with the better parts of both, if it beats both."""

    @property
    def polish(self) -> str:
        """The kind of subproblem that is annealed again after the cooling has ended."""

    def can_polish(self, solution: Candidate) -> bool: ...

    def must_begin_whole(self, solution: Candidate, ranks: int) -> bool:
        """Say whether these ranks would find a poorer layout in districts than on their own."""

    def team_size(self, solution: Candidate, ranks: int) -> int:
        """Give the largest team that these ranks should form, or 0 to use no districts."""

    def districts(self, solution: Candidate, ranks: int) -> Districts: ...


class Prover(Protocol):
    """Computes a lower bound on one rank. It keeps its state from job to job."""

    def advance(self, best: Candidate | None, budget: Budget) -> Outcome:
        """Raise the lower bound, and return it with any solutions met on the way."""


class Bounding(Protocol):
    """Lower bounds, for families that have them."""

    @property
    def name(self) -> str:
        """The name that `found_by` gives as the source of its solutions."""

    @property
    def routine(self) -> bool:
        """Whether the bound is worth computing even in a small run that asks for no proof."""

    @property
    def ignores(self) -> Sequence[str]:
        """The features of the problem that it relaxes, in users' words."""

    def prover(self, rng: np.random.Generator) -> Prover: ...


class Family(Protocol):
    """A problem that is ready to search. It is pickled to every rank, so it should be small."""

    @property
    def heuristics(self) -> Mapping[str, float]:
        """The share of the time that each heuristic starts with."""

    @property
    def annealer(self) -> str | None:
        """The annealing heuristic, which keeps a chain on each rank and can work in districts."""

    @property
    def explorers(self) -> Sequence[str]:
        """The heuristics that by default restart from a random good solution, not the best."""

    @property
    def covering(self) -> Covering | None: ...

    @property
    def decomposition(self) -> Decomposition | None: ...

    @property
    def bounding(self) -> Bounding | None: ...

    def searcher(self, rng: np.random.Generator) -> Searcher: ...
