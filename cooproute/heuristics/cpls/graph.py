"""A plowing problem as arrays, for the search and the integer programs.

Direction d of link l is *arc* 2l + d. A *step* is 2 * arc, plus 1 if it plows, so `step >> 1` is
its arc and `step >> 2` its link. One more arc, `depot_loop`, is a loop of cost 0 at the depot that
marks the end of a route. Dussault's *grand cycle* holds the steps of all the routes in turn, so it
has one depot loop for each plow, and ends with one.
"""

from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Indices


class PlowGraph(NamedTuple):
    depot_loop: int
    plows: int
    precedence: bool
    has_turns: bool
    tail: Indices  # by arc: the junction where it begins
    head: Indices
    opposite: Indices  # by arc: the arc that replaces it when a cycle is reversed
    passes: Indices  # by link
    costs: Floats  # by step, weighted by alpha
    forbidden: float  # a finite stand-in for an infinite cost, larger than any detour
    # By arc: -1 if the extra cost of plowing over deadheading is lower than in the opposite
    # direction, 1 if it is higher, and otherwise 0.
    plow_bias: Indices
    leaving: Indices  # the arcs, sorted by tail; junction j's begin at first_leaving[j]
    first_leaving: Indices
    slot: Indices  # by arc: its index among the arcs that leave its tail
    first_turn: Indices  # going from arc a onto b costs turns[first_turn[a] + slot[b]]
    turns: Floats

    @property
    def columns(self) -> int:
        """The number of columns of the integer program."""
        return len(self.costs) + len(self.turns) * self.has_turns


def turn_arcs(graph: PlowGraph) -> tuple[Indices, Indices]:
    """Give for each turn the arc that it leaves and the arc that it enters."""
    into = np.repeat(np.arange(len(graph.tail)), np.diff(graph.first_turn))
    slots = np.arange(len(into)) - graph.first_turn[into]
    return into, graph.leaving[graph.first_leaving[graph.head[into]] + slots]


def step_costs(graph: PlowGraph, steps: Indices) -> Floats:
    """Give the cost of each step of a grand cycle, including the turn onto it."""
    costs = graph.costs[steps]
    if graph.has_turns:
        costs += graph.turns[graph.first_turn[np.roll(steps, 1) // 2] + graph.slot[steps // 2]]
    return costs


def route_numbers(graph: PlowGraph, steps: Indices) -> Indices:
    """Give the route to which each step of a grand cycle belongs."""
    ends = steps == 2 * graph.depot_loop
    return np.asarray(np.cumsum(ends) - ends)


def route_costs(graph: PlowGraph, steps: Indices) -> Floats:
    """Give the cost of each route, without any waiting."""
    return np.bincount(route_numbers(graph, steps), step_costs(graph, steps)).astype(np.float64)


def routes_of(graph: PlowGraph, steps: Indices) -> list[Indices]:
    """Give the steps of each route that plows something, without its depot loop."""
    routes = np.split(steps, np.flatnonzero(steps == 2 * graph.depot_loop) + 1)
    return [route[:-1] for route in routes if (route & 1).any()]


def grand_cycle(graph: PlowGraph, routes: list[Indices]) -> Indices:
    """Join routes into a grand cycle, with an empty route for each plow that has none."""
    depot_loop = np.array([2 * graph.depot_loop])
    parts = [part for route in routes for part in (route, depot_loop)]
    return np.concatenate([*parts, *[depot_loop] * (graph.plows - len(routes))]).astype(np.intp)


class Framework(NamedTuple):
    """How often each step and each turn is taken, in no order (Dussault's solution framework)."""

    steps: Indices
    turns: Indices  # empty without turn costs
