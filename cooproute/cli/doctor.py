"""The command that reports on an installation."""

from pathlib import Path
from typing import Annotated

import typer

from cooproute.cli.options import option


def doctor(
    context: typer.Context,
    workers: Annotated[int | None, option("Search", "Without MPI. By default 2.", "N")] = None,
    scratch: Annotated[Path | None, option("Search", "Try route files here.", "DIR")] = None,
) -> None:
    """Report on the installation and solve a tiny problem, alone or under a launcher."""
    from cooproute.cli.diagnosis import diagnose

    diagnose(context.obj, workers, scratch)
