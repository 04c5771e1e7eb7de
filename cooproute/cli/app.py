"""The commands and their options."""

import json
import logging
import math
import traceback
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer

from cooproute import api
from cooproute.cli.config import load_config
from cooproute.cli.display import progress_display, show_messages
from cooproute.cli.status import FAULT, NO_SOLUTION, REFUSED
from cooproute.cli.summary import headline, result_summary, verdict_summary
from cooproute.io.solution_json import format_json
from cooproute.io.solutions import recorded_options
from cooproute.model.errors import InputError, SolverError
from cooproute.model.numbers import plain
from cooproute.parallel.signals import STOP_SIGNALS
from cooproute.parallel.transport import Transport
from cooproute.run.session import Session
from cooproute.run.settings import Settings

_log = logging.getLogger("cooproute")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@dataclass(frozen=True)
class Launch:
    began: float
    ranks: Transport | None = None


def _option(panel: str, text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


File = Annotated[Path, typer.Argument(metavar="FILE", help="A TSPLIB, CVRPLIB or VRPH problem.")]
Vehicles = Annotated[int | None, _option("Problem", "Use at most this many routes.", "K")]
Capacity = Annotated[float | None, _option("Problem", "Replace the file's capacity.", "Q")]
Depot = Annotated[str | None, _option("Problem", "Make this node the depot.", "ID")]
Rounding = Annotated[
    str | None,
    _option(
        "Problem",
        "auto, nearest, none, down or up. By default, auto: EUC_2D is rounded to the nearest "
        "integer if no coordinate has a decimal point. A matrix is never rounded.",
        "RULE",
    ),
]
AsJson = Annotated[bool, _option("Output", "Print the result as JSON.", None, "--json")]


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
        _option(
            "When to stop",
            "Wall clock, set-up included. By default 1 s for 20 customers, from 3 s to 300 s.",
            "SECONDS",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        _option("When to stop", "Search steps in all; one worker and a seed then repeat.", "N"),
    ] = None,
    target: Annotated[float | None, _option("When to stop", "Stop at this cost.", "COST")] = None,
    vehicles: Vehicles = None,
    capacity: Capacity = None,
    depot: Depot = None,
    rounding: Rounding = None,
    workers: Annotated[
        int | None, _option("Search", "Busy processes without MPI. By default, one a core.", "N")
    ] = None,
    seed: Annotated[int | None, _option("Search", "By default, a random one.", "N")] = None,
    initial: Annotated[Path | None, _option("Search", "Start from this.", "SOLUTION")] = None,
    resume: Annotated[
        bool, _option("Search", "Go on with the run in the output folder.", None, "--resume")
    ] = False,
    heuristics: Annotated[
        str | None, _option("Search", "Use only these, of rtr and alns.", "NAME,...")
    ] = None,
    selection: Annotated[
        str, _option("Search", "Which solutions ranks get: auto, best or biased.", "RULE")
    ] = "auto",
    setcover_ranks: Annotated[
        int | None,
        _option("Search", "Ranks that only recombine. By default one in 8; 0 turns it off.", "N"),
    ] = None,
    out: Annotated[
        Path | None, _option("Output", "By default runs/NAME, for the file NAME.vrp.", "DIR")
    ] = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, _option("Output", "Show no progress.", None, "--quiet")] = False,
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
    problem = api.read(
        file, vehicles=vehicles, capacity=capacity, depot=depot, rounding=rounding or "auto"
    )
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
    file: File,
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION", help="solution.json, its folder, or a CVRPLIB, VRPH or tour file."
        ),
    ],
    vehicles: Vehicles = None,
    capacity: Capacity = None,
    depot: Depot = None,
    rounding: Rounding = None,
    as_json: AsJson = False,
) -> None:
    """Verify a solution and price it, independently of the search."""
    given = {"vehicles": vehicles, "capacity": capacity, "depot": depot, "rounding": rounding}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name, value in recorded_options(solution).items():
        if name in given and name not in options:
            _log.warning("checking with --%s %s, as %s records", name, value, solution)
            options[name] = value
    problem = api.read(file, **options)
    verdict = api.check(problem, solution)
    if as_json:
        cost = plain(verdict.cost) if math.isfinite(verdict.cost) else None
        print(json.dumps({"feasible": bool(verdict), "cost": cost, "faults": verdict.faults}))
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
        return int(stop.code or 0)
    except InputError as error:
        _log.error("%s", error)
        return REFUSED
    except SolverError as error:
        _log.error("%s", error)
    except Exception:
        _log.error("this is a fault of cooproute's own\n%s", traceback.format_exc().rstrip())
    return FAULT
