"""The options that change a problem as it is read."""

import math
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, get_args

from cooproute.families.billing.problem import MAX_DAYS, checked_limits
from cooproute.families.consistent.problem import checked_speed
from cooproute.families.plow.problem import MAX_PASSES, MAX_PLOWS, checked_alpha
from cooproute.families.snow.entries import MAX_TIME
from cooproute.families.snow.objective import weights_of
from cooproute.families.snow.problem import MAX_VEHICLES
from cooproute.families.sweep.problem import PARKING
from cooproute.model.errors import InputError
from cooproute.model.nodes import Rounding
from cooproute.model.numbers import plain
from cooproute.model.objective import Objective
from cooproute.model.turns import TurnCosts
from cooproute.model.validation import amount, flag, limit, one_of, whole_number

_INFINITY = 1e300  # as JSON, which has none, holds it


@dataclass(frozen=True, kw_only=True)
class StreetOptions:
    """Those of every problem on streets. Tables are named by their paths."""

    SIDES: ClassVar[tuple[str, ...]] = ("one", "both")

    vehicles: int | None = None
    depot: str | None = None
    drop_unreachable: bool = False
    roads: str | None = None
    area: str | None = None
    sides: str | None = None
    junctions: str | None = None
    left_turn: float | None = None
    right_turn: float | None = None
    straight: float | None = None
    u_turn: float | None = None
    turns: str | None = None

    def __post_init__(self) -> None:
        flag("drop_unreachable", self.drop_unreachable)
        if self.sides is not None:
            one_of("sides", self.sides, self.SIDES)
        self.turn_costs()

    def given(self) -> dict[str, Any]:
        """List the options that are set, as JSON can hold them."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: _storable(value) for field, value in values if value != field.default}

    def turn_costs(self) -> dict[str, Any]:
        costs = {kind: getattr(self, kind) for kind in TurnCosts._fields}
        return {
            kind: math.inf if cost == _INFINITY else amount(kind, cost, inf=True)
            for kind, cost in costs.items()
            if cost is not None
        }


@dataclass(frozen=True, kw_only=True)
class Overrides(StreetOptions):
    capacity: float | None = None
    max_length: float | None = None
    fixed_cost: float | None = None
    objective: str = "total"
    rounding: str = "auto"
    stops: str | None = None
    matrix: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("rounding", self.rounding, ("auto", *get_args(Rounding)))
        one_of("objective", self.objective, get_args(Objective))
        if self.vehicles is not None:
            whole_number("vehicles", self.vehicles, 1)
        limit("capacity", self.capacity)
        limit("max_length", self.max_length)
        if self.fixed_cost is not None:
            amount("fixed_cost", self.fixed_cost)

    def refuse_street_options(self, path: object, but: tuple[str, ...] = ()) -> None:
        foreign = ("roads", "area", "sides", "junctions", *TurnCosts._fields, "turns", "stops")
        for name in (*foreign, "matrix"):
            if getattr(self, name) is not None and name not in but:
                needed = "a table of stops" if name == "matrix" else "streets"
                raise InputError(f"{path}: --{name.replace('_', '-')} applies only to {needed}")


@dataclass(frozen=True, kw_only=True)
class ConsistentOverrides(Overrides):
    max_spread: float | None = None
    speed: float | None = None
    template: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_speed(self.speed)
        self.spread()

    def spread(self) -> float:
        unlimited = self.max_spread is None or self.max_spread == _INFINITY
        return math.inf if unlimited else amount("max_spread", self.max_spread, inf=True)


@dataclass(frozen=True, kw_only=True)
class BillingOverrides(Overrides):
    max_shift: int | None = None
    days: int | None = None
    min_stops: int | None = None
    max_stops: int | None = None
    min_length: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_limits(self.min_stops, self.max_stops, self.min_length, self.max_length)
        if self.max_shift is not None:
            whole_number("max_shift", self.max_shift, 1)
        if self.days is not None:
            whole_number("days", self.days, 2, MAX_DAYS)


@dataclass(frozen=True, kw_only=True)
class PlowOverrides(StreetOptions):
    passes: int | None = None
    precedence: bool = False
    alpha: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, most in (("vehicles", MAX_PLOWS), ("passes", MAX_PASSES)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 1, most)
        if self.alpha is not None:
            checked_alpha(self.alpha)


@dataclass(frozen=True, kw_only=True)
class SnowOverrides(StreetOptions):
    fleet: str | None = None
    objective: str | None = None
    deadline: float | None = None
    priorities: str | None = None
    period: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.vehicles is not None and self.fleet is not None:
            raise InputError("give either a number of vehicles or a fleet, not both")
        for name, most in (("vehicles", MAX_VEHICLES), ("period", MAX_TIME)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 1, most)
        if self.objective is not None:
            weights_of(self.objective)
        if self.priorities is not None:
            one_of("priorities", self.priorities, ("strict", "weighted", "none"))
        limit("deadline", self.deadline)


@dataclass(frozen=True, kw_only=True)
class SweepOverrides(StreetOptions):
    SIDES = ("both", "right", "left")

    parking: str | None = None
    signs: str | None = None
    keep_signs: bool = False
    max_changes: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.parking is not None:
            one_of("parking", self.parking, PARKING)
        if self.max_changes is not None:
            whole_number("max_changes", self.max_changes, 0)
        if flag("keep_signs", self.keep_signs) and self.max_changes:
            raise InputError("either keep the signs or allow changes, not both")


def _storable(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    number = min(float(value), _INFINITY)
    return plain(number) if number.is_integer() else number
