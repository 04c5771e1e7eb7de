"""The functions that `cooproute` exports."""

import logging
import os
import signal
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from cooproute.families.billing.problem import BillingProblem
from cooproute.families.billing.read import read_billing_problem
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.consistent.read import read_consistent_problem
from cooproute.families.plow.problem import PlowProblem
from cooproute.families.plow.read import read_plow_problem
from cooproute.families.routing.read import read_problem
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.snow.read import read_snow_problem
from cooproute.families.sweep.problem import SweepProblem
from cooproute.families.sweep.read import read_sweep_problem
from cooproute.io.positions import numbers_in
from cooproute.io.runs.solutions import write_solution
from cooproute.model.errors import InputError, SolverError, describe_error
from cooproute.model.nodes import NodeProblem
from cooproute.model.options import (
    BillingOverrides,
    ConsistentOverrides,
    Overrides,
    PlowOverrides,
    SnowOverrides,
    SweepOverrides,
)
from cooproute.model.problem import Problem, check_solution
from cooproute.model.solution import Result, Verdict
from cooproute.model.streets import StreetProblem
from cooproute.parallel.signals import catch_signals
from cooproute.parallel.transport import mpi
from cooproute.parallel.transport.base import Transport
from cooproute.run.inputs import AnySolution, as_problem, as_solution
from cooproute.run.observer import Observer
from cooproute.run.session import Session
from cooproute.run.settings import CHECKPOINT_INTERVAL, Settings

_Path: TypeAlias = str | os.PathLike[str]
_Heuristic: TypeAlias = Callable[..., Any]
_FILES = {"junctions", "turns", "stops", "matrix", "area", "template", "fleet", "signs"}
_PATIENCE = 2.0  # seconds for which no rank may answer before rank 0 returns alone


def read(
    path: _Path,
    *,
    vehicles: int | None = None,
    capacity: float | None = None,
    max_length: float | None = None,
    fixed_cost: float | None = None,
    depot: str | int | Sequence[float] | None = None,
    objective: str = "total",
    rounding: str = "auto",
    drop_unreachable: bool = False,
    stops: _Path | None = None,
    matrix: _Path | None = None,
    roads: str | Sequence[str] | None = None,
    area: _Path | Sequence[float] | None = None,
    sides: str | None = None,
    junctions: _Path | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: _Path | None = None,
) -> NodeProblem | StreetProblem:
    """Read a problem, recognising its format from the content.

    The options are the command's, and replace what the file says; `depot` is a node's id or a
    position. What had to be assumed is logged as a warning on the logger `cooproute`.
    """
    return read_problem(Path(path), Overrides(**_as_recorded(locals())))


def read_plow(
    path: _Path,
    *,
    vehicles: int | None = None,
    depot: str | int | Sequence[float] | None = None,
    drop_unreachable: bool = False,
    passes: int | None = None,
    precedence: bool = False,
    roads: str | Sequence[str] | None = None,
    area: _Path | Sequence[float] | None = None,
    sides: str | None = None,
    junctions: _Path | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: _Path | None = None,
    alpha: float | None = None,
) -> PlowProblem:
    """Read a map, a street table or a windy file as a plowing problem; see `PlowProblem`.

    `junctions` names a table of positions and elevations, and `turns` one of turn costs.
    """
    return read_plow_problem(Path(path), PlowOverrides(**_as_recorded(locals())))


def read_consistent(
    path: _Path,
    *,
    max_spread: float | None = None,
    vehicles: int | None = None,
    capacity: float | None = None,
    max_length: float | None = None,
    depot: str | int | Sequence[float] | None = None,
    rounding: str = "auto",
    speed: float | None = None,
    matrix: _Path | None = None,
    template: _Path | None = None,
) -> ConsistentProblem:
    """Read a VRPH file with several days, or a table of visits; see `ConsistentProblem`.

    `matrix` names a table of distances, and `template` a file from `write_template`.
    """
    return read_consistent_problem(Path(path), ConsistentOverrides(**_as_recorded(locals())))


def read_billing(
    path: _Path,
    *,
    max_shift: int | None = None,
    days: int | None = None,
    min_stops: int | None = None,
    max_stops: int | None = None,
    min_length: float | None = None,
    max_length: float | None = None,
    depot: str | int | Sequence[float] | None = None,
    rounding: str = "auto",
) -> BillingProblem:
    """Read a table of meters with their positions and billing days; see `BillingProblem`."""
    return read_billing_problem(Path(path), BillingOverrides(**_as_recorded(locals())))


