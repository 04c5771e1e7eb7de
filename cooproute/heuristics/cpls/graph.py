"""A plowing problem as arrays, for the search and the integer programs. The checker has its own.

Direction d of link l is *arc* 2l + d. A *step* is 2 * arc, plus 1 if it plows. One more arc, the
*gate*, is a free loop at the depot that ends a route. A *grand cycle* holds the steps of all the
plows' routes in turn, so it has one gate for each plow and ends with one.
"""

from typing import NamedTuple

import numpy as np

from cooproute.families.plow.problem import PlowProblem
from cooproute.model.arrays import Floats, Indices


class PlowGraph(NamedTuple):
    gate: int
    plows: int
    precedence: bool
    has_turns: bool
    tail: Indices  # the junction where each arc begins
    head: Indices
    opposite: Indices  # what an arc becomes when its cycle is reversed
    passes: Indices  # by link
    costs: Floats  # by step, weighted by alpha
    closed: float  # stands for an infinite cost: more than any detour
    lean: Indices  # by arc: -1 if plowing adds less to driving than on its opposite, 1 if more
    leaving: Indices  # the arcs by their tail: those of junction j begin at first_leaving[j]
    first_leaving: Indices
    slot: Indices  # each arc's place among those with its tail
    first_turn: Indices  # going from arc a onto b costs turns[first_turn[a] + slot[b]]
    turns: Floats

    @property
    def columns(self) -> int:
        """The size of the integer program."""
        return len(self.costs) + len(self.turns) * self.has_turns


def plow_graph(problem: PlowProblem) -> PlowGraph:
    network, (by_length, by_turns) = problem._map, problem._weights
    ends = np.r_[network._ends, [[network._depot] * 2]]
    tail, head = ends.ravel(), ends[:, ::-1].ravel()
    gate, arcs, passes = len(tail) - 2, np.arange(len(tail)), np.r_[problem._passes, 0]
    driving = np.r_[_weighted(network._driving.ravel(), by_length), 0, np.inf]
    plowing = np.r_[_weighted(network._serving.ravel(), by_length), np.inf, np.inf]
    plowing[passes[arcs // 2] == 0] = np.inf
    extra = np.where(np.isfinite(plowing), plowing - driving.clip(max=1e300), 1e300)
    leaving = np.argsort(tail, kind="stable")
    first_leaving = np.searchsorted(tail[leaving], np.arange(len(network.ids) + 1))
    graph = PlowGraph(
        gate=gate,
        plows=int(max(1, min(problem.vehicles, passes.sum()))),
        precedence=problem.precedence,
        has_turns=False,
        tail=tail,
        head=head,
        opposite=np.where(tail == head, arcs, arcs ^ 1),
        passes=passes,
        costs=np.c_[driving, plowing].ravel(),
        closed=np.inf,
        lean=np.sign(extra - extra[arcs ^ 1]).astype(np.intp),
        leaving=leaving,
        first_leaving=first_leaving,
        slot=np.argsort(leaving) - first_leaving[tail],
        first_turn=np.r_[0, np.cumsum(np.diff(first_leaving)[head])],
        turns=np.zeros(0),
    )
    if network._turns:
        into, onto = turn_arcs(graph)
        triples = np.c_[tail[into], head[into], head[onto]].tolist()
        turns = np.array([network._turns.get(tuple(triple), 0.0) for triple in triples])
        turns = np.where((into == gate) | (onto == gate), 0.0, _weighted(turns, by_turns))
        graph = graph._replace(has_turns=bool(turns.any()), turns=turns)
    costs = np.r_[graph.costs, graph.turns]
    closed = 4 * float(costs.sum(where=np.isfinite(costs))) or 1.0
    return graph._replace(
        closed=closed, costs=graph.costs.clip(max=closed), turns=graph.turns.clip(max=closed)
    )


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
    ends = steps == 2 * graph.gate
    return np.asarray(np.cumsum(ends) - ends)


def route_costs(graph: PlowGraph, steps: Indices) -> Floats:
    """Price each route as if no plow waited."""
    return np.bincount(route_numbers(graph, steps), step_costs(graph, steps)).astype(np.float64)


def routes_of(graph: PlowGraph, steps: Indices) -> list[Indices]:
    """Give the steps of each route that plows, without its gate."""
    routes = np.split(steps, np.flatnonzero(steps == 2 * graph.gate) + 1)
    return [route[:-1] for route in routes if (route & 1).any()]


def grand_cycle(graph: PlowGraph, routes: list[Indices]) -> Indices:
    gate = np.array([2 * graph.gate])
    parts = [part for route in routes for part in (route, gate)]
    return np.concatenate([*parts, *[gate] * (graph.plows - len(routes))]).astype(np.intp)


class Framework(NamedTuple):
    """How often each step and each turn is taken, in no order (Dussault's solution framework)."""

    steps: Indices
    turns: Indices  # empty without turn costs


def _weighted(costs: Floats, weight: float) -> Floats:
    return np.where(np.isfinite(costs), weight * costs.clip(max=1e300), np.inf)
