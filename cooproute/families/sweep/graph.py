"""A sweeping problem as arrays, for the search and the bound. The checker does not use it.

The *arcs* are first the street *sides* to sweep, and then the *edges* of the reduced graph, which
may be deadheaded. The nodes are states of the `Network`, so turn costs are included. The days are
numbered 0 and 1.
"""

from typing import NamedTuple

import numpy as np

from cooproute.families.sweep.problem import SweepProblem
from cooproute.families.sweep.reduction import reduced
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.lists import Lists, grouped
from cooproute.model.network import Network

NONE = -1


class SweepGraph(NamedTuple):
    tail: Indices  # by arc
    head: Indices
    cost: Floats
    start: Indices  # by arc: the junction where it begins
    end: Indices
    leaving: Lists  # by node: its arcs
    onward: Lists  # by junction: the arcs that lead to another junction
    touching: Lists  # by junction: twice each incident arc, plus 1 if the arc ends there
    twin: Indices  # by side: the opposite side if that must have the other day, or NONE
    sign: Indices  # by side: its day under today's sign, or NONE; only one of two twins has it
    fixed: Mask  # by side: whether it keeps its default day, by rule or by symmetry
    default_day: Indices  # by side: the day that today's sign gives it, or any valid one
    max_changes: int
    source: int
    sink: int
    dummy_arc: int  # an edge from the sink to the source that no real route takes, or NONE


class StreetMapping(NamedTuple):
    """Maps the nodes and arcs of a `SweepGraph` back to the streets."""

    network: Network
    states: Indices  # by node: its state in the network
    arcs: Indices  # by side: twice its link, plus 1 if it is swept against the link's direction
    is_left: Indices  # by side: 0 for right, 1 for left
    inner: list[list[int]]  # by edge: the states that it passes
    street_costs: Floats  # by arc of the streets: the costs of deadheading and of sweeping


def sweep_graph(problem: SweepProblem) -> tuple[SweepGraph, StreetMapping]:
    network, (links, is_left) = problem._map._network(), np.nonzero(problem._swept)
    arcs, reach = problem._arcs[links, is_left], network.reach()
    required = np.zeros(network.size, bool)
    required[np.r_[network.entries[arcs], network.exits[arcs], network.source, network.sink]] = True
    edges = reduced(network.graph, required, reach[0] & reach[1])
    street_costs = np.c_[problem._map._driving.ravel(), problem._map._serving.ravel()]
    tail, head = np.r_[network.entries[arcs], edges.tail], np.r_[network.exits[arcs], edges.head]
    cost, dummy_arc = np.r_[street_costs[arcs, 1], edges.cost], NONE
    if network.has_turns:  # a costly dummy arc lets the flow balance every schedule
        tail, head, dummy_arc = np.r_[tail, network.sink], np.r_[head, network.source], len(tail)
        cost = np.r_[cost, 10 * cost.sum() + 1]
    states, ends = np.unique(np.r_[network.source, network.sink, tail, head], return_inverse=True)
    junctions = np.arange(network.size)
    if network.has_turns:
        junctions = np.r_[network.tails, network.heads, [problem._map._depot] * 2]
    start, end, count = junctions[tail], junctions[head], len(problem.ids)
    twins = np.flatnonzero((links[:-1] == links[1:]) & problem._one_side[links[1:]])
    twin = np.full(len(arcs), NONE)
    twin[twins], twin[twins + 1] = twins + 1, twins
    signs = problem._signs[links]
    default_day, signed = (signs == 2) ^ is_left, (signs > 0) & ((twin == NONE) | (is_left == 0))
    same_way = (twin != NONE) & (arcs[twin] == arcs)
    graph = SweepGraph(
        tail=ends[2 : 2 + len(tail)].copy(),
        head=ends[2 + len(tail) :].copy(),
        cost=cost,
        start=start,
        end=end,
        leaving=grouped(ends[2 : 2 + len(tail)], len(states)),
        onward=grouped(np.where(start == end, count, start), count),
        touching=grouped(np.c_[start, end].ravel(), count),
        twin=twin,
        sign=np.where(signed, default_day, NONE),
        fixed=same_way | ((signs > 0) & (problem.max_changes == 0)),
        default_day=default_day,
        max_changes=len(arcs) if problem.max_changes is None else problem.max_changes,
        source=int(ends[0]),
        sink=int(ends[1]),
        dummy_arc=dummy_arc,
    )
    return graph, StreetMapping(network, states, arcs, is_left, edges.inner, street_costs)
