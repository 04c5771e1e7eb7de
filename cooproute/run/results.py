"""What the master has found, as a checked result and as a record."""

import time
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from cooproute.families.registry import check_solution, family_of
from cooproute.families.shared.adapter import Adapter
from cooproute.model.errors import SolverError
from cooproute.model.problem import Problem, count_tasks, fingerprint
from cooproute.model.record import RunRecord
from cooproute.model.solution import Result, Route, Status, Verdict
from cooproute.parallel.master.master import Master
from cooproute.parallel.protocol import Candidate
from cooproute.run.settings import Settings
from cooproute.run.versions import versions

MAX_STORED_VISITS = 4_000_000  # of the pool in `run.h5`, so that saving stays quick

_REFUTED = (
    "the integer program proves that no routes do all the work; "
    "allow more vehicles or looser limits, or forbid fewer turns and directions"
)
_NOT_FOUND = (
    "no feasible solution was found in time, and there may be none; "
    "allow more time, more vehicles or looser limits"
)


class Results:
    def __init__(
        self,
        problem: Problem,
        adapter: Adapter,
        master: Master,
        settings: Settings,
        impossible: str | None,
    ) -> None:
        self._problem, self._adapter, self._master = problem, adapter, master
        self._settings, self._impossible = settings, impossible
        self._checked: tuple[Candidate, Verdict] | None = None

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._problem)

    def result(self, stopped_by: str) -> Result:
        master, problem = self._master, self._problem
        impossible = self._impossible or (_REFUTED if master.proven == "infeasible" else None)
        status: Status = "infeasible" if impossible else "unknown"
        cost, bound = None, None if impossible else master.bound
        routes: tuple[Route, ...] = ()
        details: Mapping[str, Any] = {}
        cycles: tuple[tuple[Route, ...], ...] = ()
        if master.pool:
            verdict = self._verdict(master.pool[0])
            cost, routes, details = verdict.cost, verdict.routes, verdict.details
            cycles = verdict.cycles
            status, bound = ("optimal", cost) if master.proven else ("feasible", bound)
        bounding = self._adapter.family.bounding
        open_gap = bound is not None and status != "optimal"
        assert self._settings.seed is not None
        return Result(
            problem=family_of(problem).name,
            name=problem.name,
            status=status,
            cost=cost,
            bound=bound,
            bound_ignores=tuple(bounding.ignores) if bounding and open_gap else (),
            routes=routes,
            reason=None if master.pool else impossible or _NOT_FOUND,
            stopped_by=stopped_by,
            seconds=master.clock.elapsed,
            seed=int(self._settings.seed),
            found_by=master.found_by,
            options=dict(problem._options),
            dropped=tuple(problem._dropped),
            details={**details, **problem._facts},
            cycles=cycles,
        )

    def time_to_check(self) -> float:
        """Check the best solution, and give the processor's seconds that this took."""
        began = time.thread_time()
        self._verdict(self._master.pool[0])
        return time.thread_time() - began

    def forget(self) -> None:
        """Check the best solution anew next time, since the adapter has finished it."""
        self._checked = None

    def record(self) -> RunRecord:
        master, columns = self._master, self._master.route_relay.best()
        kept = master.pool.best(max(10, MAX_STORED_VISITS // (count_tasks(self._problem) + 1)))
        return RunRecord(
            fingerprint=self._fingerprint,
            settings=self._settings.recorded(),
            seconds=master.clock.total,
            progress=master.clock.progress,
            costs=[solution.cost for solution in kept],
            solutions=[self._adapter.stored(solution.code) for solution in kept],
            history=master.history,
            bounds=master.bounds,
            work=list(master.work.values()),
            columns=replace(columns, visits=self._adapter.stored(columns.visits))
            if columns
            else columns,
            versions=versions(),
            master_seconds=master.busy_seconds,
        )

    def _verdict(self, best: Candidate) -> Verdict:
        if self._checked is None or self._checked[0] is not best:
            if not (verdict := check_solution(self._problem, self._adapter.solution(best))):
                raise SolverError(f"the checker refused a solution: {'; '.join(verdict.faults)}")
            self._checked = best, verdict
        return self._checked[1]
