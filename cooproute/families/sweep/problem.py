"""The streets to sweep, with their parking rules and today's signs."""

import logging
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from cooproute.families.sweep.options import PARKING
from cooproute.model.errors import InputError
from cooproute.model.numbers import counted, listed
from cooproute.model.problem import Identity, Problem
from cooproute.model.solution import SIDES
from cooproute.model.street import Street, refuse_rules
from cooproute.model.streets import StreetProblem
from cooproute.model.turns import refuse_too_many_turns
from cooproute.model.validation import flag, one_of, rereadable, whole_number

SWEPT = {
    "both": (True, True),
    "right": (True, False),
    "left": (False, True),
    "none": (False, False),
}
MAX_STREETS = 50_000

T = TypeVar("T")


class SweepProblem(Problem):
    """Sides of streets, which one sweeper serves in their direction of traffic on two days.

    `sides` is `both`, `right`, `left` or `none`, as seen from a street's origin. Where `parking`
    is `one-side`, a sign closes the right side on one day and the left on the other; where it is
    `any`, each may be swept on either day. Both are one value, or one for each street. `signs` has
    for each street the day, 1 or 2, on which its right side is closed today, or None. At most
    `max_changes` of those may change.
    """

    _family = "sweep"

    def __init__(
        self,
        streets: Iterable[Street],
        *,
        depot: Hashable,
        sides: str | Sequence[str] = "both",
        parking: str | Sequence[str] = "one-side",
        signs: Sequence[int | None] | None = None,
        max_changes: int | None = None,
        turns: Mapping[tuple[Any, Any, Any], float] | None = None,
        positions: Mapping[Any, tuple[float, float]] | None = None,
        drop_unreachable: bool = False,
        name: str = "",
    ) -> None:
        self.name, given = name, list(streets)
        if len(given) > MAX_STREETS:
            raise InputError(f"{len(given)} streets are more than the limit of {MAX_STREETS}")
        if not all(isinstance(street, Street) for street in given):
            raise InputError("streets must be cooproute.Street")
        refuse_rules(given, "sweeping")
        swept = _for_each(given, "sides", sides, lambda v: SWEPT[one_of("sides", v, SWEPT)])
        rules = _for_each(given, "parking", parking, lambda v: one_of("parking", v, PARKING))
        days = _for_each(given, "signs", signs, _day)
        given = [
            replace(street, demand=0.0, required=street.required and any(own))
            for street, own in zip(given, swept, strict=True)
        ]
        self._map = network = StreetProblem(given, depot=depot, turns=turns, positions=positions)
        self.streets, self.ids = network.streets, network.ids
        if network._turns:
            refuse_too_many_turns(network._ends.tolist())
        # Indexed by link and side. A one-way street's sides share its direction.
        self._swept = np.array(swept, bool) & network._required[:, None]
        closed = np.isinf(network._serving)
        self._arcs = 2 * np.arange(len(given))[:, None] + np.c_[closed[:, 0], ~closed[:, 1]]
        self._dropped: list[dict[str, Any]] = []
        if flag("drop_unreachable", drop_unreachable):
            self._drop_unreachable()
        self._one_side = (np.array(rules) == "one-side") & self._swept.any(axis=1)
        self._signs = np.array(days, np.intp) * self._one_side  # 0 where there is none
        if idle := sum(day > 0 for day, rule in zip(days, rules, strict=True) if rule == "any"):
            logging.getLogger("cooproute").warning(
                "the sign has no effect on %s with parking any", counted(idle, "street")
            )
        self.max_changes = max_changes
        if max_changes is not None:
            self.max_changes = whole_number("max_changes", max_changes, 0)
            if self._one_side.any() and not self._signs.any():
                raise InputError(
                    "no street has a sign to keep; give today's in a column sign, or by --signs"
                )

    def __repr__(self) -> str:
        return f"SweepProblem(name={self.name!r}, streets={len(self.streets)})"

    def _task_count(self) -> int:
        return int(self._swept.sum())

    def _distance_rule(self) -> str:
        return self._map._distance_rule()

    def _identity(self) -> Identity:
        values, arrays = self._map._identity()
        values += ["sweep", self.max_changes]
        return values, [*arrays, self._swept, self._one_side, self._signs]

    def _side_name(self, link: int, side: int) -> str:
        return f"the {SIDES[side]} side of {self._map._street_name(link)}"

    def _unreachable(self) -> list[list[int]]:
        """List the sides that lie on no round trip from the depot."""
        usable = self._map._network().on_a_round_trip()
        return list(np.argwhere(self._swept & ~usable[self._arcs]).tolist())

    def _drop_unreachable(self) -> None:
        for link, side in (lost := self._unreachable()):
            self._swept[link, side] = False
            origin, destination = (self.ids[end] for end in self._map._ends[link])
            self._dropped.append(
                {"from": origin, "to": destination, "link": link, "side": SIDES[side]}
            )
        if lost:
            logging.getLogger("cooproute").warning(
                "left out %s that no route can sweep: %s",
                counted(len(lost), "side"),
                listed([self._side_name(*side) for side in lost]),
            )


def _for_each(streets: list[Street], name: str, given: Any, read: Callable[[Any], T]) -> list[T]:
    given = rereadable(given)
    if isinstance(given, str | Mapping) or not hasattr(given, "__len__"):
        return [read(given)] * len(streets)
    if len(given) != len(streets):
        raise InputError(f"{name} has {len(given)} entries for {len(streets)} streets")
    return [*map(read, given)]


def _day(sign: object) -> int:
    return 0 if sign is None else whole_number("a sign's day", sign, 1, 2)
