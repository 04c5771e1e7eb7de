"""Decides which steps of a grand cycle plow, and times the routes (Dussault 2012, Table 3.4)."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import turn
from cooproute.model.arrays import Indices, Records

LINK = np.dtype([("left", "i8"), ("cleared", "f8")], align=True)
PLOW = np.dtype([("at", "i8"), ("clock", "f8"), ("waits", "?"), ("home", "?")], align=True)


class Roster(NamedTuple):
    ahead: Indices  # by arc, the steps not yet taken
    links: Records  # LINK: the passes still to begin, and when the first one ends
    plows: Records  # PLOW: after `assign`, the clocks are the routes' costs


def new_roster(graph: PlowGraph) -> Roster:
    return Roster(
        np.zeros(len(graph.tail), np.intp),
        np.zeros(len(graph.passes), LINK),
        np.zeros(graph.plows, PLOW),
    )


@entry
def assign(
    graph: PlowGraph, roster: Roster, steps: Indices, size: int, thrifty: bool, eager: bool
) -> bool:
    """Give every street its passes, changing few steps, and say whether nothing closed is used.

    Each street must be driven often enough. If `thrifty`, passes move to the cheaper direction. A
    plow that meets an unplowed street plows it if `eager`, and otherwise waits, unless all do.
    """
    plow = 0
    roster.plows[0].at = 0
    for index in range(size):
        arc = steps[index] >> 1
        roster.ahead[arc] += 1
        roster.links[arc >> 1].left = graph.passes[arc >> 1]
        roster.links[arc >> 1].cleared = np.inf if graph.passes[arc >> 1] else 0.0
        if arc == graph.gate and index + 1 < size:
            plow += 1
            roster.plows[plow].at = index + 1
    if graph.precedence and graph.plows > 1:
        return _together(graph, roster, steps, thrifty, eager)
    plow, clock, dearest, previous = 0, 0.0, 0.0, graph.gate
    for index in range(size):
        arc, link = steps[index] >> 1, roster.links[steps[index] >> 2]
        snowy = graph.precedence and link.left > 0 and link.left == graph.passes[arc >> 1]
        step = _take(roster, arc, snowy or _plows(graph, roster, steps[index], thrifty))
        cost = turn(graph, previous, arc) + graph.costs[step]
        steps[index], previous, clock, dearest = step, arc, clock + cost, max(dearest, cost)
        if arc == graph.gate:
            roster.plows[plow].clock, plow, clock = clock, plow + 1, 0.0
    return bool(dearest < graph.closed)


@kernel
def _plows(graph: PlowGraph, roster: Roster, step: int, thrifty: bool) -> bool:
    arc, left = step >> 1, roster.links[step >> 2].left
    here, there = roster.ahead[arc] - 1, roster.ahead[arc ^ 1]
    lean, marked = graph.lean[arc] * thrifty, step & 1 == 1
    wanted = (marked & ((lean <= 0) | (there < left))) | ((lean < 0) & (here < left))
    return bool((left > 0) & (wanted | (here + there < left)))


@kernel
def _take(roster: Roster, arc: int, plows: bool) -> int:
    roster.ahead[arc] -= 1
    roster.links[arc >> 1].left -= plows
    return 2 * arc + plows


@kernel
def _together(graph: PlowGraph, roster: Roster, steps: Indices, thrifty: bool, eager: bool) -> bool:
    """Move the plows in order of time, since each may clear the way for another."""
    for index in range(graph.plows):
        plow = roster.plows[index]
        plow.clock, plow.waits, plow.home = 0.0, False, False
    out, dearest = graph.plows, 0.0
    while out:
        index, now = _next_to_move(roster, steps)
        plow, stuck = roster.plows[index], now == np.inf
        arc, link = steps[plow.at] >> 1, roster.links[steps[plow.at] >> 2]
        now = plow.clock if stuck else now
        snowy = link.cleared > now
        plows = stuck or (eager and snowy and link.left > 0)
        plows = plows or _plows(graph, roster, steps[plow.at], thrifty)
        plow.waits = snowy and not plows
        if plow.waits:
            continue
        step = steps[plow.at] = _take(roster, arc, plows)
        plow.clock, dearest = now + graph.costs[step], max(dearest, graph.costs[step])
        if plows:
            link.cleared = min(link.cleared, plow.clock)
        if arc == graph.gate:
            plow.home, out = True, out - 1
        else:
            plow.at += 1
            cost = turn(graph, arc, steps[plow.at] >> 1)
            plow.clock, dearest = plow.clock + cost, max(dearest, cost)
    return bool(dearest < graph.closed)


@kernel
def _next_to_move(roster: Roster, steps: Indices) -> tuple[int, float]:
    """Give the plow that can move first, and when. If none can, give the longest waiting."""
    chosen, first, since = 0, np.inf, np.inf
    for index in range(len(roster.plows)):
        plow = roster.plows[index]
        if plow.home:
            continue
        ready = plow.clock
        if plow.waits:
            ready = max(ready, roster.links[steps[plow.at] >> 2].cleared)
        if ready < first or (ready == first and plow.clock < since):
            chosen, first, since = index, ready, plow.clock
    return chosen, first
