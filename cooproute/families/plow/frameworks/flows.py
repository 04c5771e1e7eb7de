"""Frameworks from minimum-cost flows. They are much faster than IPX, but may be disconnected."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from cooproute.graph.min_cost_flow import UNLIMITED, min_cost_flow
from cooproute.heuristics.cpls.graph import Framework, PlowGraph, turn_arcs
from cooproute.model.arrays import Floats, Indices


class StreetFlow(NamedTuple):
    steps: Floats  # by step: how often it is taken, which may be a half where passes are odd
    reduced: Floats  # by step: its reduced cost


def street_flow(graph: PlowGraph, least: Indices) -> StreetFlow:
    """Solve IPX's relaxation without turns or cuts, taking each step at least `least` times."""
    arcs, size = np.arange(graph.depot_loop), len(graph.first_leaving)
    plowing = graph.costs[1::2].reshape(-1, 2)[:-1]
    cheap = arcs[::2] + (plowing[:, 1] < plowing[:, 0])
    free = (graph.passes - least[1::2].reshape(-1, 2).sum(axis=1))[:-1]
    steps = least.astype(np.float64)
    steps[2 * cheap + 1] += free
    drives = steps.reshape(-1, 2).sum(axis=1)
    supplies = np.bincount(graph.head, drives, size) - np.bincount(graph.tail, drives, size)
    # Passes start in their cheaper direction. Reversing one moves two units of flow.
    edges, surcharge = np.r_[arcs, cheap ^ 1], np.abs(plowing[:, 0] - plowing[:, 1])
    flow, potential = min_cost_flow(
        graph.tail[edges],
        graph.head[edges],
        np.r_[graph.costs[2 * arcs], surcharge / 2],
        np.r_[np.full(len(arcs), UNLIMITED), 2 * free],
        supplies.astype(np.intp),
    )
    steps[2 * arcs] += flow[: len(arcs)]
    steps[2 * cheap + 1] -= flow[len(arcs) :] / 2
    steps[2 * (cheap ^ 1) + 1] += flow[len(arcs) :] / 2
    reduced = graph.costs + np.repeat(potential[graph.tail] - potential[graph.head], 2)
    reduced[1::2] -= np.repeat(reduced[1::2].reshape(-1, 2).min(axis=1), 2)
    return StreetFlow(steps, reduced)


def rounded_passes(graph: PlowGraph, steps: Floats, rng: np.random.Generator) -> Indices:
    """Round the passes in each direction, and drop the deadheads."""
    forward = np.floor(steps[1::4] + rng.uniform(0.4, 0.6, len(graph.passes))).astype(np.intp)
    passes = np.zeros(len(steps), np.intp)
    passes[1::4] = forward.clip(0, graph.passes)
    passes[3::4] = graph.passes - passes[1::4]
    return passes


def with_depot_exits(graph: PlowGraph, steps: Indices) -> Indices:
    """Add the cheapest deadheads that give every plow a path out of the area around the depot."""
    if graph.plows == 1:
        return steps
    arcs = np.flatnonzero(graph.costs[: 2 * graph.depot_loop : 2] < graph.forbidden)
    tail, head, size = graph.tail[arcs], graph.head[arcs], len(graph.first_leaving)
    streets = csr_array((np.ones(len(arcs)), (tail, head)), (size, size))
    depot = graph.tail[graph.depot_loop]
    order = breadth_first_order(streets, depot, True, False)
    work = np.bincount(graph.tail, np.repeat(graph.passes, 2), size)[order].cumsum()
    far = order[max(1, np.searchsorted(work, work[-1] / graph.plows / 2)) :]
    if not len(far):
        return steps
    supplies = np.zeros(size + 1, np.intp)
    supplies[[depot, size]] = graph.plows, -graph.plows
    flow, _ = min_cost_flow(
        np.r_[tail, tail, far],
        np.r_[head, head, np.full(len(far), size)],
        np.r_[graph.costs[2 * arcs], np.zeros(len(arcs) + len(far))],
        np.r_[
            np.full(len(arcs), UNLIMITED),
            steps[2 * arcs] + steps[2 * arcs + 1],
            np.full(len(far), UNLIMITED),
        ],
        supplies,
    )
    return steps + np.bincount(2 * arcs, flow[: len(arcs)], len(steps)).astype(np.intp)


def complete_framework(graph: PlowGraph, steps: Indices) -> Framework:
    """Add the cheapest deadheads and turns that balance `steps`, which must include all passes."""
    if not graph.has_turns:
        return Framework(street_flow(graph, steps).steps.astype(np.intp), np.zeros(0, np.intp))
    # The flow has a node for the end of each arc, and one for the start of the given steps on it.
    (into, onto), arcs = turn_arcs(graph), len(graph.tail)
    given = steps.reshape(-1, 2).sum(axis=1)
    given[graph.depot_loop] = graph.plows
    onwards = np.flatnonzero(onto < graph.depot_loop)
    arriving = np.flatnonzero(given[onto])
    turns = np.r_[onwards, arriving]
    idling = graph.forbidden * (
        (into[turns] == graph.depot_loop) & (onto[turns] == graph.depot_loop)
    )
    flow, _ = min_cost_flow(
        into[turns],
        np.r_[onto[onwards], arcs + onto[arriving]],
        graph.turns[turns]
        + np.r_[graph.costs[2 * onto[onwards]], np.zeros(len(arriving))]
        + idling,
        np.full(len(turns), UNLIMITED),
        np.r_[given, -given],
    )
    steps = steps.copy()
    steps[::2] += np.bincount(onto[onwards], flow[: len(onwards)], arcs).astype(np.intp)
    return Framework(steps, np.bincount(turns, flow, len(into)).astype(np.intp))
