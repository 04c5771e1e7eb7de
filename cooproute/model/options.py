"""Declares options. The command, the config file and the stored options follow from these.

Importing this does not import NumPy, so that `--help` stays quick.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, dataclass_transform, get_args

from cooproute.model.numbers import plain
from cooproute.model.validation import amount, flag, limit, one_of, whole_number

STORED_INFINITY = 1e300  # JSON has no infinity, so this is stored in its place

Check: TypeAlias = Callable[[str, Any], object]


class Option(NamedTuple):
    """How one option is shown in `--help`, and how its value is checked and stored.

    A `list` is stored as text with commas. A `file` is stored as an absolute path, so that
    `check` finds it from any folder. An `area` is a file unless it is four numbers.
    """

    panel: str
    help: str
    metavar: str | None = None
    check: Check | None = None
    form: Literal["value", "list", "file", "area"] = "value"


@dataclass_transform(kw_only_default=True)
@dataclass(eq=False, repr=False)
class Options:
    """A set of options. A subclass declares each as a field of type `Annotated[T, Option(...)]`."""

    def __init_subclass__(cls) -> None:
        # Every command makes all these classes as it starts. Each method or docstring that
        # `dataclass` had to generate would slow that.
        cls.__doc__ = cls.__doc__ or cls.__name__
        dataclass(cls, kw_only=True, eq=False, repr=False)

    def __post_init__(self) -> None:
        for name, (kind, option) in self.declared().items():
            check = flag if kind is bool else option.check
            if check and (value := getattr(self, name)) is not None:
                check(name, value)

    @classmethod
    def declared(cls) -> dict[str, tuple[Any, Option]]:
        """Give each option's type and declaration. A subclass's own options come first."""
        hints = {field.name: get_args(field.type) for field in fields(cls)}
        names = (name for base in cls.__mro__ for name in getattr(base, "__annotations__", ()))
        return {name: hints[name] for name in names}

    def given(self) -> dict[str, Any]:
        """List the options that differ from their defaults, as JSON can hold them."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: _storable(value) for field, value in values if value != field.default}


def as_flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def whole(least: int, most: int = 2**63 - 1) -> Check:
    return partial(whole_number, least=least, most=most)


def choice(*words: str) -> Check:
    return partial(one_of, choices=words)


def amount_or_inf(name: str, value: object) -> float:
    return math.inf if value == STORED_INFINITY else amount(name, value, inf=True)


def _storable(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    number = min(float(value), STORED_INFINITY)
    return plain(number) if number.is_integer() else number


# The options that several families have.

Vehicles = Annotated[int | None, Option("Problem", "Use at most this many routes.", "K", whole(1))]
Capacity = Annotated[
    float | None, Option("Problem", "A vehicle's capacity, in place of the file's.", "Q", limit)
]
MaxLength = Annotated[float | None, Option("Problem", "Limit a route's length.", "L", limit)]
Depot = Annotated[
    str | None,
    Option("Problem", "A node's id, or a position such as 15.60,48.41.", "ID|LON,LAT", form="list"),
]
Matrix = Annotated[
    str | None, Option("Problem", "The distances for a table of stops.", "FILE", form="file")
]
RoundingRule = Annotated[
    str,
    Option(
        "Problem",
        "auto, nearest, none, down or up. By default, auto: EUC_2D is rounded to the nearest "
        "integer if no coordinate has a decimal point. A matrix is never rounded.",
        "RULE",
        choice("auto", "none", "nearest", "down", "up"),
    ),
]
Sides = Annotated[
    str | None,
    Option("Streets", "Serve a street once, or each side.", "one|both", choice("one", "both")),
]


def _turn_cost(turn: str) -> Option:
    return Option("Turns", f"Cost of {turn}; inf forbids it.", "COST", amount_or_inf)


class ReadingOptions(Options):
    """The options of every problem that can be read from a table or a layer."""

    columns: Annotated[
        str | None,
        Option(
            "Reading",
            "Say which header holds what, as in demand=Kilos,id=Ref. ignore=HEADER skips a column.",
            "NAME=HEADER,...",
            form="list",
        ),
    ] = None
    layer: Annotated[
        str | None,
        Option(
            "Reading",
            "The layers or sheets to read, where a file has several.",
            "LIST",
            form="list",
        ),
    ] = None


class StreetOptions(ReadingOptions):
    """The options of every problem on streets."""

    oneway_codes: Annotated[
        str | None,
        Option(
            "Reading",
            "Say what the codes in the column oneway mean, as in both=1,forward=2,backward=3.",
            "MEANING=CODE,...",
            form="list",
        ),
    ] = None
    tolerance: Annotated[
        float | None,
        Option(
            "Reading",
            "Join a layer's line to another that it ends this near to. By default 0.5 m.",
            "METRES",
            amount,
        ),
    ] = None
    max_snap: Annotated[
        float | None,
        Option(
            "Reading",
            "Refuse a stop or a depot that is farther from any street. By default 2000 m.",
            "METRES",
            amount_or_inf,
        ),
    ] = None
    depot: Depot = None
    drop_unreachable: Annotated[
        bool, Option("Problem", "Leave out streets and stops that no route can serve.")
    ] = False
    roads: Annotated[
        str | None,
        Option(
            "Streets", "The classes to serve, such as residential,service.", "LIST", form="list"
        ),
    ] = None
    area: Annotated[
        str | None,
        Option(
            "Streets", "Serve only within a box or a GeoJSON polygon.", "W,S,E,N|FILE", form="area"
        ),
    ] = None
    junctions: Annotated[
        str | None,
        Option("Streets", "A table of id, x, y (or lon, lat) and elevation.", "FILE", form="file"),
    ] = None
    left_turn: Annotated[float | None, _turn_cost("a left turn")] = None
    right_turn: Annotated[float | None, _turn_cost("a right turn")] = None
    straight: Annotated[float | None, _turn_cost("going straight across a junction")] = None
    u_turn: Annotated[float | None, _turn_cost("a U-turn, which needs no coordinates")] = None
    turns: Annotated[
        str | None, Option("Turns", "A table of from, via, to and cost.", "FILE", form="file")
    ] = None

    def turn_costs(self) -> dict[str, float]:
        costs = {
            name: getattr(self, name) for name in ("left_turn", "right_turn", "straight", "u_turn")
        }
        return {name: amount_or_inf(name, cost) for name, cost in costs.items() if cost is not None}
