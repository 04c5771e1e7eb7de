"""What every street reader finds in its file, and how the user's options change that."""

import logging
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from cooproute.io.files.text import bare_name
from cooproute.io.places import Places
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.numbers import counted
from cooproute.model.objective import Objective
from cooproute.model.options import Overrides
from cooproute.model.street import Street
from cooproute.model.streets import StreetProblem


@dataclass
class StreetFile:
    path: Path
    name: str = ""
    streets: list[Street] = field(default_factory=list)
    stops: dict[str, float] = field(default_factory=dict)
    turns: dict[tuple[str, str, str], float] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    depot: str | None = None
    capacity: float | None = None
    vehicles: int | None = None
    fixed_cost: float = 0.0
    notes: list[str] = field(default_factory=list)
    places: Places = field(default_factory=Places)
    geography: Geography | None = None
    is_map: bool = False
    classes: Collection[str] | None = None  # the road classes served, if the reader chose by them
    rows: list[int] = field(default_factory=list)  # each street's in its table, unless the same

    @property
    def title(self) -> str:
        return self.name or bare_name(self.path)

    @property
    def any_capacity(self) -> float | None:
        """One that suits the demands, for a problem that is only looked at."""
        return math.inf if any(s.demand and s.required for s in self.streets) else None

    def note_counts(self, counts: Mapping[str, int]) -> None:
        """Each phrase has * for the plural's s."""
        self.notes += [
            f"{n} {phrase.replace('*', 's' * (n > 1), 1)}" for phrase, n in counts.items()
        ]

    def put(self, link: int, street: Street, shape: Floats, length: float, *, beside: bool) -> None:
        """Replace a street of the map, or add one that stems from it."""
        assert self.geography
        if beside:
            self.put_twin(link, street)
            link = -1
        self.streets[link], self.geography.shapes[link] = street, shape
        if self.geography.lengths:
            self.geography.lengths[link] = length

    def put_twin(self, link: int, street: Street) -> None:
        self.rows = self.rows or list(range(len(self.streets)))
        self.rows.append(self.rows[link])
        self.streets.append(street)
        if geography := self.geography:
            geography.shapes.append(geography.shapes[link])
            geography.lengths += geography.lengths[link : link + 1]

    def problem(self, overrides: Overrides) -> StreetProblem:
        capacity = overrides.capacity or self.capacity
        self._note_idle(overrides)
        depot = self.chosen_depot()
        for note in self.notes:
            logging.getLogger("cooproute").warning("%s: %s", self.path, note)
        try:
            problem = StreetProblem(
                self.streets,
                name=self.title,
                depot=depot,
                stops=self.stops,
                turns=self.turns,
                positions=self._plane_positions(),
                capacity=capacity,
                vehicles=overrides.vehicles or self.vehicles,
                max_length=overrides.max_length,
                fixed_cost=self.fixed_cost
                if overrides.fixed_cost is None
                else overrides.fixed_cost,
                objective=cast(Objective, overrides.objective),
                drop_unreachable=overrides.drop_unreachable,
            )
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        problem._options, problem._geography = overrides.given(), self.geography
        return problem

    def _plane_positions(self) -> dict[str, Any] | None:
        if (geography := self.geography) is None:
            return None
        return dict(
            zip(geography.points, geography.plane([*geography.points.values()]), strict=True)
        )

    def chosen_depot(self) -> str:
        if (depot := self.depot) is None:
            depot = str(next((s for s in self.streets if s.required), self.streets[0]).origin)
            self.notes.append(f"no depot is given, so it is {depot}; choose another with --depot")
        return depot

    def _note_idle(self, overrides: Overrides) -> None:
        """Say what was given but has no effect."""
        if overrides.rounding not in ("auto", "none"):
            self.notes.append("the rounding option has no effect: given costs are never rounded")
        if idle := sum(1 for street in self.streets if street.demand and not street.required):
            self.notes.append(f"the demand of {counted(idle, 'optional street')} is not collected")
