"""Replays a grand cycle, to decide which steps plow and to time the routes."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import turn_cost
from cooproute.model.arrays import Indices, Records

LINK = np.dtype([("left", "i8"), ("cleared", "f8")], align=True)
PLOW = np.dtype([("at", "i8"), ("clock", "f8"), ("waits", "?"), ("home", "?")], align=True)


class Replay(NamedTuple):
    remaining: Indices  # by arc: the traversals that are still to come
    links: Records  # LINK: the passes not yet begun, and the time at which the first one ends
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
    """Mark steps as passes so that every street gets its number, changing as few as possible.

    Return whether the cycle avoids all forbidden steps and turns. It must drive each street often
    enough. With `prefer_cheap`, passes move to the cheaper direction. Under precedence, a plow that
    would deadhead an unplowed street plows it if `eager`. Otherwise it waits, unless all plows
    would.
    """
    plow = 0
    replay.plows[0].at = 0
    for index in range(size):
        arc = steps[index] >> 1
        replay.remaining[arc] += 1
        replay.links[arc >> 1].left = graph.passes[arc >> 1]
        replay.links[arc >> 1].cleared = np.inf if graph.passes[arc >> 1] else 0.0
        if arc == graph.depot_loop and index + 1 < size:
            plow += 1
            replay.plows[plow].at = index + 1
    if graph.precedence and graph.plows > 1:
        return _replay_in_time_order(graph, replay, steps, prefer_cheap, eager)
    plow, clock, costliest, previous = 0, 0.0, 0.0, graph.depot_loop
    for index in range(size):
        arc, link = steps[index] >> 1, replay.links[steps[index] >> 2]
        snowy = graph.precedence and link.left > 0 and link.left == graph.passes[arc >> 1]
        step = _take(replay, arc, snowy or _should_plow(graph, replay, steps[index], prefer_cheap))
        cost = turn_cost(graph, previous, arc) + graph.costs[step]
        steps[index], previous, clock, costliest = step, arc, clock + cost, max(costliest, cost)
        if arc == graph.depot_loop:
            replay.plows[plow].clock, plow, clock = clock, plow + 1, 0.0
    return bool(costliest < graph.forbidden)


@kernel
def _should_plow(graph: PlowGraph, replay: Replay, step: int, prefer_cheap: bool) -> bool:
    """Decide whether to plow or deadhead on this traversal (after Dussault 2012, Table 3.4)."""
    arc, left = step >> 1, replay.links[step >> 2].left
    here, there = replay.remaining[arc] - 1, replay.remaining[arc ^ 1]
    plow_bias, marked = graph.plow_bias[arc] * prefer_cheap, step & 1 == 1
    wanted = (marked & ((plow_bias <= 0) | (there < left))) | ((plow_bias < 0) & (here < left))
    return bool((left > 0) & (wanted | (here + there < left)))


@kernel
def _take(replay: Replay, arc: int, plows: bool) -> int:
    """Count a traversal as made, and give its step."""
    replay.remaining[arc] -= 1
    replay.links[arc >> 1].left -= plows
    return 2 * arc + plows


@kernel
def _replay_in_time_order(
    graph: PlowGraph, replay: Replay, steps: Indices, prefer_cheap: bool, eager: bool
) -> bool:
    """Advance the plows in order of time, because one may clear a street for another."""
    for index in range(graph.plows):
        plow = replay.plows[index]
        plow.clock, plow.waits, plow.home = 0.0, False, False
    out, costliest = graph.plows, 0.0
    while out:
        index, now = _next_to_move(replay, steps)
        plow, deadlock = replay.plows[index], now == np.inf
        arc, link = steps[plow.at] >> 1, replay.links[steps[plow.at] >> 2]
        now = plow.clock if deadlock else now
        snowy = link.cleared > now
        plows = deadlock or (eager and snowy and link.left > 0)
        plows = plows or _should_plow(graph, replay, steps[plow.at], prefer_cheap)
        plow.waits = snowy and not plows
        if plow.waits:
            continue
        step = steps[plow.at] = _take(replay, arc, plows)
        plow.clock, costliest = now + graph.costs[step], max(costliest, graph.costs[step])
        if plows:
            link.cleared = min(link.cleared, plow.clock)
        if arc == graph.depot_loop:
            plow.home, out = True, out - 1
        else:
            plow.at += 1
            cost = turn_cost(graph, arc, steps[plow.at] >> 1)
            plow.clock, costliest = plow.clock + cost, max(costliest, cost)
    return bool(costliest < graph.forbidden)


@kernel
def _next_to_move(replay: Replay, steps: Indices) -> tuple[int, float]:
    """Give the plow that can move first, and when.

    In a deadlock, give the plow that has waited longest, and an infinite time.
    """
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
