"""The options that change a problem as it is read."""

import math
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, get_args

from cooproute.model.nodes import Rounding
from cooproute.model.numbers import plain
from cooproute.model.objective import Objective
from cooproute.model.plowing import MOST_PASSES, MOST_PLOWS, checked_alpha
from cooproute.model.turns import TurnCosts
from cooproute.model.validation import amount, flag, limit, one_of, whole_number

_INFINITY = 1e300  # as JSON, which has none, holds it


@dataclass(frozen=True, kw_only=True)
class _Options:
    def given(self) -> dict[str, Any]:
        """List the options that are set, as JSON can hold them."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: _storable(value) for field, value in values if value != field.default}


@dataclass(frozen=True, kw_only=True)
class Overrides(_Options):
    vehicles: int | None = None
    capacity: float | None = None
    max_length: float | None = None
    fixed_cost: float | None = None
    depot: str | None = None
    objective: str = "total"
    rounding: str = "auto"
    drop_unreachable: bool = False

    def __post_init__(self) -> None:
        one_of("rounding", self.rounding, ("auto", *get_args(Rounding)))
        one_of("objective", self.objective, get_args(Objective))
        flag("drop_unreachable", self.drop_unreachable)
        if self.vehicles is not None:
            whole_number("vehicles", self.vehicles, 1)
        limit("capacity", self.capacity)
        limit("max_length", self.max_length)
        if self.fixed_cost is not None:
            amount("fixed_cost", self.fixed_cost)


@dataclass(frozen=True, kw_only=True)
class PlowOverrides(_Options):
    vehicles: int | None = None
    depot: str | None = None
    drop_unreachable: bool = False
    passes: int | None = None
    precedence: bool = False
    junctions: str | None = None  # the path of a table, as is `turns`
    left_turn: float | None = None
    right_turn: float | None = None
    straight: float | None = None
    u_turn: float | None = None
    turns: str | None = None
    alpha: float | None = None

    def __post_init__(self) -> None:
        for name, most in (("vehicles", MOST_PLOWS), ("passes", MOST_PASSES)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), 1, most)
        if self.alpha is not None:
            checked_alpha(self.alpha)
        self.turn_costs()

    @property
    def tells_turns_apart(self) -> bool:
        return bool(self.left_turn or self.right_turn or self.straight)

    def turn_costs(self) -> dict[str, Any]:
        costs = {kind: getattr(self, kind) for kind in TurnCosts._fields}
        return {
            kind: math.inf if cost == _INFINITY else amount(kind, cost, inf=True)
            for kind, cost in costs.items()
            if cost is not None
        }


def _storable(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    number = min(float(value), _INFINITY)
    return plain(number) if number.is_integer() else number
