"""Runs users' heuristics on the heuristic ranks, beside our own."""

import inspect
import logging
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import cloudpickle
import numpy as np

from cooproute.families.shared.adapter import Adapter
from cooproute.families.shared.search.adapter import TaskAdapter
from cooproute.families.shared.search.family import TaskFamily
from cooproute.families.shared.search.searcher import RoutingSearcher
from cooproute.heuristics.route.sequences import sequence_columns
from cooproute.model.budget import Budget
from cooproute.model.columns import distinct, joined
from cooproute.model.errors import InputError, SolverError, prefix_errors
from cooproute.parallel.master.pool import SolutionPool
from cooproute.parallel.protocol import Candidate, Outcome, Part, Searcher
from cooproute.toolkit.names import Names, names_in
from cooproute.toolkit.task_index import TaskIndex, variants_for
from cooproute.toolkit.working import WorkingSolution, sequence_from, working

STEPS = 100  # in a run limited by steps, each call of `Job.over` counts as so many
MAX_KEPT = 50  # solutions of one job


class Job:
    """A heuristic's turn on a rank. `rng` is a NumPy generator that follows the run's seed."""

    def __init__(self, budget: Budget, rng: np.random.Generator) -> None:
        self._budget, self.rng = budget, rng

    @property
    def progress(self) -> float:
        """How far the run is, from 0 to 1."""
        return self._budget.progress

    def over(self) -> bool:
        """Say whether to return. Ask often, since nothing else can end a turn."""
        self._budget.batch(STEPS)
        return self._budget.over()


Heuristic: TypeAlias = Callable[[WorkingSolution, Job], Any]


def packed(name: str, heuristic: Heuristic) -> bytes:
    """Pickle a function by value, since a rank cannot import it from a script or a notebook."""
    try:
        return bytes(cloudpickle.dumps(heuristic))
    except Exception as error:  # whatever the pickling of users' objects may raise
        raise InputError(f"the heuristic {name} cannot be sent to the ranks: {error}") from None


def host(adapter: Adapter, heuristics: Mapping[str, Heuristic]) -> None:
    """Add users' heuristics to those of a problem's family."""
    if not isinstance(adapter, TaskAdapter):
        raise InputError("a heuristic of your own needs a NodeProblem or a StreetProblem")
    guests = {name: packed(name, heuristic) for name, heuristic in heuristics.items()}
    names = Names([]) if adapter.why_infeasible() else names_in(adapter.tasks)
    adapter.family = HostingFamily(adapter.family, names, guests)


class HostingFamily(TaskFamily):
    def __init__(self, family: TaskFamily, names: Names, guests: Mapping[str, bytes]) -> None:
        super().__init__(family.tasks, family.rtr)
        self._family, self._names, self._guests = family, names, guests
        self.bounding = family.bounding

    @cached_property
    def heuristics(self) -> Mapping[str, float]:
        """Each of the user's heuristics starts with as much time as the largest of ours."""
        ours = self._family.heuristics
        return {**ours, **dict.fromkeys(self._guests, max(ours.values()))}

    def all_heuristics(self) -> list[str]:
        return [*super().all_heuristics(), *self._guests]

    def __reduce__(self) -> tuple[Any, ...]:
        return HostingFamily, (self._family, self._names, self._guests)

    def more_kernels(self) -> list[str]:
        return variants_for(self.tasks.data)

    def searcher(self, rng: np.random.Generator) -> Searcher:
        guests = {name: cloudpickle.loads(code) for name, code in self._guests.items()}
        return _Host(RoutingSearcher(self.tasks, rng, self.rtr), self._names, guests, rng)


class _Host:
    def __init__(
        self,
        searcher: RoutingSearcher,
        names: Names,
        guests: Mapping[str, Heuristic],
        rng: np.random.Generator,
    ) -> None:
        self._searcher, self._guests, self._rng = searcher, guests, rng
        self._index, self._warned = TaskIndex(searcher.data, names), set[str]()

    def start(self, budget: Budget) -> Outcome:
        return self._searcher.start(budget)

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        """A user's heuristic gets the whole solution, and is called again while its job lasts."""
        if heuristic not in self._guests:
            return self._searcher.improve(heuristic, solution, part, budget)
        job, kept = Job(budget, self._rng), SolutionPool(MAX_KEPT)
        while True:
            for found in self._call(heuristic, solution, job):
                solution = min(solution, found, key=lambda candidate: candidate.cost)
                kept.add(found)
            if job.over():
                columns = [sequence_columns(self._index.data, own.code) for own in [*kept]]
                return Outcome([*kept], distinct(joined(columns)))

    def _call(self, heuristic: str, start: Candidate, job: Job) -> Iterator[Candidate]:
        """Only the order of the tasks is taken from an answer. Costs and limits are found anew."""
        index, rng = self._index, self._rng
        for answer in _answers(
            heuristic, self._guests[heuristic], working(index, start.code, rng), job
        ):
            if not (isinstance(answer, WorkingSolution) and answer._index is index):
                routes = answer.routes if isinstance(answer, WorkingSolution) else answer
                with prefix_errors(f"the heuristic {heuristic} gave no solution"):
                    answer = working(index, sequence_from(index, routes), rng)
            if found := answer._candidate():
                yield found
            elif heuristic not in self._warned:
                self._warned.add(heuristic)
                logging.getLogger("cooproute").warning(
                    "the heuristic %s gave routes that miss a task or break a limit; "
                    "such answers are passed over",
                    heuristic,
                )


def _answers(name: str, heuristic: Heuristic, start: WorkingSolution, job: Job) -> Iterator[Any]:
    try:
        returned = heuristic(start, job)
        for answer in returned if inspect.isgenerator(returned) else [returned]:
            yield start if answer is None else answer
            if job.over():
                return
    except (Exception, SystemExit) as error:
        line = traceback.extract_tb(error.__traceback__)[:2][-1].lineno
        cause = f"{type(error).__name__}: {error}"
        raise SolverError(f"the heuristic {name} raised {cause}, on line {line}") from None
