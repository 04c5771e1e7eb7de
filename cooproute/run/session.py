"""A run on the master's side, from a problem to its result."""

import logging
import secrets
import signal
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.posing import pose
from cooproute.io import out_folder
from cooproute.model.errors import InputError, SolverError
from cooproute.model.problem import Problem, check_solution, count_tasks, family_name, fingerprint
from cooproute.model.record import RunRecord
from cooproute.model.solution import Result, Route, Status
from cooproute.parallel.clock import Clock
from cooproute.parallel.coordinator import coordinate
from cooproute.parallel.master import Master
from cooproute.parallel.roles import assign_roles
from cooproute.parallel.signals import catching
from cooproute.parallel.transport import Transport
from cooproute.run.inputs import AnySolution
from cooproute.run.launch import choose_transport, ensure_compiled
from cooproute.run.observer import Observer, Snapshot
from cooproute.run.output import Output
from cooproute.run.settings import Settings
from cooproute.run.starts import earlier_pool, earlier_record, initial_routes, saved_routes

MOST_STORED_VISITS = 4_000_000  # of the pool in `run.h5`, so that saving stays quick


class Session:
    """Making one refuses bad input; nothing is written or started before `run`."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        *,
        began: float,
        initial: AnySolution | None = None,
        ranks: Transport | None = None,
    ) -> None:
        self._problem, self._settings = problem, settings
        self._posed = posed = pose(problem, prove=settings.prove)
        self._family = family = posed.family
        if settings.prove and family.bounding is None:
            raise InputError("there is no lower bound for this kind of problem; leave out --prove")
        self._seed = secrets.randbelow(10**6) if settings.seed is None else int(settings.seed)
        self._transport = choose_transport(settings.workers, ranks)
        roles = assign_roles(self._transport.ranks, settings.setcover_ranks)
        heuristics = settings.chosen_heuristics(family.heuristics)
        routes = None if initial is None else initial_routes(problem, initial)
        path = settings.out and settings.out / out_folder.RECORD
        self._earlier = (
            earlier_record(problem, path) if settings.resume and path and path.exists() else None
        )
        self._impossible = posed.why_infeasible()
        for variant in [] if self._impossible else posed.kernels(heuristics):
            began += ensure_compiled(variant)
        if self._impossible or family.covering is None:
            roles = assign_roles(self._transport.ranks, 0)
        limit = settings.seconds(count_tasks(problem))
        self._master = Master(
            family,
            roles,
            Clock(seconds=limit, steps=settings.iterations, began=began),
            seed=self._seed,
            heuristics=heuristics,
            selection=settings.selection,
        )
        if self._earlier and path:
            self._master.resume(self._earlier, earlier_pool(self._posed, self._earlier, path))
        if settings.resume and settings.out and not self._impossible:
            self._take_up_saved_solution(settings.out)
        if routes is not None:
            if (start := self._posed.candidate(routes)) is None:
                raise InputError("the initial solution is a hair over a limit; loosen that")
            self._master.offer([start], "initial")

    def run(self, observer: Observer, signals: Sequence[signal.Signals]) -> Result:
        output = None
        if out := self._settings.out:
            out_folder.prepare(out, resuming=self._earlier is not None)
            output = Output(out, self._problem, self._result, self._record)
        stopped_by = self._settle_at_once()
        with catching(signals) as caught:
            try:
                stopped_by = stopped_by or self._search(observer, output, caught)
            except SolverError:
                if output and self._master.pool:
                    output.finish(self._result("fault"))
                raise
            result = self._result(stopped_by)
            if output:
                output.finish(result)
        return result

    def _take_up_saved_solution(self, out: Path) -> None:
        """A run that was killed saved its solution more lately than its record."""
        routes = saved_routes(self._problem, out / out_folder.SOLUTION)
        if routes and (saved := self._posed.candidate(routes)):
            self._master.offer([saved], "initial")
        if not self._master.pool:
            logging.getLogger("cooproute").info("there is nothing to resume in %s", out)

    def _settle_at_once(self) -> str | None:
        """Give a reason not to search at all, if there is one."""
        if self._impossible:
            return "infeasible"
        if only := self._posed.proven_optimum():
            self._master.offer([only], "construction")
            self._master.bound = only.cost
            return "optimal"
        return None

    def _search(self, observer: Observer, output: Output | None, caught: list[str]) -> str:
        master, target = self._master, self._settings.target
        roles = master.roles.values()
        observer.searching(
            heuristic_ranks=sum(role.searches for role in roles),
            setcover_ranks=sum(not role.searches for role in roles),
            seconds=master.clock.limit,
        )

        def watch() -> str | None:
            observer.update(self._snapshot())
            if master.proven:
                return master.proven
            if master.pool:
                cost = master.pool[0].cost
                if target is not None and cost <= target + 1e-12 * abs(target):
                    return "target"
                if output:
                    output.keep_up(cost)
            return caught[0] if caught else None

        return coordinate(
            master,
            self._family,
            self._transport,
            seed=self._seed,
            out=self._settings.out,
            watch=watch,
        )

    def _snapshot(self) -> Snapshot:
        master, clock = self._master, self._master.clock
        return Snapshot(
            seconds=clock.elapsed,
            progress=clock.progress,
            steps=clock.steps,
            pooled=len(master.pool),
            best=master.history[-1] if master.history else None,
            bound=master.bound,
        )

    def _result(self, stopped_by: str) -> Result:
        master, problem = self._master, self._problem
        impossible = self._impossible or (_REFUTED if master.proven == "infeasible" else None)
        status: Status = "infeasible" if impossible else "unknown"
        cost, bound = None, None if impossible else master.bound
        routes: tuple[Route, ...] = ()
        if master.pool:
            verdict = check_solution(problem, self._posed.solution(master.pool[0]))
            if not verdict:
                raise SolverError(f"the checker refused a solution: {'; '.join(verdict.faults)}")
            cost, routes = verdict.cost, verdict.routes
            status, bound = ("optimal", cost) if master.proven else ("feasible", bound)
        return Result(
            problem=family_name(problem),
            name=problem.name,
            status=status,
            cost=cost,
            bound=bound,
            routes=routes,
            reason=None if master.pool else impossible or _NOT_FOUND,
            stopped_by=stopped_by,
            seconds=master.clock.elapsed,
            seed=self._seed,
            found_by=master.found_by,
            options=problem._options,
            dropped=tuple(getattr(problem, "_dropped", ())),
        )

    def _record(self) -> RunRecord:
        master = self._master
        kept = master.pool.best(max(10, MOST_STORED_VISITS // (count_tasks(self._problem) + 1)))
        settings = {**asdict(self._settings), "seed": self._seed, "out": None}
        return RunRecord(
            fingerprint=fingerprint(self._problem),
            settings={name: _plain(value) for name, value in settings.items() if value is not None},
            seconds=master.clock.total,
            progress=master.clock.progress,
            costs=[solution.cost for solution in kept],
            solutions=[self._posed.stored(solution) for solution in kept],
            history=master.history,
            work=list(master.work.values()),
        )


_REFUTED = (
    "the integer program proves that no routes do all the work; "
    "allow more vehicles, or forbid fewer turns and directions"
)
_NOT_FOUND = (
    "no feasible solution was found in time, and there may be none; "
    "allow more time, more vehicles or looser limits"
)


def _plain(value: Any) -> Any:
    """Make NumPy's numbers, and any sequence, fit for JSON."""
    return np.asarray(value).tolist()
