"""Honours restrictions via ways with nothing but forbidden turns, which every family knows.

A vehicle's *state* is the end of its walk, as far back as that could still become a banned path. A
street gets a one-way copy for each state in which it can be driven, beyond the one that it stands
for itself. A junction in its middle tells a copy's turns from the street's.
"""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from cooproute.io.maps.splitting import Cut, distances_along, place_at, split_streets
from cooproute.io.street_file import StreetFile
from cooproute.model.street import street_numbers
from cooproute.model.streets import StreetProblem

State: TypeAlias = tuple[str, ...]  # junctions; the last two are the street being driven


def honour_banned_paths(found: StreetFile) -> None:
    if not found.banned_paths:
        return
    automaton, turns = _Automaton(found), found.turns
    copied = [state for states in automaton.states.values() for state in states[1:]]
    found.banned_paths, found.turns = [], {}
    middles = _copy(found, {state: automaton.links[state[-2:]] for state in copied})
    found.turns = dict(turns)
    for arriving, (_, beyond), following in automaton.turns():
        via = arriving[-1]
        cost = turns.get((arriving[-2], via, beyond), 0.0)
        for state in automaton.states[via, beyond]:
            turn = middles.get(arriving, arriving[-2]), via, middles.get(state, beyond)
            if price := cost if state == following else math.inf:
                found.turns[turn] = price


class _Automaton:
    def __init__(self, found: StreetFile) -> None:
        self._banned, self._forbidden = {*found.banned_paths}, found.turns
        self._junctions = {junction: None for path in found.banned_paths for junction in path[1:-1]}
        self.links: dict[State, int] = {}  # for each open direction at those junctions
        for link, street in enumerate(found.streets):
            ends = str(street.origin), str(street.destination)
            if ends[0] in self._junctions or ends[1] in self._junctions:
                for way, cost in zip((ends, ends[::-1]), street_numbers(street), strict=False):
                    if cost < math.inf:
                        self.links.setdefault(way, link)
        self._leaving = defaultdict[str, list[State]](list)
        for arc in self.links:
            self._leaving[arc[0]].append(arc)
        self.states = {arc: [arc] for arc in self.links}  # the street's own state comes first
        for path in (
            p for p in found.banned_paths if all(arc in self.links for arc in pairwise(p))
        ):
            for state in (path[:length] for length in range(3, len(path))):
                if state not in self.states[state[-2:]]:
                    self.states[state[-2:]].append(state)
        self._prefer_entered_states(_arcs_in_reach(found))

    def turns(self) -> list[tuple[State, State, State | None]]:
        """Give each state, each street that leads on from it, and the state that follows."""
        return [
            (state, onward, self._following(state, onward[1]))
            for arc, states in self.states.items()
            if arc[1] in self._junctions
            for state in states
            for onward in self._leaving[arc[1]]
        ]

    def _following(self, state: State, beyond: str) -> State | None:
        walk = (*state, beyond)
        ends = [walk[start:] for start in range(len(walk) - 1)]
        if self._forbidden.get(
            (state[-2], state[-1], beyond)
        ) == math.inf or not self._banned.isdisjoint(ends):
            return None
        return next(end for end in ends if end in self.states[walk[-2:]])

    def _prefer_entered_states(self, in_reach: set[State]) -> None:
        """Only the street itself can be served, so it stands for a state that traffic gets into."""
        entered = {
            state
            for before, arc, state in self.turns()
            if arc[1] != before[-2] and before[-2:] in in_reach
        }
        for states in self.states.values():
            states.sort(key=lambda state: state not in entered)


def _arcs_in_reach(found: StreetFile) -> set[State]:
    problem = StreetProblem(
        found.streets, depot=found.chosen_depot(), turns=found.turns, capacity=found.any_capacity
    )
    network = problem._network()
    ends = np.c_[network.tails, network.heads][network.on_a_round_trip()]
    return {(problem.ids[tail], problem.ids[head]) for tail, head in ends.tolist()}


def _copy(found: StreetFile, links: dict[State, int]) -> dict[State, str]:
    """Copy each state's link, and give the junctions in their middles."""
    geography = found.geography
    assert geography
    cuts, middles = {}, {}
    for number, (state, link) in enumerate(links.items(), 1):
        street = found.streets[link]
        forward, backward = street_numbers(street)[:2]
        is_forward = str(street.origin) == state[-2]
        copy = replace(
            street,
            cost=forward if is_forward else math.inf,
            reverse_cost=None if is_forward else backward,
            oneway=is_forward,
            required=False,
        )
        found.put_twin(link, copy)
        along = distances_along(geography, link)
        middles[state] = f"between {state[-2]} and {state[-1]} ({number})"
        cuts[len(found.streets) - 1] = [Cut(place_at(along, along[-1] / 2), middles[state])]
    split_streets(found, cuts)
    return middles
