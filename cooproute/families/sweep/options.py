"""The options of `sweep` and `read_sweep`."""

from typing import Annotated

from cooproute.model.errors import InputError
from cooproute.model.options import (
    Option,
    Options,
    StreetOptions,
    choice,
    whole,
)

PARKING = ("one-side", "any")


class SweepOptions(StreetOptions):
    sides: Annotated[
        str | None,
        Option(
            "Sweeping",
            "The sides to sweep where no column says. By default both.",
            "both|right|left",
            choice("both", "right", "left"),
        ),
    ] = None
    parking: Annotated[
        str | None,
        Option(
            "Sweeping",
            "The parking rule where no column says. By default one-side.",
            "one-side|any",
            choice(*PARKING),
        ),
    ] = None
    signs: Annotated[
        str | None,
        Option("Sweeping", "Today's signs, as a table of from, to and sign.", "FILE", form="file"),
    ] = None
    keep_signs: Annotated[
        bool, Option("Sweeping", "Change no sign. By default all may change.")
    ] = False
    max_changes: Annotated[
        int | None, Option("Sweeping", "Change at most this many signs.", "N", whole(0))
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.keep_signs and self.max_changes:
            raise InputError("either keep the signs or allow changes, not both")


class SweepRunOptions(Options):
    savings: Annotated[
        bool,
        Option(
            "Sweeping", "Report what each number of changed signs saves, using a third of the time."
        ),
    ] = False
