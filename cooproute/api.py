"""The functions that `cooproute` exports, and each family's public names."""

import logging
import signal
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from cooproute.families.billing.api import read_billing as read_billing
from cooproute.families.billing.problem import BillingProblem as BillingProblem
from cooproute.families.consistent.api import assign_drivers as assign_drivers
from cooproute.families.consistent.api import read_consistent as read_consistent
from cooproute.families.consistent.api import write_template as write_template
from cooproute.families.consistent.problem import ConsistentProblem as ConsistentProblem
from cooproute.families.inputs import AnySolution, as_problem, as_solution
from cooproute.families.plow.api import read_plow as read_plow
from cooproute.families.plow.problem import PlowProblem as PlowProblem
from cooproute.families.record import AnyPath
from cooproute.families.registry import output_of
from cooproute.families.routing.api import read as read
from cooproute.families.snow.api import read_snow as read_snow
from cooproute.families.snow.problem import SnowProblem as SnowProblem
from cooproute.families.sweep.api import read_sweep as read_sweep
from cooproute.families.sweep.problem import SweepProblem as SweepProblem
from cooproute.model.errors import InputError, SolverError, describe_error
from cooproute.model.problem import Problem
from cooproute.model.solution import Result, Verdict
from cooproute.parallel.signals import catch_signals
from cooproute.parallel.transport import mpi
from cooproute.parallel.transport.base import Transport
from cooproute.run.earlier_readings import checked, for_checking, for_resuming
from cooproute.run.observer import Observer
from cooproute.run.session import Session
from cooproute.run.settings import CHECKPOINT_INTERVAL, Settings

_Heuristic: TypeAlias = Callable[..., Any]
_PATIENCE = 2.0  # seconds for which no rank may answer before rank 0 returns alone


def solve(
    problem: Problem | None,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    comm: Any = None,
    seed: int | None = None,
    iterations: int | None = None,
    target: float | None = None,
    initial: AnySolution | None = None,
    out: AnyPath | None = None,
    resume: bool = False,
    heuristics: str | _Heuristic | Sequence[str | _Heuristic] | None = None,
    rtr: Mapping[str, Any] | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    selection: str = "auto",
    setcover_ranks: int | None = None,
    cooperation: bool = True,
    decomposition: bool = True,
    prove: bool = False,
    price: bool = False,
    savings: bool = False,
    bound_model: int | str | None = None,
    total_time: float | None = None,
    scratch: AnyPath | None = None,
    checkpoint_interval: float = CHECKPOINT_INTERVAL,
) -> Result:
    """Search for the cheapest routes. The options are those of `cooproute solve`.

    A NetworkX graph can stand for the problem; see `StreetProblem.from_networkx`. Files are
    written only if `out` names a folder. Ctrl-C ends the search and keeps its result.

    `heuristics` may hold functions of your own; see `cooproute.toolkit`. `on_improvement` gets a
    checked `Result` whenever the best cost falls, and stops the run by returning true.

    With an mpi4py communicator as `comm`, all its ranks must make this call. Rank 0's arguments
    count, so the others may pass None as the problem, and all get the same result or exception.
    """
    began = time.monotonic()

    def lead(ranks: Transport | None) -> Result:
        if not (on_improvement is None or callable(on_improvement)):
            raise InputError(f"on_improvement must be a function, not {on_improvement!r:.40}")
        settings = Settings(
            time_limit=time_limit,
            iterations=iterations,
            target=target,
            workers=workers,
            seed=seed,
            heuristics=heuristics,
            rtr=rtr,
            selection=selection,
            setcover_ranks=setcover_ranks,
            cooperation=cooperation,
            decomposition=decomposition,
            out=None if out is None else Path(out),
            resume=resume,
            prove=prove,
            family_options={
                "price": price,
                "savings": savings,
                "bound_model": None if bound_model is None else str(bound_model),
            },
            total_time=total_time,
            scratch=None if scratch is None else Path(scratch),
            checkpoint_interval=checkpoint_interval,
        )
        session = Session(
            for_resuming(as_problem(problem), resume and out),
            settings,
            began=began,
            initial=initial,
            ranks=ranks,
            on_improvement=on_improvement,
        )
        with catch_signals([signal.SIGINT]) as stops:
            stops.interrupt()
            result = session.run(Observer(), stops)
        if session.unsaved:
            logging.getLogger("cooproute").error("the result is not saved: %s", session.unsaved)
        return result

    if comm is None:
        return lead(None)
    if comm.size == 1:
        workers = workers or 1
        return lead(None)
    if comm.rank > 0:
        with catch_signals([signal.SIGINT]):
            outcome = mpi.run_worker(comm)
        if isinstance(outcome, Exception):
            raise outcome
        assert isinstance(outcome, Result)
        return outcome
    ranks = mpi.MpiTransport(comm)
    try:
        result = lead(ranks)
    except BaseException as error:
        ours = isinstance(error, InputError | SolverError)
        ranks.shut_down(
            error if ours else SolverError(f"rank 0 failed: {describe_error(error)}"), _PATIENCE
        )
        raise
    ranks.shut_down(result, _PATIENCE)
    return result


def check(problem: Problem, solution: AnySolution) -> Verdict:
    """Verify a solution with the independent checker.

    `solution` is a `Result`, a `WorkingSolution`, the path of a solution file or of a run's folder,
    a parsed `solution.json`, or a list of routes that are each a list of ids without the depot.
    """
    problem = for_checking(as_problem(problem), solution)
    return checked(problem, as_solution(problem, solution))


def write(problem: Problem, result: Result, path: AnyPath) -> None:
    """Save a result as `.json`, as CVRPLIB's `.sol` or as VRPH's `.vrph`, once it is verified."""
    problem = as_problem(problem)
    if result.cost is not None and not (verdict := check(problem, result)):
        raise InputError(f"the result does not fit the problem: {'; '.join(verdict.faults[:5])}")
    output_of(problem).write_solution(result, Path(path))


def write_plots(folder: AnyPath, *, format: str = "png", out: AnyPath | None = None) -> list[Path]:
    """Draw a run's routes and its convergence as png, svg or pdf, by default into its folder."""
    from cooproute.report import plots

    return plots.write_plots(Path(folder), format, None if out is None else Path(out))


def write_report(folder: AnyPath, *, out: AnyPath | None = None) -> Path:
    """Write a run's HTML report, by default as `report.html` in its folder."""
    from cooproute.report import page

    return page.write_report(Path(folder), None if out is None else Path(out))
