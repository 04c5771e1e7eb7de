"""The options that change a problem as it is read."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, get_args

from cooproute.model.nodes import Rounding
from cooproute.model.numbers import plain
from cooproute.model.objective import Objective
from cooproute.model.validation import amount, flag, limit, one_of, whole_number


@dataclass(frozen=True, kw_only=True)
class Overrides:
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

    def given(self) -> dict[str, Any]:
        """List the options that are set, as JSON can hold them."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: _storable(value) for field, value in values if value != field.default}


def _storable(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, Real):
        return value
    number = min(float(value), 1e300)  # JSON has no infinity
    return plain(number) if number.is_integer() else number
