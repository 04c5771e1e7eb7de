"""The options of `plow` and `read_plow`."""

from typing import Annotated

from cooproute.model.errors import InputError
from cooproute.model.options import (
    Option,
    Sides,
    StreetOptions,
    whole,
)
from cooproute.model.validation import number

MAX_PASSES = 100
MAX_PLOWS = 1000


def checked_alpha(name: str, alpha: object) -> float:
    if not 0 <= (value := number(name, alpha)) <= 1:
        raise InputError(f"{name} must lie between 0 and 1, not {alpha!r}")
    return value


class PlowOptions(StreetOptions):
    vehicles: Annotated[
        int | None,
        Option("Plowing", "The number of plows. By default 1.", "K", whole(1, MAX_PLOWS)),
    ] = None
    passes: Annotated[
        int | None,
        Option(
            "Plowing", "Plow each street this often. By default, twice.", "N", whole(1, MAX_PASSES)
        ),
    ] = None
    precedence: Annotated[bool, Option("Plowing", "Deadhead no street before it is plowed.")] = (
        False
    )
    sides: Sides = None
    alpha: Annotated[
        float | None, Option("Turns", "Weigh length by A, and turns by 1 - A.", "A", checked_alpha)
    ] = None
