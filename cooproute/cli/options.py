"""The arguments and options that several commands share."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from cooproute.model.overrides import Overrides

PROBLEM_OPTIONS = [field.name for field in fields(Overrides)]


def option(panel: str, text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The problem; its format is recognised.")
]
Vehicles = Annotated[int | None, option("Problem", "Use at most this many routes.", "K")]
Capacity = Annotated[float | None, option("Problem", "Replace the file's capacity.", "Q")]
Depot = Annotated[str | None, option("Problem", "Make this node the depot.", "ID")]
Rounding = Annotated[
    str | None,
    option(
        "Problem",
        "auto, nearest, none, down or up. By default, auto: EUC_2D is rounded to the nearest "
        "integer if no coordinate has a decimal point. A matrix is never rounded.",
        "RULE",
    ),
]
AsJson = Annotated[bool, option("Output", "Print the result as JSON.", None, "--json")]
MaxLength = Annotated[float | None, option("Problem", "Limit the length of a route.", "L")]
FixedCost = Annotated[float | None, option("Problem", "Charge this for each street route.", "F")]
Objective = Annotated[
    str | None,
    option("Problem", "Minimise the total, or the longest of K routes.", "total|longest"),
]
DropUnreachable = Annotated[
    bool,
    option("Problem", "Leave out streets that no route can serve.", None, "--drop-unreachable"),
]


def problem_options(context: typer.Context) -> dict[str, Any]:
    """Give those of a command's options that change the problem and were set."""
    values = {name: context.params[name] for name in PROBLEM_OPTIONS}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }
