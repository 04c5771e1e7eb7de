"""The options of the command that verifies a solution."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cooproute.cli.options import AsJson, File, given


def check(
    file: File,
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION",
            help="solution.json, its folder, a CVRPLIB, VRPH or tour file, or a table of days.",
        ),
    ],
    *,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Verify a solution and price it, independently of the search."""
    from cooproute.cli.checking import run_checker

    run_checker(file, solution, given(options), as_json=as_json)
