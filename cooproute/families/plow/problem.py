"""Snow plowing, after chapters 3 to 5 of Dussault (2012)."""

import logging
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cooproute.families.plow.grades import grades_from, lacks_plowing_costs, on_a_grade
from cooproute.families.plow.options import MAX_PASSES, MAX_PLOWS, checked_alpha
from cooproute.model.errors import InputError
from cooproute.model.geography import Point
from cooproute.model.problem import Identity, Problem
from cooproute.model.street import Street, refuse_rules
from cooproute.model.streets import StreetProblem
from cooproute.model.turns import TurnCosts, refuse_too_many_turns, turn_penalties
from cooproute.model.validation import amount, flag, rereadable, whole_number

MAX_PLOWINGS = 400_000

_log = logging.getLogger("cooproute")


class PlowProblem(Problem):
    """Streets to be plowed `passes` times each, in any open directions, from one depot.

    A street's `cost` is that of deadheading it, and its `service_cost` that of plowing it. Where
    that is missing it follows from `grades`, one for each street, or from the junctions'
    `elevations`. `passes` is one number, or one for each street. The longest route of at most
    `vehicles` plows is minimised. With `precedence`, a street that needs plowing may only be
    deadheaded once some plow has finished a pass on it.

    Turns cost what `turns` says for three successive junctions, or else what their kind does, by
    `positions`. A route costs its length plus its turns, or with `alpha`, alpha times the one plus
    1 - alpha times the other.
    """

    _family = "plow"

    def __init__(
        self,
        streets: Iterable[Street],
        *,
        depot: Hashable,
        passes: int | Sequence[int] = 2,
        vehicles: int = 1,
        precedence: bool = False,
        grades: Sequence[float | None] | None = None,
        elevations: Mapping[Any, float] | None = None,
        turns: Mapping[tuple[Any, Any, Any], float] | None = None,
        positions: Mapping[Any, tuple[float, float]] | None = None,
        left_turn: float = 0.0,
        right_turn: float = 0.0,
        straight: float = 0.0,
        u_turn: float = 0.0,
        alpha: float | None = None,
        drop_unreachable: bool = False,
        name: str = "",
    ) -> None:
        self.name = name
        self.vehicles = whole_number("vehicles", vehicles, 1, MAX_PLOWS)
        self.precedence = flag("precedence", precedence)
        self.alpha = None if alpha is None else checked_alpha("alpha", alpha)
        given = list(streets)
        if not all(isinstance(street, Street) for street in given):
            raise InputError("streets must be cooproute.Street")
        refuse_rules(given, "plowing")
        counts, grades = _passes(given, rereadable(passes)), rereadable(grades)
        given = [
            street if count else replace(street, required=False)
            for street, count in zip(_graded(given, grades, elevations), counts, strict=True)
        ]
        # The network, with its costs unweighted. It is never solved as it stands.
        self._map = network = StreetProblem(given, depot=depot, turns=turns, positions=positions)
        kinds = zip(TurnCosts._fields, (left_turn, right_turn, straight, u_turn), strict=True)
        if any(costs := TurnCosts(*(amount(kind, cost, inf=True) for kind, cost in kinds))):
            listed = {tuple(network._index[str(name)] for name in turn) for turn in turns or ()}
            derived = turn_penalties(network._ends.tolist(), _headings(network), costs).items()
            network._turns |= {turn: cost for turn, cost in derived if turn not in listed}
        if network._turns:
            refuse_too_many_turns(network._ends.tolist())
        elif alpha is not None:
            raise InputError("alpha weighs length against turns, but no turn has a cost")
        if flag("drop_unreachable", drop_unreachable):
            network._drop_unreachable()
        self.streets, self.ids = network.streets, network.ids
        self._passes = np.where(network._required, counts, 0).astype(np.intp)
        self._dropped = network._dropped

    def __repr__(self) -> str:
        return f"PlowProblem(name={self.name!r}, streets={len(self.streets)})"

    def _task_count(self) -> int:
        return int(self._passes.sum())

    def _distance_rule(self) -> str:
        if self.alpha is not None:
            return "{:g} x street costs + {:g} x turn costs, not rounded".format(*self._weights)
        return f"street costs{' + turn costs' if self._map._turns else ''}, not rounded"

    def _identity(self) -> Identity:
        values, arrays = self._map._identity()
        values += ["plow", self.vehicles, self.precedence, self.alpha]
        return values, [*arrays, self._passes]

    @property
    def _weights(self) -> tuple[float, float]:
        """The weights of length and of turn costs in a route's cost."""
        return (1.0, 1.0) if self.alpha is None else (self.alpha, 1 - self.alpha)


def _headings(network: StreetProblem) -> dict[tuple[int, int], Point] | None:
    if (positions := network._positions) is None:
        return None
    arcs = np.r_[network._ends, network._ends[:, ::-1]]
    steps = (positions[arcs[:, 1]] - positions[arcs[:, 0]]).tolist()
    return {(a, b): (x, y) for (a, b), (x, y) in zip(arcs.tolist(), steps, strict=True)}


def _passes(streets: list[Street], passes: Any) -> list[int]:
    if isinstance(passes, str | Mapping) or not hasattr(passes, "__len__"):
        counts = [whole_number("passes", passes, 1, MAX_PASSES)] * len(streets)
    elif len(passes) != len(streets):
        raise InputError(f"passes has {len(passes)} entries for {len(streets)} streets")
    else:
        counts = [whole_number("passes", count, 0, MAX_PASSES) for count in passes]
    total = sum(count for count, street in zip(counts, streets, strict=True) if street.required)
    if total > MAX_PLOWINGS:
        raise InputError(
            f"{total} passes in all are more than the limit of {MAX_PLOWINGS}; "
            "split the area into districts"
        )
    return counts


def _graded(
    streets: list[Street],
    grades: Sequence[float | None] | None,
    elevations: Mapping[Any, float] | None,
) -> list[Street]:
    if elevations is not None:
        if grades is not None:
            raise InputError("give either grades or elevations, not both")
        grades = grades_from(streets, elevations)
    if grades is None:
        return streets
    if len(grades) != len(streets):
        raise InputError(f"grades has {len(grades)} entries for {len(streets)} streets")
    if not any(map(lacks_plowing_costs, streets)):
        _log.warning("the grades have no effect, since every street has a plowing cost")
    return [on_a_grade(street, grade) for street, grade in zip(streets, grades, strict=True)]
