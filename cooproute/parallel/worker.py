"""Performs the jobs of a heuristic, set-covering or bound rank (Groër 2008, 4.3.3 and 4.3.4)."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cooproute.model.budget import Budget
from cooproute.model.columns import Columns
from cooproute.parallel.messages import Bound, Job, Recombine, Report, Start
from cooproute.parallel.protocol import Family, Outcome, Prover, Searcher
from cooproute.parallel.route_exchange import (
    BATCHES_PER_ROUND,
    ROUTES_PER_BATCH,
    RouteWriter,
    best_of,
)

if TYPE_CHECKING:
    from cooproute.setcover.recombiner import Recombiner

CHECKPOINT_COLUMNS = 500


class Worker:
    """Turns a job into a report. Slow imports wait for the first job that needs them."""

    def __init__(self, family: Family, rank: int, seed: Sequence[int], inbox: Path | None) -> None:
        self._family, self._rank, self._seed, self._inbox = family, rank, seed, inbox
        self._route_writer: RouteWriter | None = None
        self._unsent = Outcome()

    @cached_property
    def _searcher(self) -> Searcher:
        return self._family.searcher(np.random.default_rng([*self._seed, 1, self._rank]))

    @cached_property
    def _prover(self) -> Prover:
        assert self._family.bounding
        return self._family.bounding.prover(np.random.default_rng([*self._seed, 2]))

    @cached_property
    def _recombiner(self) -> "Recombiner":
        from cooproute.setcover.recombiner import Recombiner

        assert self._family.covering
        return Recombiner(self._family.covering.rules)

    def set_route_folder(self, folder: Path | None) -> None:
        self._route_writer = RouteWriter(self._rank, folder)

    def perform(self, job: Job, told_to_stop: Callable[[], bool]) -> Report:
        budget, kept = Budget(job.allowance, told_to_stop), None
        if isinstance(job, Recombine):
            outcome = self._recombine(job, budget)
            kept = best_of([self._recombiner.pool.columns], CHECKPOINT_COLUMNS)
        elif isinstance(job, Bound):
            outcome = self._prover.advance(job.best, budget)
        elif isinstance(job, Start):
            outcome = self._searcher.start(budget)
        else:
            outcome = self._searcher.improve(job.heuristic, job.solution, job.part, budget)
        self._unsent, routes_by = outcome, self._route_writer.channel if self._route_writer else ""
        return Report(
            outcome.solutions,
            budget.steps,
            budget.seconds,
            bound=outcome.bound,
            optimal_up_to=outcome.optimal_up_to,
            settled=outcome.settled,
            chain=outcome.chain,
            routes=self._take_routes() if routes_by == "messages" else None,
            kept=kept,
            routes_by=routes_by,
        )

    def write_route_file(self) -> None:
        """Write the last job's best routes. This overlaps with the wait for the next job."""
        if self._route_writer and (routes := self._take_routes()):
            self._route_writer.write(routes)

    def _take_routes(self) -> Columns | None:
        outcome, self._unsent = self._unsent, Outcome()
        if not (outcome.columns and (covering := self._family.covering)):
            return None
        return best_of(
            [outcome.columns, *map(covering.columns, outcome.solutions)], ROUTES_PER_BATCH
        )

    def _recombine(self, job: Recombine, budget: Budget) -> Outcome:
        from cooproute.io.runs.route_files import consume_routes

        covering = self._family.covering
        assert covering
        filed = consume_routes(self._inbox, BATCHES_PER_ROUND) if self._inbox else []
        best = [covering.columns(solution) for solution in job.best]
        cover = self._recombiner.recombine([*filed, *job.routes], best, budget)
        solution = covering.rebuild(cover) if cover else None
        return Outcome([solution] if solution else [])
