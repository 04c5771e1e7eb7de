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
    whole,
)
from cooproute.model.validation import amount, limit, positive_number


def _speed(name: str, value: object) -> float:
    return amount(name, positive_number(name, value))


class RoutingOptions(StreetOptions):
    vehicles: Vehicles = None
    capacity: Capacity = None
    max_length: MaxLength = None
    fixed_cost: Annotated[
        float | None,
        Option(
            "Problem",
            "Charge this for each route, on streets or with the rules of a working day.",
            "F",
            amount,
        ),
    ] = None
    objective: Annotated[
        Objective,
        Option(
            "Problem",
            "Minimise the total, the longest of K routes, or first the number of vehicles.",
            "total|longest|vehicles",
            choice(*get_args(Objective)),
        ),
    ] = "total"
    rounding: RoundingRule = "auto"
    decimals: Annotated[
        int | None, Option("Problem", "Let --rounding keep this many decimals.", "N", whole(0, 9))
    ] = None
    sides: Sides = None
    stops: Annotated[
        str | None,
        Option("Problem", "A table of stops to serve on these streets.", "FILE", form="file"),
    ] = None
    matrix: Matrix = None
    durations: Annotated[
        str | None,
        Option("Working day", "The driving times for a table of stops.", "FILE", form="file"),
    ] = None
    fleet: Annotated[
        str | None,
        Option("Working day", "A file that describes your own vehicles.", "FILE", form="file"),
    ] = None
    speed: Annotated[
        float | None,
        Option("Working day", "The driving speed: km/h on longitudes and latitudes.", "V", _speed),
    ] = None
    max_duration: Annotated[
        float | None,
        Option(
            "Working day",
            "Limit a route's driving, service and waiting: minutes on longitudes and latitudes.",
            "T",
            limit,
        ),
    ] = None
    backhauls: Annotated[
        bool, Option("Working day", "On each trip, make all deliveries before any pickup.")
    ] = False
    plain_tables: Annotated[
        bool, Option("Working day", "Pass over the tables' columns for times, skills and the like.")
    ] = False

    def asks_for_a_day(self) -> list[str]:
        """Name the given options that only a working day has."""
        names = "fleet", "speed", "max_duration", "durations", "decimals"
        given = [name for name in names if getattr(self, name) is not None]
        given += ["backhauls"] * self.backhauls
        return given + ["objective"] * (self.objective == "vehicles")
