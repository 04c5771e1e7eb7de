"""What every solving command does once it knows its kind of problem."""

import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer

from cooproute import api
from cooproute.cli.config import load_config
from cooproute.cli.display import progress_display, show_messages
from cooproute.cli.options import AsJson, File, given, option
from cooproute.cli.problems import KINDS
from cooproute.cli.status import NO_SOLUTION, REFUSED
from cooproute.cli.summary import headline, result_summary
from cooproute.io.out_folder import probe
from cooproute.io.solution_json import format_json
from cooproute.io.text import bare_name
from cooproute.model.consistent import ConsistentProblem
from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number
from cooproute.parallel.signals import Stops
from cooproute.parallel.transport import Transport
from cooproute.run.session import Session
from cooproute.run.settings import CHECKPOINT_INTERVAL, Settings

_log = logging.getLogger("cooproute")


@dataclass(frozen=True)
class Launch:
    began: float
    stops: Stops = field(default_factory=Stops)
    ranks: Transport | None = None


def solve(
    context: typer.Context,
    file: File,
    *,
    time_limit: Annotated[
        float | None,
        option(
            "When to stop",
            "Wall clock, set-up included. By default 1 s for 20 tasks, from 3 s to 300 s.",
            "SECONDS",
        ),
    ] = None,
    total_time: Annotated[
        float | None,
        option(
            "When to stop", "Like --time-limit, with the resumed runs' time counted.", "SECONDS"
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        option("When to stop", "Search steps in all; one worker and a seed then repeat.", "N"),
    ] = None,
    target: Annotated[float | None, option("When to stop", "Stop at this cost.", "COST")] = None,
    prove: Annotated[
        bool,
        option(
            "When to stop",
            "Work for a lower bound, and stop when it proves the optimum.",
            None,
            "--prove",
        ),
    ] = False,
    workers: Annotated[
        int | None, option("Search", "Busy processes without MPI. By default, one a core.", "N")
    ] = None,
    seed: Annotated[int | None, option("Search", "By default, a random one.", "N")] = None,
    initial: Annotated[Path | None, option("Search", "Start from this.", "SOLUTION")] = None,
    resume: Annotated[
        bool, option("Search", "Go on with the run in the output folder.", None, "--resume")
    ] = False,
    heuristics: Annotated[
        str | None,
        option(
            "Search",
            "Only these: alns, rtr, ails; for plows cpls, frameworks, alns; for days alns, conrtr; "
            "for sweeping annealing, genetic.",
            "NAME,...",
        ),
    ] = None,
    selection: Annotated[
        str, option("Search", "Which solutions ranks get: auto, best or biased.", "RULE")
    ] = "auto",
    setcover_ranks: Annotated[
        int | None,
        option("Search", "Ranks that only recombine. By default one in 8; 0 turns it off.", "N"),
    ] = None,
    no_decomposition: Annotated[
        bool,
        option("Search", "Use no subproblems, districts or merging.", None, "--no-decomposition"),
    ] = False,
    no_cooperation: Annotated[
        bool, option("Search", "Let each rank search on its own.", None, "--no-cooperation")
    ] = False,
    out: Annotated[
        Path | None, option("Output", "By default runs/NAME, for the file NAME.vrp.", "DIR")
    ] = None,
    checkpoint_interval: Annotated[
        float, option("Output", "Save run.h5 this often. By default 30.", "SECONDS")
    ] = CHECKPOINT_INTERVAL,
    scratch: Annotated[
        Path | None, option("Output", "For route files. By default each host's own.", "DIR")
    ] = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, option("Output", "Show no progress.", None, "--quiet")] = False,
    config: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", callback=load_config, is_eager=True, help="Read options from here."
        ),
    ] = None,
    **options: Any,
) -> None:
    show_messages(quiet=quiet)
    out = out or Path("runs", bare_name(file))
    settings = Settings(
        time_limit=time_limit,
        iterations=iterations,
        target=target,
        workers=workers,
        seed=seed,
        heuristics=heuristics,
        selection=selection,
        setcover_ranks=setcover_ranks,
        cooperation=not no_cooperation,
        decomposition=not no_decomposition,
        out=out,
        resume=resume,
        prove=prove,
        price=options.pop("price", False),
        savings=options.pop("savings", False),
        bound_model=options.pop("bound_model", None),
        total_time=total_time,
        scratch=scratch,
        checkpoint_interval=checkpoint_interval,
    )
    kind = next(kind for kind in KINDS.values() if kind.command == context.command.name)
    template, least_visits = options.pop("save_template", None), options.pop("least_visits", None)
    _check_template_options(template, least_visits, options.get("template"))
    problem = kind.read(file, **given(options))
    _log.info("%s", headline(problem))
    launch: Launch = context.obj
    session = Session(problem, settings, began=launch.began, initial=initial, ranks=launch.ranks)
    with progress_display(quiet=quiet) as display:
        result = session.run(display, launch.stops)
    whole = as_json or session.unsaved
    print(format_json(result).rstrip() if whole else result_summary(problem, result, out))
    if session.unsaved:
        _log.error("%s. The result is on standard output only", session.unsaved)
        raise typer.Exit(REFUSED)
    if result.cost is None:
        _log.error("%s: %s", file, result.reason)
        raise typer.Exit(NO_SOLUTION)
    if "savings" in result.details:
        _plot_savings(out)
    if template and isinstance(problem, ConsistentProblem):
        regulars = api.write_template(problem, result, template, least_visits=least_visits)
        _log.info("saved a template of %d customers as %s", sum(map(len, regulars)), template)


def _plot_savings(out: Path) -> None:
    try:
        _log.info("plotted the savings as %s", api.write_plots(out)[-1])
    except InputError as error:  # the figures are saved all the same
        _log.warning("%s", error)


def _check_template_options(path: Path | None, least_visits: int | None, used: Path | None) -> None:
    """Refuse before the search what would fail after it."""
    if least_visits is not None:
        whole_number("--least-visits", least_visits, 1)
        if path is None:
            raise InputError("--least-visits goes with --save-template")
    if path is not None:
        if path.is_dir():
            raise InputError(f"{path} is a folder; --save-template needs the name of a file")
        if used and used.resolve() == path.resolve():
            raise InputError(f"`check` and --resume need {used} as it is; save under another name")
        probe(path.parent)
