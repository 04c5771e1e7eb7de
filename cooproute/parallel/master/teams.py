"""Teams of ranks that search one solution together, each rank in a district of its own.

On a large problem a rank makes few steps for each task. Independent searches would all be that
short, while the steps of a team add up.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cooproute.parallel.protocol import Candidate, Decomposition, Districts, Part

# A team moves to a better solution at most once in this share of the run, since it then loses the
# jobs that are under way.
ADOPT_EVERY = 0.1
LEASES_PER_TASK = 40  # how often a run should hand out each task


class Lease(NamedTuple):
    solution: Candidate
    part: Part
    share: float  # the largest share of the run that the job should take


@dataclass
class _Team:
    districts: Districts
    seen: float  # the lowest cost that the team has reached or adopted
    adopted_at: float


class Teams:
    """Ranks join when they first ask for a district, and fill one team after another."""

    def __init__(self, decomposition: Decomposition, ranks: int, solution: Candidate) -> None:
        self._decomposition = decomposition
        self._teams: dict[int, _Team] = {}
        most = decomposition.team_size(solution, ranks)
        self._size = most and math.ceil(ranks / math.ceil(ranks / most))

    def lease(
        self, rank: int, best: Candidate, progress: float, rng: np.random.Generator, *, stay: bool
    ) -> Lease | None:
        """Give a rank a district. Unless it must `stay`, its team may first adopt `best`."""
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
        share = self._size * districts.share / LEASES_PER_TASK
        return Lease(districts.solution, Part(members, self._size), share)

    def release(self, rank: int, found: Sequence[Candidate] = ()) -> Sequence[Candidate]:
        """End a rank's lease, if any, and give its result joined with its team's other gains."""
        if rank in self._teams and (joint := self._teams[rank].districts.release(rank, found)):
            return [joint]
        return found

    def credit(self, rank: int, found: Sequence[Candidate]) -> None:
        """Record solutions as a team's own, so that it does not adopt them later."""
        team = self._teams[rank]
        team.seen = min([team.seen, *(solution.cost for solution in found)])
