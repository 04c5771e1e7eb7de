"""The master's decisions: it takes a report and gives the next job (Groër 2008, 4.3.5)."""

import logging
import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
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

MIN_CHARGE = 0.1  # of its allowance, or a job that ends at once would be due again and again
BEST_FEW = 10  # solutions whose routes a set-covering rank always holds

# All of these are shares of the run.
COVER_FROM = 0.35  # on a rank that also searches; earlier routes are too poor to repay the time
COVER_PATIENCE = 0.15  # without a gain, after which covering ranks begin to search as well
SUBPROBLEMS_FROM = 0.5
COVER_SHARE = 0.065  # of all the workers' time, which such a rank gives to covering

# The time that a rank gives to the bound, beside 1 for searching.
BOUND_PRIOR = 1.0
PROOF_PRIOR = 4.0


class Arm(NamedTuple):
    source: str
    cut: str | None = None


COVER = Arm("setcover")
CONSTRUCTION = Arm("construction")
BOUND = Arm("bound")


@dataclass(frozen=True)
class _Assignment:
    job: Job
    arm: Arm
    rivals: Sequence[Arm]  # the arms that the portfolio chose among, if it did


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
        self.bounds: list[tuple[float, float]] = []  # when each was reached
        self._family = family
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
        self._covering_paid_at = COVER_FROM
        self._assignments: dict[int, _Assignment] = {}
        self._started: set[int] = set()
        self._heuristics = heuristics
        # The rank that bounds, until the bound is settled, and whether that is its next job.
        self._bounder = next((r for r in roles if roles[r].bounds is not BoundDuty.NEVER), None)
        self._bound_is_due = True

    @cached_property
    def _search_arms(self) -> dict[Arm, float]:
        family, decomposition = self._family, self._dispatcher.decomposition
        total = sum(family.heuristics[name] for name in self._heuristics)
        cuts = decomposition.cuts if decomposition else {}
        return {
            Arm(name, cut): family.heuristics[name] / total * weight
            for name in self._heuristics
            for cut, weight in [(None, 1.0), *cuts.items()]
        }

    @cached_property
    def _portfolio(self) -> Portfolio[Arm]:
        # One rank covers for all, so the more that write routes, the more of its time that takes.
        share = min(0.5, COVER_SHARE * self._searchers)
        priors = {**self._search_arms, COVER: share / (1 - share)}
        if any(role.bounds is BoundDuty.MOSTLY for role in self.roles.values()):
            return Portfolio({**priors, BOUND: PROOF_PRIOR}, steady=[BOUND])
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

    def welcome(self, rank: int, host: str) -> None:
        if not (work := self.work[rank]).restarts:
            work.host, work.ready = host, self.clock.elapsed

    def forget(self, rank: int) -> None:
        """Give up a rank's job and its state, since a new process takes its place."""
        self._assignments.pop(rank, None)
        self._started.discard(rank)
        self._dispatcher.forget(rank)
        self.work[rank].restarts += 1

    def resume(
        self, record: RunRecord, solutions: Sequence[Candidate], columns: Columns | None
    ) -> None:
        self.clock.resume(record.seconds, record.progress)
        self._covering_paid_at = max(COVER_FROM, self.clock.progress)
        self.history, self.bounds = list(record.history), list(record.bounds)
        for solution in solutions:
            self.pool.add(solution)
        self._dispatcher.share(solutions)
        if columns:
            self.route_relay.restore({role.group for role in self.roles.values()}, columns)

    def offer(self, solutions: Sequence[Candidate], source: str, rank: int = 0) -> bool:
        """Pool solutions, and say whether the best one improved."""
        improved = False
        for solution in solutions:
            improved |= self.pool.add(solution)
        if source == "initial":
            self._dispatcher.share(solutions)
        if improved:
            self.history.append(Improvement(self.clock.total, self.pool[0].cost, source, rank))
        return improved

    def receive(self, rank: int, report: Report) -> None:
        if (assignment := self._assignments.pop(rank, None)) is None:
            return
        self.clock.steps += report.steps
        self.has_searched |= report.steps > 0 and assignment.arm != BOUND
        self._book(rank, report)
        if assignment.arm == CONSTRUCTION and not self.has_constructed:
            self.clock.begin_search()
            self.has_constructed = True
        source = assignment.arm.source
        if assignment.arm == BOUND and self._family.bounding:
            source, self._bounder = self._family.bounding.name, None if report.settled else rank
        found = self._dispatcher.collect(rank, assignment.job, report.solutions)
        won = self.offer(found, source, rank)
        if won and assignment.arm == COVER:
            self._covering_paid_at = max(self._covering_paid_at, self.clock.progress)
        self._optimal_up_to = max(self._optimal_up_to, report.optimal_up_to)
        won |= self._note_bound(report.bound)
        if assignment.rivals:
            allowed = assignment.job.allowance
            span = allowed.end - allowed.start
            # In a run that must repeat, set covering counts no steps and is charged in full.
            used = max(report.seconds / allowed.seconds, report.steps / allowed.steps) or 1.0
            used = max(used, MIN_CHARGE)
            self._portfolio.charge(assignment.arm, span * (used - 1), assignment.rivals)
            self._portfolio.record(
                assignment.arm, span * used, won=won, progress=self.clock.progress
            )

    def next_job(self, rank: int) -> Job | None:
        """Give a rank its next job, or None while there is nothing for it to work on."""
        role, searches = self.roles[rank], self.searches(rank)
        due = self._bound_is_due or (role.bounds is BoundDuty.ONLY and bool(self.pool))
        if rank == self._bounder and rank in self._started and due:
            self._bound_is_due = False
            assignment = _Assignment(self._job(BOUND, rank), BOUND, ())
        elif searches and not (rank in self._started and self._dispatcher.has_work_for(rank)):
            self._bound_is_due |= rank == self._bounder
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
        return self._dispatcher.as_sent(assignment.job)

    def searches(self, rank: int) -> bool:
        """A covering rank may come to search as well, once covering has ceased to pay."""
        role, unpaid = self.roles[rank], self.clock.progress - self._covering_paid_at
        due = rank in self._started or (bool(self.pool) and unpaid > COVER_PATIENCE)
        return role.searches or (role.lends and due)

    def _book(self, rank: int, report: Report) -> None:
        work, group = self.work[rank], self.roles[rank].group
        work.jobs, work.steps = work.jobs + 1, work.steps + report.steps
        work.seconds, work.idle = work.seconds + report.seconds, work.idle + report.idle
        work.memory, work.routes = max(work.memory, report.memory), report.routes_by or work.routes
        self.route_relay.collect(group, report.routes, report.kept)
        if report.routes_by == "messages":
            self.route_relay.note_messages(rank, work.host)

    def _note_bound(self, bound: float | None) -> bool:
        """Say whether the bound rose. One above a known solution is false, and is not kept."""
        rose = bound is not None and (self.bound is None or bound > self.bound)
        self.bound = bound if rose else self.bound
        # The margin of a proof also covers a cost that rounding has put below the bound.
        margin = max(0.0, self._optimal_up_to - self.bound) if self.bound else 0.0
        if self.bound is not None and self.pool and self.bound > self.pool[0].cost + margin:
            logging.getLogger("cooproute").warning(
                "no bound is given: the costs differ too widely in size to compute one reliably"
            )
            self.bound = self._bounder = None
            self.bounds.clear()
        elif (
            bound is not None
            and max((b for _, b in self.bounds[-1:]), default=-1) < bound < math.inf
        ):
            self.bounds.append((self.clock.total, bound))
        return rose

    def _choose(self, rank: int) -> _Assignment:
        progress = self.clock.progress
        arms = [arm for arm in self._search_arms if not arm.cut or progress >= SUBPROBLEMS_FROM]
        if self.roles[rank].covers and progress >= COVER_FROM:
            arms.append(COVER)
        if rank == self._bounder:
            arms.append(BOUND)
        arm = self._portfolio.choose(arms)
        job = self._job(arm, rank)
        self._portfolio.charge(arm, job.allowance.end - job.allowance.start, arms)
        return _Assignment(job, arm, arms)

    def _job(self, arm: Arm, rank: int) -> Job:
        allowance = self.clock.allow(SLICE, self._searchers)
        if arm == BOUND:
            return Bound(allowance, self.pool[0] if self.pool else None)
        if arm == COVER:
            routes = self.route_relay.take(self.roles[rank].group)
            return Recombine(allowance, self.pool.best(BEST_FEW), routes)
        return self._dispatcher.job(arm.source, arm.cut, rank)
