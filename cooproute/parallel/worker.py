"""A heuristic or set-covering rank: it takes a job and gives a report."""

import math
import time
import traceback
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cooproute.model.budget import Budget
from cooproute.model.columns import distinct, joined
from cooproute.parallel.messages import (
    Bound,
    Done,
    Failure,
    Job,
    Recombine,
    Report,
    Setup,
    Start,
    Stop,
)
from cooproute.parallel.protocol import Outcome, Prover, Searcher
from cooproute.parallel.transport import Link

if TYPE_CHECKING:
    from cooproute.setcover.recombiner import Recombiner

FILES_A_ROUND = 12
ROUTES_A_FILE = 1000


class Worker:
    """Heavy libraries are imported by the first job that needs them."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._unfiled = Outcome()
        self._files = 0

    @cached_property
    def _searcher(self) -> Searcher:
        rng = np.random.default_rng([self._setup.seed, 1, self._setup.rank])
        return self._setup.family.searcher(rng)

    @cached_property
    def _prover(self) -> Prover:
        assert self._setup.family.bounding
        return self._setup.family.bounding.prover(np.random.default_rng([self._setup.seed, 2]))

    @cached_property
    def _recombiner(self) -> "Recombiner":
        from cooproute.setcover.recombiner import Recombiner

        assert self._setup.family.covering
        return Recombiner(self._setup.family.covering.rules)

    def perform(self, job: Job, told_to_stop: Callable[[], bool]) -> Report:
        budget = Budget(job.allowance, told_to_stop)
        if isinstance(job, Recombine):
            outcome = self._recombine(job, budget)
        elif isinstance(job, Bound):
            outcome = self._prover.advance(job.best, budget)
        elif isinstance(job, Start):
            outcome = self._searcher.start(budget)
        else:
            outcome = self._searcher.improve(job.heuristic, job.solution, job.part, budget)
        self._unfiled = outcome
        return Report(
            outcome.solutions, budget.steps, budget.seconds, outcome.bound, outcome.settled
        )

    def file_routes(self) -> None:
        """Write the last job's best routes, which can be done while the master answers."""
        outcome, self._unfiled = self._unfiled, Outcome()
        covering, folder = self._setup.family.covering, self._setup.folder
        if not (covering and folder and outcome.columns):
            return
        from cooproute.io.route_files import write_routes

        routes = distinct(joined([outcome.columns, *map(covering.columns, outcome.solutions)]))
        best = routes.take(np.argsort(routes.qualities, kind="stable")[:ROUTES_A_FILE])
        self._files += 1
        write_routes(folder, self._setup.rank, self._files, best)

    def _recombine(self, job: Recombine, budget: Budget) -> Outcome:
        from cooproute.io.route_files import consume_routes

        covering, folder = self._setup.family.covering, self._setup.folder
        assert covering
        assert folder
        best = [covering.columns(solution) for solution in job.best]
        cover = self._recombiner.recombine(consume_routes(folder, FILES_A_ROUND), best, budget)
        solution = covering.rebuild(cover) if cover else None
        return Outcome([solution] if solution else [])


def serve(link: Link, setup: Setup) -> None:
    """Work until the master says stop."""
    told_to_stop = _Ear(link)
    try:
        worker = Worker(setup)
        link.send(Report())
        while not told_to_stop.heard:
            message = link.receive(math.inf)
            if not isinstance(message, Job):
                break
            link.send(worker.perform(message, told_to_stop))
            if not told_to_stop.heard:
                worker.file_routes()
    except Exception as error:
        link.send(Failure(describe(error)))
    link.send(Done())


def describe(error: BaseException) -> str:
    """Put an exception and the place it came from in one line."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" (in {frames[-1].name}, {frames[-1].filename}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"


class _Ear:
    """Listens for `Stop`, the one message that can come during a job."""

    def __init__(self, link: Link) -> None:
        self.heard = False
        self._link = link
        self._next = 0.0

    def __call__(self) -> bool:
        if not self.heard and (now := time.monotonic()) >= self._next:
            self._next = now + 0.01
            self.heard = isinstance(self._link.receive(0), Stop)
        return self.heard
