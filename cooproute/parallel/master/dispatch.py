"""Chooses what a heuristic job works on: a rank's own solution, one from the pool, or a part."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cooproute.parallel.master.clock import SLICE, Clock
from cooproute.parallel.master.independent_chains import IndependentChains
from cooproute.parallel.master.pool import SolutionPool, biased_rank
from cooproute.parallel.master.resampling import Resampling
from cooproute.parallel.master.stages import Stages
from cooproute.parallel.master.teams import Teams
from cooproute.parallel.messages import Improve, Job, Start
from cooproute.parallel.protocol import Candidate, Decomposition, Family, Part

SELECTIONS = ("auto", "best", "biased")


class Dispatcher:
    def __init__(
        self,
        family: Family,
        ranks: Sequence[int],
        pool: SolutionPool,
        clock: Clock,
        rng: np.random.Generator,
        *,
        selection: str,
        cooperation: bool,
        decomposition: bool,
    ) -> None:
        self._family, self._pool, self._clock, self._rng = family, pool, clock, rng
        self._ranks, self._selection = len(ranks), selection
        self._cooperates, self._decomposes = cooperation, cooperation and decomposition
        self._independent = IndependentChains(ranks if selection == "auto" else ())
        # Without cooperation, each rank keeps the best that any of its own jobs has found.
        self._isolated = IndependentChains(() if cooperation else ranks)
        # Set-covering ranks start to search too late for a chain or a team, so they only polish.
        self._heuristic_ranks = set(ranks)
        # The best solution as each rank's chain last saw it. It is not updated while chains lag.
        self._last_best: dict[int, Candidate] = {}
        self._teams: Teams | None = None
        self._resampling = Resampling()

    @cached_property
    def decomposition(self) -> Decomposition | None:
        return self._family.decomposition if self._decomposes else None

    @cached_property
    def _stages(self) -> Stages:
        best = self._pool[0]
        decomposition = None if self._selection == "biased" else self.decomposition
        polishes = bool(decomposition and decomposition.can_polish(best))
        waits = bool(decomposition and decomposition.must_begin_whole(best, self._ranks))
        return Stages(self._ranks, len(best.code), polishes=polishes, waits=waits)

    def has_work_for(self, rank: int) -> bool:
        return bool(self._pool) if self._cooperates else self._isolated.own(rank) is not None

    def share(self, solutions: Sequence[Candidate]) -> None:
        """Let every rank start from solutions that the user gave."""
        self._independent.share(solutions)
        self._isolated.share(solutions)

    def forget(self, rank: int) -> None:
        if self._teams:
            self._teams.release(rank)

    def job(self, heuristic: str, cut: str | None, rank: int) -> Improve:
        allowance, best = self._clock.allow(SLICE, self._ranks), self._pool[0]
        if self._cooperates and not self._stages.lagging(allowance.start):
            self._independent.eliminate(self._stages.elimination(allowance.start))
        if decomposition := self.decomposition:
            anneals = heuristic == self._family.annealer
            late = self._stages.polishing(allowance.start) or rank not in self._heuristic_ranks
            if anneals and late and not cut:
                cut = decomposition.polish
            if cut:
                poorer = self._pool[int(self._rng.integers(len(self._pool)))]
                if (part := decomposition.cut(cut, best, poorer, self._rng)) is not None:
                    return Improve(allowance, heuristic, best, Part(part))
            follows = self._selection != "biased" and self._independent.own(rank) is None
            if anneals and follows and not late and (job := self._in_district(heuristic, rank)):
                return job
        return Improve(allowance, heuristic, self._select(heuristic, rank), None)

    def on_cooling_schedule(self, job: Job) -> Job:
        """Restate an annealing job's progress as progress of the cooling, for its temperature."""
        if isinstance(job, Improve) and job.heuristic == self._family.annealer:
            return replace(job, allowance=self._stages.cooling(job.allowance))
        return job

    def collect(
        self, rank: int, job: Job, found: Sequence[Candidate], chain: Candidate | None
    ) -> Sequence[Candidate]:
        """Give a job's solutions, combined with the gains that other ranks have made meanwhile."""
        self._isolated.note(rank, found)
        if isinstance(job, Start):
            self._independent.note(rank, found)
        elif isinstance(job, Improve) and job.heuristic == self._family.annealer:
            if job.part is None:
                self._independent.note(rank, found)
                if chain and self._cooperates and self._independent.own(rank):
                    self._resampling.note(rank, chain, self._stages.cooling(job.allowance).end)
                return self._annealed(job, found)
            if job.part.team and self._teams:
                solutions = self._annealed(job, self._teams.release(rank, found))
                self._teams.credit(rank, solutions)
                return solutions
        return self._with_merged(found)

    def _annealed(self, job: Improve, found: Sequence[Candidate]) -> Sequence[Candidate]:
        if any(solution.cost < self._pool[0].cost for solution in found):
            self._stages.note_annealing_win(job.allowance.start)
        return self._with_merged(found)

    def _select(self, heuristic: str, rank: int) -> Candidate:
        if heuristic == self._family.annealer and self._selection == "auto":
            if rank not in self._last_best or not self._stages.lagging(self._clock.progress):
                self._last_best[rank] = self._pool[0]
            own = self._independent.own(rank)
            return (self._resampling.restart(rank) or own) if own else self._last_best[rank]
        if own := self._isolated.own(rank):
            return own
        explores = self._selection == "auto" and heuristic in self._family.explorers
        if not (explores or self._selection == "biased"):
            return self._pool[0]
        return self._pool[biased_rank(len(self._pool), self._clock.progress, self._rng.random())]

    def _in_district(self, heuristic: str, rank: int) -> Improve | None:
        assert self.decomposition
        progress, best = self._clock.progress, self._pool[0]
        if stay := self._stages.is_hot(progress):
            # The best solution is still a construction, which would undo the chains' work.
            best = self._resampling.leader() or best
        self._teams = self._teams or Teams(self.decomposition, self._ranks, best)
        if (lease := self._teams.lease(rank, best, progress, self._rng, stay=stay)) is None:
            return None
        allowance = self._clock.allow(min(SLICE, lease.share), self._ranks, len(best.code))
        return Improve(allowance, heuristic, lease.solution, lease.part)

    def _with_merged(self, solutions: Sequence[Candidate]) -> Sequence[Candidate]:
        """Merge the cheapest of `solutions` with the best known, and add that if it beats both."""
        if not (solutions and self._pool and self.decomposition):
            return solutions
        found = min(solutions, key=lambda solution: solution.cost)
        merged = self.decomposition.merge(self._pool[0], found)
        return solutions if merged is None else [*solutions, merged]
