"""Ranks that search one solution together, each in a district of its own.

A large problem gives a rank few steps for each task. Separate searches would all stay that short,
while the steps of a crew add up.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cooproute.parallel.protocol import Candidate, Decomposition, Districts, Part

ADOPT_EVERY = 0.1  # share of the run; the jobs under way are then lost to the crew
TURNS = 40  # times that a run should hand out each task


class Lease(NamedTuple):
    solution: Candidate
    part: Part
    share: float  # of the run, that the job should take at most


@dataclass
class _Team:
    districts: Districts
    seen: float  # the least cost that it has reached or been moved to
    adopted_at: float


class Teams:
    """Ranks join as they first ask for a district, and fill one crew after another."""

    def __init__(self, decomposition: Decomposition, ranks: int, solution: Candidate) -> None:
        self._decomposition = decomposition
        self._teams: dict[int, _Team] = {}
        most = decomposition.team_size(solution, ranks)
        self._size = most and math.ceil(ranks / math.ceil(ranks / most))

    def lease(
        self, rank: int, best: Candidate, progress: float, rng: np.random.Generator, *, stay: bool
    ) -> Lease | None:
        """Give a rank a district. Now and then its crew first moves to `best`, if it may."""
        if not self._size:
            return None
        if rank not in self._teams and len(self._teams) % self._size:
            self._teams[rank] = next(reversed(self._teams.values()))
        elif rank not in self._teams:
            districts = self._decomposition.districts(best, self._size)
            self._teams[rank] = _Team(districts, best.cost, progress)
        team = self._teams[rank]
        if not stay and best.cost < team.seen and progress - team.adopted_at >= ADOPT_EVERY:
            team.districts = self._decomposition.districts(best, self._size)
            team.seen, team.adopted_at = best.cost, progress
        districts = team.districts
        if (members := districts.lease(rank, rng)) is None:
            return None
        share = self._size * districts.share / TURNS
        return Lease(districts.solution, Part(members, self._size), share)

    def release(self, rank: int, found: Sequence[Candidate] = ()) -> Sequence[Candidate]:
        """End a rank's lease, if it has one, and give what it found with its crew's other gains."""
        if rank in self._teams and (joint := self._teams[rank].districts.release(rank, found)):
            return [joint]
        return found

    def credit(self, rank: int, found: Sequence[Candidate]) -> None:
        """Note solutions as a crew's own, so that it does not move back to them."""
        team = self._teams[rank]
        team.seen = min([team.seen, *(solution.cost for solution in found)])
