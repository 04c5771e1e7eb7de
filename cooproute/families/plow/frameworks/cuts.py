"""Cuts for IPX, whose columns are the steps and then the turns."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from cooproute.exact.cut import Cut
from cooproute.graph.traversal import component_labels
from cooproute.heuristics.cpls.graph import PlowGraph, turn_arcs
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.lists import grouped

THRESHOLDS = (1e-6, 0.3, 0.6)  # the components of the edges with more flow than each are tried
MIN_VIOLATION = 1e-3
SAMPLES = 16  # areas that each call of `depot_cuts` tries
IMBALANCE = 1.005  # a route may exceed the mean by this factor


def entry_cuts(graph: PlowGraph, values: Floats, *, precedence: bool) -> list[Cut]:
    """Separate connectivity cuts: a route must enter each set of junctions with streets to plow.

    With `precedence`, the first route to enter cannot be deadheading a street that needs plowing.
    """
    steps = np.arange(len(graph.costs))
    if precedence:
        steps = steps[(steps & 1 == 1) | (graph.passes[steps >> 2] == 0)]
    needed = np.zeros(len(graph.first_leaving), bool)
    needed[graph.tail[np.repeat(graph.passes > 0, 2)]] = True
    tail, head, depot = graph.tail[steps >> 1], graph.head[steps >> 1], graph.tail[graph.depot_loop]
    return [
        Cut(steps[entering], np.ones(len(entering)), 1.0)
        for members, entering in _underconnected_sets(tail, head, values[steps], len(needed), depot)
        if needed[members].any()
    ]


def turn_cuts(graph: PlowGraph, values: Floats) -> list[Cut]:
    """Separate connectivity cuts on turns: one must lead into each set of arcs that are plowed."""
    (into, onto), first, cuts = turn_arcs(graph), len(graph.costs), []
    plowed, can_plow = values[1:first:2], graph.costs[1::2] < graph.forbidden
    for arcs, entering in _underconnected_sets(
        into, onto, values[first:], len(graph.tail), graph.depot_loop
    ):
        ones = np.ones(len(entering))
        if (can_plow[arcs] & (~can_plow[arcs ^ 1] | np.isin(arcs ^ 1, arcs))).any():
            cuts.append(Cut(first + entering, ones, 1.0))
            continue
        # These streets could all be plowed in the other direction, outside the set. So the cut is
        # conditional on the share that one of its arcs plows.
        shares = plowed[arcs] / graph.passes[arcs >> 1].clip(1)
        if shares.max() > values[first + entering].sum() + MIN_VIOLATION:
            arc = arcs[shares.argmax()]
            weights = np.r_[ones * graph.passes[arc >> 1], -1]
            cuts.append(Cut(np.r_[first + entering, 2 * arc + 1], weights, 0.0))
    return cuts


def depot_cuts(graph: PlowGraph, counts: Indices, rng: np.random.Generator) -> list[Cut]:
    """Require enough routes to enter an area that its work can be shared evenly.

    These generalise Dussault's optional constraints 4.5 and 4.6. Like those, they may cut off the
    optimum, so they must not be used for a bound.
    """
    size, depot = len(graph.first_leaving), int(graph.tail[graph.depot_loop])
    drives = counts.reshape(-1, 2).sum(axis=1)
    work = (counts * graph.costs).reshape(-1, 2).sum(axis=1)
    used = np.flatnonzero(drives)
    tail, head, drives, work = graph.tail[used], graph.head[used], drives[used], work[used]
    streets = csr_array((np.ones(len(used)), (tail, head)), (size, size))
    cuts = {}
    for seed in rng.choice(tail, SAMPLES).tolist():
        order = breadth_first_order(streets, seed, False, False)
        far = order[: max(1, int(len(order) * rng.uniform(0.05, 0.6)))]
        inside = _beyond_min_cut(tail, head, drives, size, depot, far[far != depot])
        share = work[inside[tail] | inside[head]].sum() / (work.sum() or 1.0)
        routes = math.ceil(graph.plows * share / IMBALANCE)
        if drives[inside[head] & ~inside[tail]].sum() < routes:
            steps = np.flatnonzero(np.repeat(inside[graph.head] & ~inside[graph.tail], 2))
            cuts[steps.tobytes()] = Cut(steps, np.ones(len(steps)), routes)
    return list(cuts.values())


def _beyond_min_cut(
    tail: Indices, head: Indices, drives: Indices, size: int, depot: int, far: Indices
) -> Mask:
    """Mark the junctions joined to `far` beyond the minimum cut that is nearest to the depot."""
    sink = size
    capacities = np.r_[drives, np.full(len(far), 2**20)].astype(np.int32)
    ends = np.r_[tail, far].astype(np.int32), np.r_[head, np.full(len(far), sink)].astype(np.int32)
    network = csr_array((capacities, ends), (size + 1, size + 1))
    residual = network - maximum_flow(network, depot, sink).flow
    residual.eliminate_zeros()
    beyond = np.ones(size + 1, bool)
    beyond[breadth_first_order(residual, depot, True, False)] = False
    kept = beyond[ends[0]] & beyond[ends[1]]
    parts = component_labels(size + 1, ends[0][kept], ends[1][kept])
    return np.asarray(parts[:size] == parts[sink])


def _underconnected_sets(
    tail: Indices, head: Indices, flow: Floats, size: int, root: int
) -> Iterator[tuple[Indices, Indices]]:
    """Yield sets of nodes without the root whose inflow is below 1, and the edges into them."""
    seen = set()
    for threshold in THRESHOLDS if ((flow > 1e-6) & (flow < 0.6)).any() else THRESHOLDS[:1]:
        used = flow > threshold
        support = csr_array((np.ones(used.sum()), (tail[used], head[used])), (size, size))
        count, labels = connected_components(support, connection="strong")
        parts = labels.astype(np.intp)
        crossing = np.flatnonzero(parts[tail] != parts[head])
        inflow = np.bincount(parts[head[crossing]], flow[crossing], count)
        busy = np.bincount(parts[tail], flow, count) + np.bincount(parts[head], flow, count) > 1e-6
        members, entering = grouped(parts, count), grouped(parts[head[crossing]], count)
        for part in np.flatnonzero((inflow < 1 - MIN_VIOLATION) & busy).tolist():
            if part != parts[root] and (key := members.row(part).tobytes()) not in seen:
                seen.add(key)
                yield members.row(part), crossing[entering.row(part)]
