"""The master's decisions: it takes a report and gives the next job (Groër 2008, 4.3.5).

It sends no messages itself, so it can be tested without processes.
"""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cooproute.model.columns import Columns
from cooproute.model.record import Improvement, RankStats, RunRecord
from cooproute.parallel.master.clock import SLICE, Clock
from cooproute.parallel.master.dispatch import Dispatcher
from cooproute.parallel.master.pool import SolutionPool
from cooproute.parallel.master.portfolio import Portfolio
from cooproute.parallel.messages import Bound, Job, Recombine, Report, Start
from cooproute.parallel.protocol import Candidate, Family
from cooproute.parallel.roles import BoundDuty, Role
from cooproute.parallel.route_exchange import RouteRelay

# A job is charged at least this share of its allowance. Otherwise a kind of job that ends at once
# would be chosen again and again.
MIN_CHARGE = 0.1
BEST_FOR_COVERING = 10  # a set-covering rank always holds the routes of this many solutions

# The next three are shares of the run.
# A rank that also searches starts to cover here, since earlier routes are too poor.
COVER_FROM = 0.35
# After this long without a gain from covering, the set-covering ranks search as well.
COVER_PATIENCE = 0.15
SUBPROBLEMS_FROM = 0.5  # as in Groër (2008, 4.3.5)

# Where no rank only covers, covering starts with this share of all the workers' time.
COVER_SHARE = 0.065

# The bound's initial share of its rank's time, relative to searching.
BOUND_PRIOR = 1.0
PROOF_PRIOR = 4.0  # when a proof is asked for


class JobKind(NamedTuple):
    """A heuristic or another source of solutions, with the kind of subproblem if it has one."""

    source: str
    cut: str | None = None


COVER = JobKind("setcover")
CONSTRUCTION = JobKind("construction")
BOUND = JobKind("bound")


@dataclass(frozen=True)
class _Assignment:
    job: Job
    kind: JobKind
    alternatives: Sequence[JobKind]  # what the portfolio chose among; empty if it was not asked


