"""A plowing problem as arrays, for the search and the integer programs. The checker has its own.

Direction d of link l is *arc* 2l + d. A *step* is 2 * arc, plus 1 if it plows. One more arc, the
*gate*, is a free loop at the depot that ends a route. A *grand cycle* holds the steps of all the
plows' routes in turn, so it has one gate for each plow and ends with one.
"""

from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Indices


class PlowGraph(NamedTuple):
    depot_loop: int
    plows: int
    precedence: bool
    has_turns: bool
    tail: Indices  # the junction where each arc begins
    head: Indices
    opposite: Indices  # what an arc becomes when its cycle is reversed
    passes: Indices  # by link
    costs: Floats  # by step, weighted by alpha
    forbidden: float  # stands for an infinite cost: more than any detour
    plow_bias: Indices  # by arc: -1 if plowing adds less to driving than on its opposite, 1 if more
    leaving: Indices  # the arcs by their tail: those of junction j begin at first_leaving[j]
    first_leaving: Indices
    slot: Indices  # each arc's place among those with its tail
    first_turn: Indices  # going from arc a onto b costs turns[first_turn[a] + slot[b]]
    turns: Floats

    @property
    def columns(self) -> int:
        """The size of the integer program."""
        return len(self.costs) + len(self.turns) * self.has_turns


def turn_arcs(graph: PlowGraph) -> tuple[Indices, Indices]:
    """Give the two arcs of each turn."""
    into = np.repeat(np.arange(len(graph.tail)), np.diff(graph.first_turn))
    slots = np.arange(len(into)) - graph.first_turn[into]
    return into, graph.leaving[graph.first_leaving[graph.head[into]] + slots]


def step_costs(graph: PlowGraph, steps: Indices) -> Floats:
    """Price each step of a grand cycle, with the turn onto it."""
    costs = graph.costs[steps]
    if graph.has_turns:
        costs += graph.turns[graph.first_turn[np.roll(steps, 1) // 2] + graph.slot[steps // 2]]
    return costs


def route_numbers(graph: PlowGraph, steps: Indices) -> Indices:
    ends = steps == 2 * graph.depot_loop
    return np.asarray(np.cumsum(ends) - ends)


def route_costs(graph: PlowGraph, steps: Indices) -> Floats:
    """Price each route as if no plow waited."""
    return np.bincount(route_numbers(graph, steps), step_costs(graph, steps)).astype(np.float64)


def routes_of(graph: PlowGraph, steps: Indices) -> list[Indices]:
    """Give the steps of each route that plows, without its gate."""
    routes = np.split(steps, np.flatnonzero(steps == 2 * graph.depot_loop) + 1)
    return [route[:-1] for route in routes if (route & 1).any()]


def grand_cycle(graph: PlowGraph, routes: list[Indices]) -> Indices:
    depot_loop = np.array([2 * graph.depot_loop])
    parts = [part for route in routes for part in (route, depot_loop)]
    return np.concatenate([*parts, *[depot_loop] * (graph.plows - len(routes))]).astype(np.intp)


class Framework(NamedTuple):
    """How often each step and each turn is taken, in no order (Dussault's solution framework)."""

    steps: Indices
    turns: Indices  # empty without turn costs
