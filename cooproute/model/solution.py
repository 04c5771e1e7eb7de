"""Solutions and results as users see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from cooproute.model.numbers import plain

SOLUTION_FORMAT = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Route:
    """The ids of the nodes that one vehicle serves, in order and without the depot."""

    stops: tuple[str, ...]
    cost: float | None = None
    load: float | None = None


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Routes, with whatever their source claims about them."""

    routes: tuple[Route, ...]
    cost: float | None = None
    cost_precision: float = 0.0  # a file may state the cost to a few decimals only


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a run. Without a feasible solution, `cost` is None and `reason` says why."""

    problem: str
    name: str
    status: Status
    cost: float | None
    bound: float | None
    routes: tuple[Route, ...]
    stopped_by: str
    seconds: float
    seed: int
    found_by: Mapping[str, int] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Give the document that `solution.json` holds."""
        return {
            "format": SOLUTION_FORMAT,
            "problem": self.problem,
            "name": self.name,
            "status": self.status,
            "cost": _number(self.cost),
            "bound": _number(self.bound),
            **({"reason": self.reason} if self.reason else {}),
            "stopped_by": self.stopped_by,
            "seconds": round(self.seconds, 2),
            "seed": self.seed,
            "found_by": dict(self.found_by),
            "options": dict(self.options),
            "routes": [
                {"cost": _number(route.cost), "load": _number(route.load), "stops": [*route.stops]}
                for route in self.routes
            ],
        }


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the checker found. It is true when there are no faults."""

    cost: float
    routes: tuple[Route, ...]  # with the checker's own costs and loads
    faults: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.faults


def _number(value: float | None) -> float | None:
    return None if value is None else plain(value)
