"""Puts the commands together, and turns their errors into exit statuses.

The modules that declare commands import their work only when it is due, so `--help` loads no NumPy.
"""

import logging
import traceback
from collections.abc import Callable
from typing import Annotated

import typer

from cooproute.cli.check import check
from cooproute.cli.doctor import doctor
from cooproute.cli.launch import Launch
from cooproute.cli.messages import escape_what_cannot_be_shown, show_messages
from cooproute.cli.options import with_options
from cooproute.cli.pictures import plot, report
from cooproute.cli.problems import KINDS
from cooproute.cli.solve import solve
from cooproute.cli.status import FAULT, NO_SOLUTION, REFUSED
from cooproute.model.errors import InputError, SolverError

TYPER_INTERRUPTED = 130

_log = logging.getLogger("cooproute")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    epilog="Example: cooproute solve bakery.vrp --time-limit 10",
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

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


def _add(
    name: str, command: Callable[..., None], panel: str, example: str, text: str | None
) -> None:
    epilog = f"Example: cooproute {name} {example}".rstrip()
    app.command(name, help=text, epilog=epilog, rich_help_panel=panel)(command)


for _kind in KINDS.values():
    _command = with_options(solve, [*_kind.options, *_kind.extras])
    _add(_kind.command, _command, "Solving", _kind.example, _kind.options[0].__doc__)
_command = with_options(check, [own for kind in KINDS.values() for own in kind.options])
_add("check", _command, "After a run", "bakery.vrp runs/bakery", None)
_add("plot", plot, "After a run", "runs/bakery --format svg", None)
_add("report", report, "After a run", "runs/bakery", None)
_add("doctor", doctor, "Installation", "", None)


def run(arguments: list[str], launch: Launch) -> int:
    """Run a command, and give its exit status."""
    escape_what_cannot_be_shown()
    show_messages(quiet=False)
    try:
        try:
            launch.stops.interrupt()
            app(arguments, prog_name="cooproute", obj=launch)
        finally:
            launch.stops.defer()
    except (SystemExit, KeyboardInterrupt) as stop:
        if isinstance(stop, SystemExit) and stop.code != TYPER_INTERRUPTED:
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
