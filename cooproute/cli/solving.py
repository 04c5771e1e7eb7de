"""What every solving command does once it knows its kind of problem."""

import logging
from pathlib import Path
from typing import Any

import typer

from cooproute import api
from cooproute.cli.display import progress_display
from cooproute.cli.launch import Launch
from cooproute.cli.options import given
from cooproute.cli.problems import KINDS
from cooproute.cli.status import NO_SOLUTION, REFUSED
from cooproute.cli.summary import headline, result_summary
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.io.files.text import bare_name
from cooproute.io.runs.out_folder import probe
from cooproute.io.solution_json import format_json
from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number
from cooproute.run.session import Session
from cooproute.run.settings import Settings

_log = logging.getLogger("cooproute")


def run_solver(
    context: typer.Context,
    file: Path,
    options: dict[str, Any],
    asked: dict[str, Any],
    *,
    out: Path | None,
    initial: Path | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """`options` pose the problem, and `asked` are the run's settings."""
    out = out or Path("runs", bare_name(file))
    settings = Settings(**asked, out=out)
    kind = next(kind for kind in KINDS.values() if kind.command == context.command.name)
    template, least_visits = options.pop("save_template", None), options.pop("least_visits", None)
    _check_template_options(template, least_visits, options.get("template"))
    problem = getattr(api, kind.reader)(file, **given(options))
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
