"""A run on the master's side, from a problem to its result."""

import logging
import math
import secrets
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from cooproute.families.inputs import AnySolution
from cooproute.families.shared.adapter import Finishing
from cooproute.families.shared.compilation import compile_all, ensure_compiled
from cooproute.io.runs import out_folder
from cooproute.model.budget import Allowance, Budget
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem, count_tasks
from cooproute.model.solution import Result
from cooproute.parallel.master.clock import Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.master.master_loop import MasterLoop
from cooproute.parallel.roles import BoundDuty, assign_bound_rank, assign_roles
from cooproute.parallel.signals import StopSignals
from cooproute.parallel.transport.base import Transport
from cooproute.run.adapting import adapter_for
from cooproute.run.launch import choose_transport, place_roles
from cooproute.run.observer import Observer, snapshot_of
from cooproute.run.output import FolderWriter, result_files, result_plots
from cooproute.run.results import Results
from cooproute.run.settings import Settings
from cooproute.run.side_runs import SHARE, ThreadedSideRuns
from cooproute.run.starts import Earlier, earlier_run, initial_routes

SLOW_CHECK = 0.5  # seconds; if a check takes longer, the search ends early for the output
WRITING_FACTOR = 4  # writing all the files takes about so many checks


class Session:
    """The constructor refuses bad input. No result is written and no worker starts before `run`."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        *,
        began: float,
        initial: AnySolution | None = None,
        ranks: Transport | None = None,
        on_improvement: Callable[[Result], object] | None = None,
    ) -> None:
        self._seed = secrets.randbelow(10**6) if settings.seed is None else int(settings.seed)
        self._problem, self._settings = problem, replace(settings, seed=self._seed)
        self._began = began
        self._adapter, self._on_improvement = adapter_for(problem, settings), on_improvement
        if settings.out:
            out_folder.refuse_as_inputs(settings.out, result_files(), problem._options)
        self._told = math.inf  # the last cost that `on_improvement` was given
        self._transport = choose_transport(settings.workers, ranks)
        self._roles = place_roles(self._transport, settings.setcover_ranks)
        self._impossible = self._adapter.why_infeasible()
        self._heuristics = settings.chosen_heuristics(self._adapter.heuristic_names())
        if settings.rtr and "rtr" not in self._heuristics:
            raise InputError("RTR's parameters have no effect unless rtr is among the heuristics")
        self._initial = None if initial is None else initial_routes(problem, self._adapter, initial)
        self._output: FolderWriter | None = None
        self._final: Result | None = None
        self._has_reserved = False

    @property
    def unsaved(self) -> str | None:
        """Why the result could not be written, if it could not."""
        return self._output.unsaved if self._output else None

    def run(self, observer: Observer, stops: StopSignals) -> Result:
        settings, out = self._settings, self._settings.out
        if settings.scratch:
            out_folder.probe(settings.scratch)
        with out_folder.claimed(out, result_files()) if out else nullcontext():
            earlier = (
                earlier_run(self._problem, self._adapter, out) if out and settings.resume else None
            )
            master = self._new_master(earlier)
            results = Results(self._problem, self._adapter, master, settings, self._impossible)
            if out:
                if earlier is None or earlier.is_superseded:
                    out_folder.set_aside(out, result_files(), result_plots())
                self._output = FolderWriter(
                    out, self._problem, results, settings.checkpoint_interval
                )
            try:
                reason = self._settle_at_once(master) or self._search(
                    master, results, observer, stops
                )
            except Exception:  # also one from the user's callback
                if master.pool:
                    self._finish(results.result("fault"))
                raise
            stops.defer()
            _note_if_unsearched(master, reason)
            result = self._finish(results.result(reason))
            self._tell(master, lambda: result)
            result = self._follow_up(result, master, results, stops)
            if self._output:
                self._output.hand_out(result)
            return result

    def save_extras(self, result: Result) -> None:
        self._adapter.save_extras(result)

    def _new_master(self, earlier: Earlier | None) -> Master:
        settings, adapter = self._settings, self._adapter
        if self._impossible or not settings.cooperation or adapter.family.covering is None:
            self._roles = assign_roles(list(self._roles), 0)
        if bounding := adapter.family.bounding:
            self._roles = assign_bound_rank(
                self._roles, prove=settings.prove, routine=bounding.routine
            )
        bounds = any(role.bounds is not BoundDuty.NEVER for role in self._roles.values())
        self._variants = (
            [] if self._impossible else adapter.kernels(self._heuristics, bounds=bounds)
        )
        began = self._began + sum(map(ensure_compiled, self._variants))
        spent = earlier.record.seconds if earlier and earlier.record else 0.0
        limit = settings.seconds(count_tasks(self._problem), spent)
        self._aside = SHARE * limit if adapter.compares else 0.0  # seconds for side runs
        finishing = adapter.finishing_seconds(limit) if isinstance(adapter, Finishing) else 0.0
        self._finishing = limit if math.isinf(limit) else finishing
        limit -= self._aside + finishing if math.isfinite(limit) else 0.0
        master = Master(
            adapter.family,
            self._roles,
            Clock(seconds=limit, steps=settings.iterations, began=began),
            seed=self._seed,
            heuristics=[] if self._impossible else self._heuristics,
            selection=settings.selection,
            cooperation=settings.cooperation,
            decomposition=settings.decomposition,
            reported=adapter.reported,
        )
        if earlier and not self._impossible:
            earlier.pass_on(adapter, master)
        if self._initial is not None:
            if (start := adapter.candidate(self._initial)) is None:
                raise InputError(
                    "the initial solution is over a limit by a rounding error; loosen that"
                )
            master.offer([start], "initial")
        return master

    def _follow_up(
        self, result: Result, master: Master, results: Results, stops: StopSignals
    ) -> Result:
        """Do what some problems need after the search, whose result is saved by now."""
        called_off = result.stopped_by == "callback"
        if isinstance(self._adapter, Finishing) and master.pool:
            # A search that ended early leaves its time to this.
            unused = 0.0 if called_off else max(0.0, master.clock.limit - master.clock.elapsed)
            seconds = self._finishing + unused
            budget = Budget(Allowance(start=0, end=1, seconds=seconds), lambda: bool(stops.reason))
            self._adapter.finish(master.pool[0], budget)
            results.forget()
            result = self._finish(results.result(result.stopped_by))
        if self._adapter.compares and result.cost is not None and not (called_off or stops.reason):
            return self._finish(self._compared(result, stops))
        return result

    def _compared(self, result: Result, stops: StopSignals) -> Result:
        def search(
            problem: Problem, settings: Settings, initial: Result | None, ranks: Transport
        ) -> Result | None:
            side = Session(problem, settings, began=time.monotonic(), initial=initial, ranks=ranks)
            found = side.run(Observer(), stops)
            return None if stops.reason else found

        began, runs = time.monotonic(), ThreadedSideRuns(self._settings, self._aside, search)
        if not (added := self._adapter.compare(result, runs)):
            return result
        seconds = result.seconds + time.monotonic() - began
        return replace(result, details={**result.details, **added}, seconds=seconds)

    def _settle_at_once(self, master: Master) -> str | None:
        """Give a reason not to search at all, if there is one."""
        if self._impossible:
            return "infeasible"
        if only := self._adapter.proven_optimum():
            master.offer([only], "construction")
            master.bound = only.cost
            return "optimal"
        return None

    def _search(
        self, master: Master, results: Results, observer: Observer, stops: StopSignals
    ) -> str:
        target, roles = self._settings.target, master.roles.values()
        bound_ranks = sum(role.bounds is BoundDuty.ONLY for role in roles)
        observer.searching(
            heuristic_ranks=sum(role.searches for role in roles) - bound_ranks,
            bound_ranks=bound_ranks,
            setcover_ranks=sum(not role.searches for role in roles),
            seconds=master.clock.limit,
        )

        def watch() -> str | None:
            stops.defer()
            if stops.reason:
                # Some launchers kill the job a quarter of a second after they signal it.
                self._finish(results.result(stops.reason))
                return stops.reason
            if reason := observer.update(snapshot_of(master)) or master.proven:
                return reason
            if master.pool:
                cost, clock = master.pool[0].cost, master.clock
                self._reserve_time(clock, results)
                if self._tell(master, lambda: results.result("running")):
                    return "callback"
                reported = self._adapter.reported(master.pool[0])
                if target is not None and reported <= target + 1e-12 * abs(target):
                    return "target"
                if self._output:
                    self._output.keep_up(cost, clock.limit - clock.elapsed)
            return None

        return MasterLoop(
            master,
            self._adapter.family,
            self._transport,
            seed=self._seed,
            scratch=self._settings.scratch and self._settings.scratch.absolute(),
            prepare=partial(compile_all, self._variants),
        ).run(watch)

    def _reserve_time(self, clock: Clock, results: Results) -> None:
        """Time the check of the first solution, to leave enough time for checking the last one."""
        if not self._has_reserved and math.isfinite(clock.limit):
            self._has_reserved = True
            if (seconds := results.time_to_check()) > SLOW_CHECK:
                clock.reserve(seconds * (1 + WRITING_FACTOR * bool(self._output)))

    def _tell(self, master: Master, result: Callable[[], Result]) -> bool:
        """Pass an improvement on to the user, and say whether the answer is to stop."""
        if not (
            self._on_improvement and master.pool and master.pool[0].cost < self._told * (1 - 1e-14)
        ):
            return False
        self._told = master.pool[0].cost
        return bool(self._on_improvement(result()))

    def _finish(self, result: Result) -> Result:
        """Save a result, unless it differs from the saved one only in its seconds."""
        if self._final is None or replace(result, seconds=self._final.seconds) != self._final:
            self._final = result
        if self._output:
            self._output.finish(self._final)
        return self._final


def _note_if_unsearched(master: Master, stopped_by: str) -> None:
    wanted = master.proven or stopped_by in ("target", "callback")
    if master.pool and not (master.has_searched or wanted):
        logging.getLogger("cooproute").warning(
            "no search step was made before the run stopped (%s, after %.1f s), so the result is "
            "only the solution that it started from; allow more time",
            stopped_by,
            master.clock.elapsed,
        )
