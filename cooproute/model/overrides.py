"""The options that change a problem as it is read."""

from dataclasses import dataclass
from typing import Any, get_args

from cooproute.model.nodes import Rounding
from cooproute.model.numbers import plain
from cooproute.model.validation import one_of, positive_number, whole_number


@dataclass(frozen=True, kw_only=True)
class Overrides:
    vehicles: int | None = None
    capacity: float | None = None
    depot: str | None = None
    rounding: str = "auto"

    def __post_init__(self) -> None:
        one_of("rounding", self.rounding, ("auto", *get_args(Rounding)))
        if self.vehicles is not None:
            whole_number("vehicles", self.vehicles, 1)
        if self.capacity is not None:
            positive_number("capacity", self.capacity)

    def given(self) -> dict[str, Any]:
        """List the options that are set, as JSON can hold them."""
        capacity = None if self.capacity is None else plain(min(self.capacity, 1e300))
        options = {
            "vehicles": None if self.vehicles is None else int(self.vehicles),
            "capacity": capacity,
            "depot": self.depot,
            "rounding": None if self.rounding == "auto" else self.rounding,
        }
        return {name: value for name, value in options.items() if value is not None}