class Master:
    def __init__(
        self,
        family: Family,
        roles: Mapping[int, Role],
        clock: Clock,
        *,
        seed: int,
        heuristics: Sequence[str],
        selection: str = "auto",
        cooperation: bool = True,
        decomposition: bool = True,
        reported: Callable[[Candidate], float] = lambda solution: solution.cost,
    ) -> None:
        self.roles = roles
        self.clock = clock
        self.pool = SolutionPool()
        self.history: list[Improvement] = []
        self.work = {rank: RankStats(rank, role=role.name) for rank, role in roles.items()}
        self.route_relay = RouteRelay()
        self._processor_time = time.thread_time()
        self.has_constructed = self.has_searched = False
        self.bound: float | None = None
        self._optimal_up_to = -math.inf
        self.bounds: list[tuple[float, float]] = []  # the time and value of each new bound
        self._family, self._reported = family, reported
        searching = [rank for rank, role in roles.items() if role.searches]
        self._searchers = len(searching)
        self._dispatcher = Dispatcher(
            family,
            searching,
            self.pool,
            clock,
            np.random.default_rng([seed, 0]),
            selection=selection,
            cooperation=cooperation,
            decomposition=decomposition,
        )
        self._last_cover_gain = COVER_FROM
        self._assignments: dict[int, _Assignment] = {}
        self._started: set[int] = set()
        self._heuristics = heuristics
        # The bound rank is None once the bound is settled.
        self._bound_rank = next((r for r in roles if roles[r].bounds is not BoundDuty.NEVER), None)
        self._bound_is_due = True

    @cached_property
    def _search_kinds(self) -> dict[JobKind, float]:
        family, decomposition = self._family, self._dispatcher.decomposition
        total = sum(family.heuristics[name] for name in self._heuristics)
        cuts = decomposition.cuts if decomposition else {}
        return {
            JobKind(name, cut): family.heuristics[name] / total * weight
            for name in self._heuristics
            for cut, weight in [(None, 1.0), *cuts.items()]
        }

    @cached_property
    def _portfolio(self) -> Portfolio[JobKind]:
        # One rank covers for all, so its share of covering grows with the searching ranks.
        share = min(0.5, COVER_SHARE * self._searchers)
        priors = {**self._search_kinds, COVER: share / (1 - share)}
        if any(role.bounds is BoundDuty.MOSTLY for role in self.roles.values()):
            return Portfolio({**priors, BOUND: PROOF_PRIOR}, fixed=[BOUND])
        return Portfolio({**priors, BOUND: BOUND_PRIOR})

    @property
    def found_by(self) -> dict[str, int]:
        return dict(Counter(improvement.source for improvement in self.history))

    @property
    def proven(self) -> str | None:
        """Say whether the bound shows that the search is over, as `optimal` or `infeasible`."""
        if self.bound is None or not self.pool:
            return "infeasible" if self.bound == math.inf else None
        return "optimal" if self.pool[0].cost <= max(self.bound, self._optimal_up_to) else None

    @property
    def busy_seconds(self) -> float:
        return time.thread_time() - self._processor_time

    def note_ready(self, rank: int, host: str) -> None:
        if not (work := self.work[rank]).restarts:
            work.host, work.ready = host, self.clock.elapsed

    def forget(self, rank: int) -> None:
        """Drop a rank's job and its state, since a new process takes its place."""
        self._assignments.pop(rank, None)
        self._started.discard(rank)
        self._dispatcher.forget(rank)
        self.work[rank].restarts += 1

    def resume(
        self, record: RunRecord, solutions: Sequence[Candidate], columns: Columns | None
    ) -> None:
        self.clock.resume(record.seconds, record.progress)
        self._last_cover_gain = max(COVER_FROM, self.clock.progress)
        self.history, self.bounds = list(record.history), list(record.bounds)
        for solution in solutions:
            self.pool.add(solution)
        self._dispatcher.share(solutions)
        if columns:
            self.route_relay.restore({role.group for role in self.roles.values()}, columns)

    def offer(self, solutions: Sequence[Candidate], source: str, rank: int = 0) -> bool:
        """Add solutions to the pool, and say whether the best one improved."""
        improved = False
        for solution in solutions:
            improved |= self.pool.add(solution)
        if source == "initial":
            self._dispatcher.share(solutions)
        if improved:
            cost = self._reported(self.pool[0])
            self.history.append(Improvement(self.clock.total, cost, source, rank))
        return improved

    def receive(self, rank: int, report: Report) -> None:
        if (assignment := self._assignments.pop(rank, None)) is None:
            return
        self.clock.steps += report.steps
        self.has_searched |= report.steps > 0 and assignment.kind != BOUND
        self._update_stats(rank, report)
        if assignment.kind == CONSTRUCTION and not self.has_constructed:
            self.clock.begin_search()
            self.has_constructed = True
        source = assignment.kind.source
        if assignment.kind == BOUND and self._family.bounding:
            source, self._bound_rank = self._family.bounding.name, None if report.settled else rank
        found = self._dispatcher.collect(rank, assignment.job, report.solutions, report.chain)
        won = self.offer(found, source, rank)
        if won and assignment.kind == COVER:
            self._last_cover_gain = max(self._last_cover_gain, self.clock.progress)
        self._optimal_up_to = max(self._optimal_up_to, report.optimal_up_to)
        won |= self._note_bound(report.bound)
        if assignment.alternatives:
            allowed = assignment.job.allowance
            span = allowed.end - allowed.start
            # Under a limit on steps, set covering counts none, and is charged its whole allowance.
            used = max(report.seconds / allowed.seconds, report.steps / allowed.steps) or 1.0
            used = max(used, MIN_CHARGE)
            self._portfolio.charge(assignment.kind, span * (used - 1), assignment.alternatives)
            self._portfolio.record(
                assignment.kind, span * used, won=won, progress=self.clock.progress
            )

    def next_job(self, rank: int) -> Job | None:
        """Give a rank its next job, or None while there is nothing for it to work on."""
        role, searches = self.roles[rank], self.searches(rank)
        due = self._bound_is_due or (role.bounds is BoundDuty.ONLY and bool(self.pool))
        if rank == self._bound_rank and rank in self._started and due:
            self._bound_is_due = False
            assignment = _Assignment(self._job(BOUND, rank), BOUND, ())
        elif searches and not (rank in self._started and self._dispatcher.has_work_for(rank)):
            self._bound_is_due |= rank == self._bound_rank
            self._started.add(rank)
            job = Start(self.clock.allow(SLICE, self._searchers))
            assignment = _Assignment(job, CONSTRUCTION, ())
        elif not self.pool:
            return None
        elif searches:
            assignment = self._choose(rank)
        else:
            assignment = _Assignment(self._job(COVER, rank), COVER, ())
        self._assignments[rank] = assignment
        return self._dispatcher.on_cooling_schedule(assignment.job)

    def searches(self, rank: int) -> bool:
        """Say whether a rank searches. A set-covering rank starts to once covering stalls."""
        role, since_gain = self.roles[rank], self.clock.progress - self._last_cover_gain
        due = rank in self._started or (bool(self.pool) and since_gain > COVER_PATIENCE)
        return role.searches or (role.may_search and due)

    def _update_stats(self, rank: int, report: Report) -> None:
        work, group = self.work[rank], self.roles[rank].group
        work.jobs, work.steps = work.jobs + 1, work.steps + report.steps
        work.seconds, work.idle = work.seconds + report.seconds, work.idle + report.idle
        work.memory, work.routes = max(work.memory, report.memory), report.routes_by or work.routes
        self.route_relay.collect(group, report.routes, report.kept)
        if report.routes_by == "messages":
            self.route_relay.note_messages(rank, work.host)

    def _note_bound(self, bound: float | None) -> bool:
        """Record a bound and say whether it rose. A bound above a known cost is discarded."""
        rose = bound is not None and (self.bound is None or bound > self.bound)
        self.bound = bound if rose else self.bound
        # Rounding may put a cost just below the bound, so allow the same margin as a proof does.
        margin = max(0.0, self._optimal_up_to - self.bound) if self.bound else 0.0
        if self.bound is not None and self.pool and self.bound > self.pool[0].cost + margin:
            logging.getLogger("cooproute").warning(
                "no bound is given: the costs differ too widely in size to compute one reliably"
            )
            self.bound = self._bound_rank = None
            self.bounds.clear()
        elif (
            bound is not None
            and max((b for _, b in self.bounds[-1:]), default=-1) < bound < math.inf
        ):
            self.bounds.append((self.clock.total, bound))
        return rose

    def _choose(self, rank: int) -> _Assignment:
        progress = self.clock.progress
        kinds = [
            kind for kind in self._search_kinds if not kind.cut or progress >= SUBPROBLEMS_FROM
        ]
        if self.roles[rank].covers and progress >= COVER_FROM:
            kinds.append(COVER)
        if rank == self._bound_rank:
            kinds.append(BOUND)
        kind = self._portfolio.choose(kinds)
        job = self._job(kind, rank)
        self._portfolio.charge(kind, job.allowance.end - job.allowance.start, kinds)
        return _Assignment(job, kind, kinds)

    def _job(self, kind: JobKind, rank: int) -> Job:
        allowance = self.clock.allow(SLICE, self._searchers)
        if kind == BOUND:
            return Bound(allowance, self.pool[0] if self.pool else None)
        if kind == COVER:
            routes = self.route_relay.take(self.roles[rank].group)
            return Recombine(allowance, self.pool.best(BEST_FOR_COVERING), routes)
        return self._dispatcher.job(kind.source, kind.cut, rank)
