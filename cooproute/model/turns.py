"""Tells left, right, straight and U-turns apart, and prices them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cooproute.model.errors import InputError
from cooproute.model.streets import StreetProblem

STRAIGHT_WITHIN = math.radians(45)
MOST_TURNS = 5_000_000


class TurnCosts(NamedTuple):
    left_turn: float = 0.0
    right_turn: float = 0.0
    straight: float = 0.0
    u_turn: float = 0.0


def priced_turns(problem: StreetProblem, costs: TurnCosts) -> Mapping[tuple[int, ...], float]:
    """Price every turn by its kind. A bend where only two streets meet is no turn."""
    if problem._positions is None and any(costs._replace(u_turn=0)):
        raise InputError(
            "left, right and straight cannot be told apart without the positions of the junctions; "
            "give coordinates, or a table of turns"
        )
    around: list[set[int]] = [set() for _ in problem.ids]
    for a, b in problem._ends.tolist():
        if a != b:  # a loop has no direction that its ends could tell
            around[a].add(b)
            around[b].add(a)
    refuse_too_many_turns(problem)
    places = [] if problem._positions is None else problem._positions.tolist()
    turns: dict[tuple[int, ...], float] = {}
    for via, others in enumerate(around):
        for a in others:
            turns[a, via, a] = costs.u_turn
            for b in others - {a} if places and len(others) > 2 else ():
                turns[a, via, b] = _by_angle(places[a], places[via], places[b], costs)
    return turns


def refuse_too_many_turns(problem: StreetProblem) -> None:
    if (count := int((np.bincount(problem._ends.ravel()) ** 2).sum())) > MOST_TURNS:
        raise InputError(f"the network has {count} turns, more than the limit of {MOST_TURNS}")


def _by_angle(a: list[float], via: list[float], b: list[float], costs: TurnCosts) -> float:
    (x, y), (u, v) = (via[0] - a[0], via[1] - a[1]), (b[0] - via[0], b[1] - via[1])
    angle = math.atan2(x * v - y * u + 0.0, x * u + y * v + 0.0)
    if abs(angle) <= STRAIGHT_WITHIN:
        return costs.straight
    return costs.left_turn if angle > 0 else costs.right_turn
