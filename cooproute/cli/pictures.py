"""The commands that draw a run."""

from pathlib import Path
from typing import Annotated

import typer

import cooproute
from cooproute.cli.messages import printable
from cooproute.cli.options import option

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that a run wrote to.")]


def plot(
    folder: Folder,
    kind: Annotated[str, option("Output", "By default png.", "png|svg|pdf", "--format")] = "png",
    out: Annotated[Path | None, option("Output", "By default the run's folder.", "DIR")] = None,
) -> None:
    """Draw the routes, and the cost and bound over time."""
    for path in cooproute.write_plots(folder, format=kind, out=out):
        print(printable(str(path)))


def report(
    folder: Folder,
    out: Annotated[Path | None, option("Output", "By default DIR/report.html.", "FILE")] = None,
) -> None:
    """Write one HTML page with a map, the routes and the run's history. It works offline."""
    print(printable(str(cooproute.write_report(folder, out=out))))
