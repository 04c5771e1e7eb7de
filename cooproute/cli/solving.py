"""What every solving command does once its arguments are parsed."""

import logging
from pathlib import Path
from typing import Any

import typer

import cooproute
from cooproute.cli.display import progress_display
from cooproute.cli.launch import Launch
from cooproute.cli.status import NO_SOLUTION, REFUSED
from cooproute.cli.summary import headline, result_summary
from cooproute.families.record import FamilyRecord
from cooproute.families.registry import output_of
from cooproute.io.files.text import bare_name
from cooproute.io.runs.solution_json import format_json
from cooproute.model.errors import InputError
from cooproute.run.earlier_readings import read_for_resuming
from cooproute.run.session import Session
from cooproute.run.settings import Settings

_log = logging.getLogger("cooproute")


def run_solver(
    launch: Launch,
    family: FamilyRecord,
    file: Path,
    options: dict[str, Any],
    asked: dict[str, Any],
    *,
    out: Path | None,
    initial: Path | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """`options` change the problem, and `asked` are the run's settings."""
    out = out or Path("runs", bare_name(file))
    settings = Settings(**asked, out=out)
    resumed = out if settings.resume else None
    problem = read_for_resuming(family, file, options, resumed)
    _log.info("%s", headline(problem))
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
    if output_of(problem).needs_plots(result):
        _plot(out)
    session.save_extras(result)


def _plot(out: Path) -> None:
    try:
        _log.info("plotted %s", cooproute.write_plots(out)[-1])
    except InputError as error:  # the figures are saved all the same
        _log.warning("%s", error)
