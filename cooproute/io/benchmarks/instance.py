"""What a benchmark file of stops says, before the options are applied to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cooproute.model.fleet.vehicle import Vehicle

MAX_VEHICLES = 1_000_000  # of one type, which is more than any solution can use


@dataclass(kw_only=True)
class Instance:
    path: Path
    keywords: dict[str, Any]  # those of a `NodeProblem`; the rounding is the format's convention
    fleet: list[Vehicle] | None = None  # None if the keywords say all about the vehicles
    numbers: list[Sequence[int]] | None = None  # of each type's vehicles, if the file lists them
    cost_scale: float = 1.0  # published solutions may multiply their cost by this
    notes: list[str] = field(default_factory=list)


def number_vehicles(counts: Sequence[int | None]) -> list[Sequence[int]]:
    """Number the vehicles from 1, type after type. Unlimited types come last, and take turns."""
    numbers: dict[int, Sequence[int]] = {}
    first = 1
    for kind, count in enumerate(counts):
        if count is not None:
            numbers[kind] = range(first, first + min(count, MAX_VEHICLES))
            first += len(numbers[kind])
    unlimited = [kind for kind, count in enumerate(counts) if count is None]
    for turn, kind in enumerate(unlimited):
        numbers[kind] = range(first + turn, first + len(unlimited) * MAX_VEHICLES, len(unlimited))
    return [numbers[kind] for kind in range(len(counts))]
