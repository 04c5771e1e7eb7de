"""What every street reader finds in its file, and how the user's options change that."""

import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from cooproute.model.errors import InputError
from cooproute.model.numbers import counted
from cooproute.model.objective import Objective
from cooproute.model.overrides import Overrides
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

    def problem(self, overrides: Overrides) -> StreetProblem:
        if not self.streets:
            raise InputError(f"{self.path}: there are no streets")
        capacity = overrides.capacity or self.capacity
        self._note_idle(overrides)
        depot = self.chosen_depot(overrides.depot)
        for note in self.notes:
            logging.getLogger("cooproute").warning("%s: %s", self.path, note)
        try:
            problem = StreetProblem(
                self.streets,
                name=self.name or self.path.stem,
                depot=depot,
                stops=self.stops,
                turns=self.turns,
                positions=self.positions,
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
        problem._options = overrides.given()
        return problem

    def chosen_depot(self, asked: str | None) -> str:
        if (depot := self.depot if asked is None else asked) is None:
            depot = str(next((s for s in self.streets if s.required), self.streets[0]).origin)
            self.notes.append(f"no depot is given, so it is {depot}; choose another with --depot")
        return depot

    def _note_idle(self, overrides: Overrides) -> None:
        """Say what was given but has no effect."""
        if overrides.rounding not in ("auto", "none"):
            self.notes.append("the rounding option has no effect: given costs are never rounded")
        if idle := sum(1 for street in self.streets if street.demand and not street.required):
            self.notes.append(f"the demand of {counted(idle, 'optional street')} is not collected")
