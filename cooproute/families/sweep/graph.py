"""A sweeping problem as arrays, for the search and the bound. The checker does not use it.

Its *arcs* are the sides to sweep, and then the edges of the reduced graph that may be deadheaded.
Its nodes are states of the `Network`, so they know of turns.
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
    start: Indices  # the junctions, by arc
    end: Indices
    leaving: Lists  # arcs, by node
    onward: Lists  # arcs that lead to another junction, by junction
    touching: Lists  # twice the arc, plus 1 if it ends there, by junction
    twin: Indices  # by side: the one that must have the other day
    sign: Indices  # by side: its day today, from 0; given for one of two twins
    fixed: Mask  # by side: it keeps the day `default_day`, by rule or because nothing would change
    default_day: Indices
    max_changes: int
    source: int
    sink: int
    dummy_arc: int  # an edge from the sink to the source that no true route takes, or NONE


class StreetMapping(NamedTuple):
    """Relates a town to the streets."""

    network: Network
    states: Indices  # by node
    arcs: Indices  # by side: twice its link, plus 1 against the link
    hands: Indices  # by side: 0 for right, 1 for left
    inner: list[list[int]]  # by edge: the states that it passes
    street_costs: Floats  # by link's arc, for driving and for sweeping


def sweep_graph(problem: SweepProblem) -> tuple[SweepGraph, StreetMapping]:
    network, (links, hands) = problem._map._network(), np.nonzero(problem._swept)
    arcs, reach = problem._arcs[links, hands], network.reach()
    required = np.zeros(network.size, bool)
    required[np.r_[network.entries[arcs], network.exits[arcs], network.source, network.sink]] = True
    edges = reduced(network.graph, required, reach[0] & reach[1])
    street_costs = np.c_[problem._map._driving.ravel(), problem._map._serving.ravel()]
    tail, head = np.r_[network.entries[arcs], edges.tail], np.r_[network.exits[arcs], edges.head]
    cost, dummy_arc = np.r_[street_costs[arcs, 1], edges.cost], NONE
    if network.has_turns:  # the gate lets every schedule be balanced, if only at a price
        tail, head, dummy_arc = np.r_[tail, network.sink], np.r_[head, network.source], len(tail)
        cost = np.r_[cost, 10 * cost.sum() + 1]
    states, ends = np.unique(np.r_[network.source, network.sink, tail, head], return_inverse=True)
    junctions = np.arange(network.size)
    if network.has_turns:
        junctions = np.r_[network.tails, network.heads, [problem._map._depot] * 2]
    start, end, count = junctions[tail], junctions[head], len(problem.ids)
    first, arcs_by_start = grouped(np.where(start == end, count, start), count)
    twins = np.flatnonzero((links[:-1] == links[1:]) & problem._one_side[links[1:]])
    twin = np.full(len(arcs), NONE)
    twin[twins], twin[twins + 1] = twins + 1, twins
    signs = problem._signs[links]
    default_day, signed = (signs == 2) ^ hands, (signs > 0) & ((twin == NONE) | (hands == 0))
    same_way = (twin != NONE) & (arcs[twin] == arcs)
    graph = SweepGraph(
        tail=ends[2 : 2 + len(tail)].copy(),
        head=ends[2 + len(tail) :].copy(),
        cost=cost,
        start=start,
        end=end,
        leaving=grouped(ends[2 : 2 + len(tail)], len(states)),
        onward=Lists(first, arcs_by_start),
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
    return graph, StreetMapping(network, states, arcs, hands, edges.inner, street_costs)
