"""Decides which steps of a grand cycle plow, and times the routes (Dussault 2012, Table 3.4)."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import turn_cost
from cooproute.model.arrays import Indices, Records

LINK = np.dtype([("left", "i8"), ("cleared", "f8")], align=True)
PLOW = np.dtype([("at", "i8"), ("clock", "f8"), ("waits", "?"), ("home", "?")], align=True)


class Replay(NamedTuple):
    ahead: Indices  # by arc, the steps not yet taken
    links: Records  # LINK: the passes still to begin, and when the first one ends
    plows: Records  # PLOW: after `assign_passes`, the clocks are the routes' costs


def new_replay(graph: PlowGraph) -> Replay:
    return Replay(
        np.zeros(len(graph.tail), np.intp),
        np.zeros(len(graph.passes), LINK),
        np.zeros(graph.plows, PLOW),
    )


@entry
def assign_passes(
    graph: PlowGraph, replay: Replay, steps: Indices, size: int, prefer_cheap: bool, eager: bool
) -> bool:
    """Give every street its passes, changing few steps, and say whether nothing closed is used.

    Each street must be driven often enough. If `prefer_cheap`, passes move to the cheaper way. A
    plow that meets an unplowed street plows it if `eager`, and otherwise waits, unless all do.
    """
    plow = 0
    replay.plows[0].at = 0
    for index in range(size):
        arc = steps[index] >> 1
        replay.ahead[arc] += 1
        replay.links[arc >> 1].left = graph.passes[arc >> 1]
        replay.links[arc >> 1].cleared = np.inf if graph.passes[arc >> 1] else 0.0
        if arc == graph.depot_loop and index + 1 < size:
            plow += 1
            replay.plows[plow].at = index + 1
    if graph.precedence and graph.plows > 1:
        return _together(graph, replay, steps, prefer_cheap, eager)
    plow, clock, dearest, previous = 0, 0.0, 0.0, graph.depot_loop
    for index in range(size):
        arc, link = steps[index] >> 1, replay.links[steps[index] >> 2]
        snowy = graph.precedence and link.left > 0 and link.left == graph.passes[arc >> 1]
        step = _take(replay, arc, snowy or _plows(graph, replay, steps[index], prefer_cheap))
        cost = turn_cost(graph, previous, arc) + graph.costs[step]
        steps[index], previous, clock, dearest = step, arc, clock + cost, max(dearest, cost)
        if arc == graph.depot_loop:
            replay.plows[plow].clock, plow, clock = clock, plow + 1, 0.0
    return bool(dearest < graph.forbidden)


@kernel
def _plows(graph: PlowGraph, replay: Replay, step: int, prefer_cheap: bool) -> bool:
    arc, left = step >> 1, replay.links[step >> 2].left
    here, there = replay.ahead[arc] - 1, replay.ahead[arc ^ 1]
    plow_bias, marked = graph.plow_bias[arc] * prefer_cheap, step & 1 == 1
    wanted = (marked & ((plow_bias <= 0) | (there < left))) | ((plow_bias < 0) & (here < left))
    return bool((left > 0) & (wanted | (here + there < left)))


@kernel
def _take(replay: Replay, arc: int, plows: bool) -> int:
    replay.ahead[arc] -= 1
    replay.links[arc >> 1].left -= plows
    return 2 * arc + plows


@kernel
def _together(
    graph: PlowGraph, replay: Replay, steps: Indices, prefer_cheap: bool, eager: bool
) -> bool:
    """Move the plows in order of time, since each may clear the way for another."""
    for index in range(graph.plows):
        plow = replay.plows[index]
        plow.clock, plow.waits, plow.home = 0.0, False, False
    out, dearest = graph.plows, 0.0
    while out:
        index, now = _next_to_move(replay, steps)
        plow, stuck = replay.plows[index], now == np.inf
        arc, link = steps[plow.at] >> 1, replay.links[steps[plow.at] >> 2]
        now = plow.clock if stuck else now
        snowy = link.cleared > now
        plows = stuck or (eager and snowy and link.left > 0)
        plows = plows or _plows(graph, replay, steps[plow.at], prefer_cheap)
        plow.waits = snowy and not plows
        if plow.waits:
            continue
        step = steps[plow.at] = _take(replay, arc, plows)
        plow.clock, dearest = now + graph.costs[step], max(dearest, graph.costs[step])
        if plows:
            link.cleared = min(link.cleared, plow.clock)
        if arc == graph.depot_loop:
            plow.home, out = True, out - 1
        else:
            plow.at += 1
            cost = turn_cost(graph, arc, steps[plow.at] >> 1)
            plow.clock, dearest = plow.clock + cost, max(dearest, cost)
    return bool(dearest < graph.forbidden)


@kernel
def _next_to_move(replay: Replay, steps: Indices) -> tuple[int, float]:
    """Give the plow that can move first, and when. If none can, give the longest waiting."""
    chosen, first, since = 0, np.inf, np.inf
    for index in range(len(replay.plows)):
        plow = replay.plows[index]
        if plow.home:
            continue
        ready = plow.clock
        if plow.waits:
            ready = max(ready, replay.links[steps[plow.at] >> 2].cleared)
        if ready < first or (ready == first and plow.clock < since):
            chosen, first, since = index, ready, plow.clock
    return chosen, first
