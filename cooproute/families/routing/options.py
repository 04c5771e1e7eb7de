"""The options of `solve` and `read`."""

from typing import Annotated, get_args

from cooproute.model.objective import Objective
from cooproute.model.options import (
    Capacity,
    Matrix,
    MaxLength,
    Option,
    RoundingRule,
    Sides,
    StreetOptions,
    Vehicles,
    choice,
)
from cooproute.model.validation import amount


class RoutingOptions(StreetOptions):
    vehicles: Vehicles = None
    capacity: Capacity = None
    max_length: MaxLength = None
    fixed_cost: Annotated[
        float | None, Option("Problem", "Charge this for each street route.", "F", amount)
    ] = None
    objective: Annotated[
        Objective,
        Option(
            "Problem",
            "Minimise the total, or the longest of K routes.",
            "total|longest",
            choice(*get_args(Objective)),
        ),
    ] = "total"
    rounding: RoundingRule = "auto"
    sides: Sides = None
    stops: Annotated[
        str | None,
        Option("Problem", "A table of stops to serve on these streets.", "FILE", form="file"),
    ] = None
    matrix: Matrix = None
