"""The commands and their options."""

import json
import logging
import math
import traceback
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from cooproute import api
from cooproute.cli.config import load_config
from cooproute.cli.display import progress_display, show_messages
from cooproute.cli.options import (
    PROBLEM_OPTIONS,
    AsJson,
    Capacity,
    Depot,
    DropUnreachable,
    File,
    FixedCost,
    MaxLength,
    Objective,
    Rounding,
    Vehicles,
    option,
    problem_options,
)
from cooproute.cli.status import FAULT, NO_SOLUTION, REFUSED
from cooproute.cli.summary import as_flags, headline, result_summary, verdict_summary
from cooproute.io.solution_json import format_json
from cooproute.io.solutions import recorded_options
from cooproute.model.errors import InputError, SolverError
from cooproute.model.numbers import plain
from cooproute.parallel.signals import STOP_SIGNALS
from cooproute.parallel.transport import Transport
from cooproute.run.session import Session
from cooproute.run.settings import Settings

TYPER_INTERRUPTED = 130

_log = logging.getLogger("cooproute")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@dataclass(frozen=True)
class Launch:
    began: float
    ranks: Transport | None = None


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cooproute {version('cooproute')}")
        raise typer.Exit


@app.callback()
def _top(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A cooperative parallel routing solver. Run it as it is, or under mpirun or srun."""


@app.command()
def solve(
    context: typer.Context,
    file: File,
    time_limit: Annotated[
        float | None,
        option(
            "When to stop",
            "Wall clock, set-up included. By default 1 s for 20 tasks, from 3 s to 300 s.",
            "SECONDS",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        option("When to stop", "Search steps in all; one worker and a seed then repeat.", "N"),
    ] = None,
    target: Annotated[float | None, option("When to stop", "Stop at this cost.", "COST")] = None,
    vehicles: Vehicles = None,
    capacity: Capacity = None,
    max_length: MaxLength = None,
    fixed_cost: FixedCost = None,
    depot: Depot = None,
    objective: Objective = None,
    rounding: Rounding = None,
    drop_unreachable: DropUnreachable = False,
    workers: Annotated[
        int | None, option("Search", "Busy processes without MPI. By default, one a core.", "N")
    ] = None,
    seed: Annotated[int | None, option("Search", "By default, a random one.", "N")] = None,
    initial: Annotated[Path | None, option("Search", "Start from this.", "SOLUTION")] = None,
    resume: Annotated[
        bool, option("Search", "Go on with the run in the output folder.", None, "--resume")
    ] = False,
    heuristics: Annotated[
        str | None, option("Search", "Use only these, of alns, rtr and ails.", "NAME,...")
    ] = None,
    selection: Annotated[
        str, option("Search", "Which solutions ranks get: auto, best or biased.", "RULE")
    ] = "auto",
    setcover_ranks: Annotated[
        int | None,
        option("Search", "Ranks that only recombine. By default one in 8; 0 turns it off.", "N"),
    ] = None,
    out: Annotated[
        Path | None, option("Output", "By default runs/NAME, for the file NAME.vrp.", "DIR")
    ] = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, option("Output", "Show no progress.", None, "--quiet")] = False,
    config: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", callback=load_config, is_eager=True, help="Read options from here."
        ),
    ] = None,
) -> None:
    """Find cheap routes for a problem."""
    show_messages(quiet=quiet)
    out = out or Path("runs", Path(file.name.removesuffix(".gz")).stem)
    settings = Settings(
        time_limit=time_limit,
        iterations=iterations,
        target=target,
        workers=workers,
        seed=seed,
        heuristics=heuristics,
        selection=selection,
        setcover_ranks=setcover_ranks,
        out=out,
        resume=resume,
    )
    problem = api.read(file, **problem_options(context))
    _log.info("%s", headline(problem))
    launch: Launch = context.obj
    session = Session(problem, settings, began=launch.began, initial=initial, ranks=launch.ranks)
    with progress_display(quiet=quiet) as display:
        result = session.run(display, STOP_SIGNALS)
    print(format_json(result).rstrip() if as_json else result_summary(problem, result, out))
    if result.cost is None:
        _log.error("%s: %s", file, result.reason)
        raise typer.Exit(NO_SOLUTION)


@app.command()
def check(
    context: typer.Context,
    file: File,
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION", help="solution.json, its folder, or a CVRPLIB, VRPH or tour file."
        ),
    ],
    vehicles: Vehicles = None,
    capacity: Capacity = None,
    max_length: MaxLength = None,
    fixed_cost: FixedCost = None,
    depot: Depot = None,
    objective: Objective = None,
    rounding: Rounding = None,
    drop_unreachable: DropUnreachable = False,
    as_json: AsJson = False,
) -> None:
    """Verify a solution and price it, independently of the search."""
    options = problem_options(context)
    for name, value in recorded_options(solution).items():
        if name in PROBLEM_OPTIONS and name not in options:
            _log.warning("checking with %s, as %s records", as_flags({name: value}), solution)
            options[name] = value
    problem = api.read(file, **options)
    verdict = api.check(problem, solution)
    if as_json:
        cost = plain(verdict.cost) if math.isfinite(verdict.cost) else None
        answer = {"feasible": bool(verdict), "cost": cost, "faults": verdict.faults}
        print(json.dumps({**answer, "options": problem._options}))
    else:
        print(verdict_summary(problem, verdict))
    for fault in verdict.faults:
        _log.error("%s: %s", solution, fault)
    if not verdict:
        raise typer.Exit(NO_SOLUTION)


def run(arguments: list[str], launch: Launch) -> int:
    """Run a command, and give its exit status."""
    show_messages(quiet=False)
    try:
        app(arguments, prog_name="cooproute", obj=launch)
    except SystemExit as stop:
        if stop.code != TYPER_INTERRUPTED:
            return int(stop.code or 0)
        _log.error("interrupted before the search began")
        return NO_SOLUTION
    except InputError as error:
        _log.error("%s", error)
        return REFUSED
    except SolverError as error:
        _log.error("%s", error)
    except Exception:
        _log.error("this is a fault of cooproute's own\n%s", traceback.format_exc().rstrip())
    return FAULT
