"""The options of `consistent` and `read_consistent`."""

import math
from typing import Annotated

from cooproute.model.errors import InputError
from cooproute.model.options import (
    Capacity,
    Depot,
    Matrix,
    MaxLength,
    Option,
    Options,
    ReadingOptions,
    RoundingRule,
    Vehicles,
    amount_or_inf,
    whole,
)
from cooproute.model.validation import positive_number


def checked_speed(name: str, speed: object) -> float:
    if not 1e-9 <= (value := positive_number(name, speed)) <= 1e9:
        raise InputError(f"{name} must lie between 1e-09 and 1e+09, not {speed!r}")
    return value


class ConsistentOptions(ReadingOptions):
    max_spread: Annotated[
        float | None,
        Option(
            "Consistency",
            "The most by which a customer's arrivals may differ.",
            "TIME",
            amount_or_inf,
        ),
    ] = None
    template: Annotated[
        str | None,
        Option("Consistency", "Keep these customers' drivers and order.", "FILE", form="file"),
    ] = None
    vehicles: Vehicles = None
    capacity: Capacity = None
    max_length: MaxLength = None
    depot: Depot = None
    rounding: RoundingRule = "auto"
    speed: Annotated[
        float | None,
        Option(
            "Problem",
            "Distance per unit of time. On lon and lat it is km/h, by default 30.",
            "V",
            checked_speed,
        ),
    ] = None
    matrix: Matrix = None

    @property
    def spread(self) -> float:
        return math.inf if self.max_spread is None else amount_or_inf("max_spread", self.max_spread)


class ConsistentRunOptions(Options):
    price: Annotated[
        bool,
        Option(
            "Consistency",
            "Report the price of consistency, by routing each day freely for a third of the time.",
        ),
    ] = False
    save_template: Annotated[
        str | None,
        Option(
            "Consistency", "Save the regular customers' routes for other days.", "FILE", form="file"
        ),
    ] = None
    least_visits: Annotated[
        int | None,
        Option(
            "Consistency",
            "The visits that make a customer regular. By default 2, and one in 5 days.",
            "N",
            whole(1),
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.least_visits is not None and self.save_template is None:
            raise InputError("--least-visits goes with --save-template")


ASSIGN_DRIVERS = Option(
    "Consistency", "Measure daily routes made elsewhere, under the best choice of drivers."
)
