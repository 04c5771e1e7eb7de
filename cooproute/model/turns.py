"""Classifies turns as left, right, straight or U-turns, and gives each its penalty."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from cooproute.model.errors import InputError
from cooproute.model.geography import Point

STRAIGHT_WITHIN = math.radians(45)
MAX_TURNS = 5_000_000

Junction = TypeVar("Junction", bound=Hashable)


class TurnCosts(NamedTuple):
    left_turn: float = 0.0
    right_turn: float = 0.0
    straight: float = 0.0
    u_turn: float = 0.0


def turn_penalties(
    links: Sequence[Sequence[Junction]],
    headings: Mapping[tuple[Junction, Junction], Point] | None,
    costs: TurnCosts,
) -> dict[tuple[Junction, Junction, Junction], float]:
    """Give each turn the penalty of its kind. A bend where only two streets meet is no turn.

    `headings` gives the direction in which one leaves a junction for each of its neighbours.
    """
    if headings is None and any(costs._replace(u_turn=0)):
        raise InputError(
            "left, right and straight cannot be told apart without the positions of the junctions; "
            "give coordinates, or a table of turns"
        )
    refuse_too_many_turns(links)
    around: dict[Junction, dict[Junction, None]] = {}
    for a, b in links:
        if a != b:  # a loop's ends cannot tell which way round it is driven
            around.setdefault(a, {})[b] = around.setdefault(b, {})[a] = None
    turns = {}
    for via, others in around.items():
        for a in others:
            for b in others if headings and len(others) > 2 else ():
                assert headings
                turns[a, via, b] = _by_angle(turn_angle(headings[via, a], headings[via, b]), costs)
            turns[a, via, a] = costs.u_turn
    return {turn: cost for turn, cost in turns.items() if cost}


def refuse_too_many_turns(links: Iterable[Sequence[Hashable]]) -> None:
    degrees = Counter(end for ends in links for end in ends)
    if (count := sum(degree**2 for degree in degrees.values())) > MAX_TURNS:
        raise InputError(f"the network has {count} turns, more than the limit of {MAX_TURNS}")


def turn_angle(back: Point, onward: Point) -> float:
    """Give the angle of a turn, positive to the left. Both headings lead out of the junction."""
    (x, y), (u, v) = (-back[0], -back[1]), onward
    return math.atan2(x * v - y * u + 0.0, x * u + y * v + 0.0)


def _by_angle(angle: float, costs: TurnCosts) -> float:
    if abs(angle) <= STRAIGHT_WITHIN:
        return costs.straight
    return costs.left_turn if angle > 0 else costs.right_turn
