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
from cooproute.cli.inspect import inspect
from cooproute.cli.launch import Launch
from cooproute.cli.messages import escape_what_cannot_be_shown, show_messages
from cooproute.cli.options import parameter, parameters_of, with_options
from cooproute.cli.pictures import plot, report
from cooproute.cli.solve import RTR_PREFIX, solve
from cooproute.cli.status import FAULT, NO_SOLUTION, REFUSED
from cooproute.families.registry import all_families
from cooproute.model.errors import InputError, SolverError
from cooproute.model.options import Option
from cooproute.model.rtr_settings import RtrSettings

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


def _add_family_commands() -> None:
    """Each family gets a command. `inspect` and `check` take the options of them all."""
    for_check, for_inspect = [], []
    for family in all_families():
        for_check += [parameter(name, bool, flag) for name, flag in family.check_flags.items()]
        for_check += (own := parameters_of(family.options))
        for_inspect += own
        own += parameters_of(family.run_options)
        own += parameters_of(RtrSettings, RTR_PREFIX) if family.has_rtr else []
        choices = Option("Search", f"Use only some of: {family.heuristics}.", "NAME,...")
        own.append(parameter("heuristics", str | None, choices))
        _add(family.command, with_options(solve, own), "Solving", family.example, family.summary)
    example = "town.osm --stops bins.csv"
    _add("inspect", with_options(inspect, for_inspect), "Before a run", example, None)
    _add("check", with_options(check, for_check), "After a run", "bakery.vrp runs/bakery", None)


_add_family_commands()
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