def read_snow(
    path: _Path,
    *,
    vehicles: int | None = None,
    fleet: _Path | None = None,
    objective: str | None = None,
    deadline: float | None = None,
    priorities: str | None = None,
    period: int | None = None,
    depot: str | int | Sequence[float] | None = None,
    drop_unreachable: bool = False,
    roads: str | Sequence[str] | None = None,
    area: _Path | Sequence[float] | None = None,
    junctions: _Path | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: _Path | None = None,
) -> SnowProblem:
    """Read a snow file, or make the tasks for a map or a street table; see `SnowProblem`.

    `fleet` names a TOML file of vehicles. With streets, lengths are metres and times are seconds.
    """
    return read_snow_problem(Path(path), SnowOverrides(**_as_recorded(locals())))


def read_sweep(
    path: _Path,
    *,
    sides: str | None = None,
    parking: str | None = None,
    signs: _Path | None = None,
    keep_signs: bool = False,
    max_changes: int | None = None,
    depot: str | int | Sequence[float] | None = None,
    drop_unreachable: bool = False,
    roads: str | Sequence[str] | None = None,
    area: _Path | Sequence[float] | None = None,
    junctions: _Path | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: _Path | None = None,
) -> SweepProblem:
    """Read a map or a street table as two days of sweeping; see `SweepProblem`.

    `sides` and `parking` hold where no column says otherwise. `signs` names a table of today's.
    """
    return read_sweep_problem(Path(path), SweepOverrides(**_as_recorded(locals())))


def _as_recorded(arguments: dict[str, Any]) -> dict[str, Any]:
    """Give options as a result records them for `check`, which may run in another folder."""
    options = {name: v for name, v in arguments.items() if name != "path" and v is not None}
    for name in options.keys() & {"depot", "roads", "area"}:
        several = not isinstance(options[name], str) and isinstance(options[name], Iterable)
        options[name] = ",".join(map(str, options[name])) if several else str(options[name])
    for name in options.keys() & _FILES:
        if not isinstance(options[name], str | os.PathLike):
            raise InputError(f"{name} must be the path of a file, not {options[name]!r:.40}")
        if not (name == "area" and numbers_in(options[name], 4)):
            options[name] = os.path.abspath(options[name])
    return options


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
    out: str | os.PathLike[str] | None = None,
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
    scratch: str | os.PathLike[str] | None = None,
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
            price=price,
            savings=savings,
            bound_model=None if bound_model is None else str(bound_model),
            total_time=total_time,
            scratch=None if scratch is None else Path(scratch),
            checkpoint_interval=checkpoint_interval,
        )
        session = Session(
            as_problem(problem),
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
    problem = as_problem(problem)
    return check_solution(problem, as_solution(problem, solution))


def assign_drivers(problem: ConsistentProblem, solution: AnySolution) -> Verdict:
    """Measure how consistent routes can be that were made one day at a time.

    The verdict's routes have the drivers that keep the most customers with one, and the directions
    that narrow those customers' arrivals. Its faults are only those of the days themselves.
    """
    from cooproute.families.consistent.measuring import measured

    return measured(_consistent(problem), as_solution(problem, solution))


def write_template(
    problem: ConsistentProblem,
    solution: AnySolution,
    path: _Path,
    *,
    least_visits: int | None = None,
) -> list[list[str]]:
    """Save each driver's regular customers in order, for other days, and give them.

    By default a regular has two visits or more, and one in five days.
    """
    from cooproute.families.consistent.template import template_of
    from cooproute.families.consistent.template_file import save_template

    if not (verdict := check(_consistent(problem), solution)):
        raise InputError(f"the solution does not fit the problem: {'; '.join(verdict.faults[:5])}")
    template = template_of(problem, verdict.routes, least_visits)
    save_template(Path(path), problem.name, template)
    return template


def _consistent(problem: object) -> ConsistentProblem:
    if not isinstance(problem, ConsistentProblem):
        raise InputError(f"expected a ConsistentProblem, not {type(problem).__name__}")
    return problem


def write(problem: Problem, result: Result, path: str | os.PathLike[str]) -> None:
    """Save a result as `.json`, as CVRPLIB's `.sol` or as VRPH's `.vrph`, once it is verified."""
    problem = as_problem(problem)
    if result.cost is not None and not (verdict := check(problem, result)):
        raise InputError(f"the result does not fit the problem: {'; '.join(verdict.faults[:5])}")
    write_solution(problem, result, Path(path))


def write_plots(folder: _Path, *, format: str = "png", out: _Path | None = None) -> list[Path]:
    """Draw a run's routes and its convergence as png, svg or pdf, by default into its folder."""
    from cooproute.report import plots

    return plots.write_plots(Path(folder), format, None if out is None else Path(out))


def write_report(folder: _Path, *, out: _Path | None = None) -> Path:
    """Write a run's HTML report, by default as `report.html` in its folder."""
    from cooproute.report import page

    return page.write_report(Path(folder), None if out is None else Path(out))
