"""Builds the arrays that the search and the integer programs use from a plowing problem."""

import numpy as np

from cooproute.families.plow.problem import PlowProblem
from cooproute.heuristics.cpls.graph import PlowGraph, turn_arcs
from cooproute.model.arrays import Floats
from cooproute.model.lists import grouped


def plow_graph(problem: PlowProblem) -> PlowGraph:
    network, (by_length, by_turns) = problem._map, problem._weights
    ends = np.r_[network._ends, [[network._depot] * 2]]
    tail, head = ends.ravel(), ends[:, ::-1].ravel()
    depot_loop, arcs, passes = len(tail) - 2, np.arange(len(tail)), np.r_[problem._passes, 0]
    driving = np.r_[_weighted(network._driving.ravel(), by_length), 0, np.inf]
    plowing = np.r_[_weighted(network._serving.ravel(), by_length), np.inf, np.inf]
    plowing[passes[arcs // 2] == 0] = np.inf
    extra = np.where(np.isfinite(plowing), plowing - driving.clip(max=1e300), 1e300)
    first_leaving, leaving = grouped(tail, len(network.ids))
    graph = PlowGraph(
        depot_loop=depot_loop,
        plows=int(max(1, min(problem.vehicles, passes.sum()))),
        precedence=problem.precedence,
        has_turns=False,
        tail=tail,
        head=head,
        opposite=np.where(tail == head, arcs, arcs ^ 1),
        passes=passes,
        costs=np.c_[driving, plowing].ravel(),
        forbidden=np.inf,
        plow_bias=np.sign(extra - extra[arcs ^ 1]).astype(np.intp),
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
        turns = np.where(
            (into == depot_loop) | (onto == depot_loop), 0.0, _weighted(turns, by_turns)
        )
        graph = graph._replace(has_turns=bool(turns.any()), turns=turns)
    costs = np.r_[graph.costs, graph.turns]
    forbidden = 4 * float(costs.sum(where=np.isfinite(costs))) or 1.0
    return graph._replace(
        forbidden=forbidden,
        costs=graph.costs.clip(max=forbidden),
        turns=graph.turns.clip(max=forbidden),
    )


def _weighted(costs: Floats, weight: float) -> Floats:
    """Multiply the finite costs. Infinite ones stay so, even if the weight is 0."""
    return np.where(np.isfinite(costs), weight * costs.clip(max=1e300), np.inf)
