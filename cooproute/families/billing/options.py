"""The options of `billing` and `read_billing`."""

import math
from typing import Annotated

from cooproute.model.errors import InputError
from cooproute.model.options import (
    STORED_INFINITY,
    Depot,
    MaxLength,
    Option,
    ReadingOptions,
    RoundingRule,
    whole,
)
from cooproute.model.validation import amount, limit, whole_number

MAX_DAYS = 100


def _limit(text: str, metavar: str) -> Option:
    return Option("Billing", f"{text} By default derived from the data.", metavar)


class BillingOptions(ReadingOptions):
    max_shift: Annotated[
        int | None,
        Option("Billing", "The most that a day moves in a cycle. By default 2.", "S", whole(1)),
    ] = None
    days: Annotated[
        int | None,
        Option(
            "Billing",
            "The days of a cycle. By default up to the last one in use.",
            "D",
            whole(2, MAX_DAYS),
        ),
    ] = None
    min_stops: Annotated[int | None, _limit("The fewest stops on a route.", "N")] = None
    max_stops: Annotated[int | None, _limit("The most stops on a route.", "N")] = None
    min_length: Annotated[float | None, _limit("The least length of a route.", "L")] = None
    max_length: MaxLength = None
    depot: Depot = None
    rounding: RoundingRule = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_limits(self.min_stops, self.max_stops, self.min_length, self.max_length)


def checked_limits(
    min_stops: object, max_stops: object, min_length: object, max_length: object
) -> dict[str, float]:
    """Give the limits that are set."""
    given: dict[str, float] = {}
    for name, count in (("min_stops", min_stops), ("max_stops", max_stops)):
        given |= {} if count is None else {name: whole_number(name, count, 1)}
    given |= {} if min_length is None else {"min_length": amount("min_length", min_length)}
    given |= (
        {}
        if max_length is None
        else {"max_length": min(limit("max_length", max_length), STORED_INFINITY)}
    )
    for kind in ("stops", "length"):
        if given.get(f"min_{kind}", 0) > given.get(f"max_{kind}", math.inf):
            raise InputError(f"min_{kind} is more than max_{kind}")
    return given
