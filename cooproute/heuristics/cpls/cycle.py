"""The current grand cycle of a search, and the evaluation of moves on it.

A move describes its result as a few *pieces*: segments of the current cycle, forward or reversed,
and new steps. Prefix sums give each piece's cost without visiting its steps.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import turn_cost
from cooproute.model.arrays import Indices, Records

FORWARD, REVERSED, NEW = range(3)  # the kinds of piece
MAX_NEW_STEPS = 256

# By position in the cycle. `forward` and `backward` sum the costs of the earlier steps and turns,
# as driven and in reverse. `next_visit` links the positions that start at the same junction in a
# circular list.
POSITION = np.dtype(
    [("forward", "f8"), ("backward", "f8"), ("next_visit", "i4"), ("route", "i4")], align=True
)
PIECE = np.dtype([("kind", "i8"), ("begin", "i8"), ("end", "i8")], align=True)
JUNCTION = np.dtype([("first", "i4"), ("last", "i4"), ("visits", "i4")], align=True)
COUNTS = np.dtype([("steps", "i8"), ("pieces", "i8")], align=True)
# `target` and `weight` are the parameters of `fitness`. While `fixed` is set, moves keep the
# framework, which is how often each arc is driven.
OBJECTIVE = np.dtype([("target", "f8"), ("weight", "f8"), ("fixed", "?")], align=True)


class Cycle(NamedTuple):
    steps: Indices
    positions: Records  # POSITION
    junctions: Records  # JUNCTION
    route_ends: Indices  # by route: the position of its depot loop
    driven: Indices  # by arc: how often the cycle drives it
    pieces: Records  # PIECE
    new_steps: Indices  # the steps to which NEW pieces refer
    counts: Records  # one COUNTS
    objective: Records  # one OBJECTIVE


def new_cycle(graph: PlowGraph, room: int) -> Cycle:
    return Cycle(
        np.zeros(room, np.intp),
        np.zeros(room + 1, POSITION),
        np.zeros(len(graph.first_leaving), JUNCTION),
        np.zeros(graph.plows, np.intp),
        np.zeros(len(graph.tail), np.intp),
        np.zeros(8, PIECE),
        np.zeros(MAX_NEW_STEPS, np.intp),
        np.zeros(1, COUNTS),
        np.zeros(1, OBJECTIVE),
    )


@kernel
def size_of(cycle: Cycle) -> int:
    return int(cycle.counts[0].steps)


@kernel
def arc_at(graph: PlowGraph, cycle: Cycle, position: int) -> int:
    """Give the arc at a position. The depot loop precedes position 0."""
    return int(cycle.steps[position] >> 1) if position >= 0 else graph.depot_loop


@kernel
def reversed_step(graph: PlowGraph, step: int) -> int:
    return int(2 * graph.opposite[step >> 1] + (step & 1))


@subroutine
def load_cycle(graph: PlowGraph, cycle: Cycle, steps: Indices, size: int) -> None:
    """Make `steps` the current cycle, and rebuild its prefix sums and lists of visits."""
    for position in range(size_of(cycle)):
        arc = cycle.steps[position] >> 1
        cycle.driven[arc] = cycle.junctions[graph.tail[arc]].visits = 0
    cycle.counts[0].steps = size
    forward = backward = 0.0
    route, previous = 0, graph.depot_loop
    for position in range(size):
        step = cycle.steps[position] = steps[position]
        arc, entry = step >> 1, cycle.positions[position]
        junction = cycle.junctions[graph.tail[arc]]
        if junction.visits == 0:
            junction.first = junction.last = position
        cycle.positions[junction.last].next_visit = position
        entry.forward = forward
        entry.backward = backward
        entry.route = route
        entry.next_visit = junction.first
        junction.last, junction.visits = position, junction.visits + 1
        cycle.driven[arc] += 1
        forward += turn_cost(graph, previous, arc) + graph.costs[step]
        backward += _turn_back(graph, previous, arc) + graph.costs[reversed_step(graph, step)]
        previous = arc
        if arc == graph.depot_loop:
            cycle.route_ends[route], route = position, route + 1
    cycle.positions[size].forward, cycle.positions[size].backward = forward, backward


@kernel
def random_position(graph: PlowGraph, cycle: Cycle, rng: Rng) -> int:
    """Pick a route and then a position in it, so that short routes are not neglected."""
    route = below(rng, graph.plows)
    begin = cycle.route_ends[route - 1] + 1 if route else 0
    return int(begin + below(rng, cycle.route_ends[route] + 1 - begin))


@kernel
def another_visit(graph: PlowGraph, cycle: Cycle, rng: Rng, position: int) -> int:
    """Pick another position that starts at the same junction, or this one if there is none."""
    visits = cycle.junctions[graph.tail[cycle.steps[position] >> 1]].visits
    for _ in range(1 + below(rng, min(visits - 1, 32))):
        position = cycle.positions[position].next_visit
    return int(position)


@kernel
def add_piece(cycle: Cycle, kind: int, begin: int, end: int) -> None:
    if begin < end:
        piece = cycle.pieces[cycle.counts[0].pieces]
        piece.kind, piece.begin, piece.end = kind, begin, end
        cycle.counts[0].pieces += 1


@kernel
def excess(cycle: Cycle, cost: float) -> float:
    """Give the square of the amount by which a route's cost exceeds the target."""
    return float(max(0.0, cost - cycle.objective[0].target) ** 2)


@kernel
def fitness(graph: PlowGraph, cycle: Cycle, total: float, excesses: float) -> float:
    """Blend the mean cost of the routes with the Euclidean norm of their excesses over the target.

    The true objective, the longest route, would give most moves a delta of 0.
    """
    weight = cycle.objective[0].weight
    return float((1 - weight) * total / graph.plows + weight * math.sqrt(excesses))


@subroutine
def estimate(graph: PlowGraph, cycle: Cycle) -> float:
    """Give the fitness of the proposed pieces, assuming that no pass moves and no plow waits."""
    total = excesses = clock = 0.0
    previous = graph.depot_loop
    for index in range(cycle.counts[0].pieces):
        piece = cycle.pieces[index]
        kind, begin, end = piece.kind, piece.begin, piece.end
        while begin < end:
            # Take the piece up to its next depot loop, where a route ends.
            if kind == NEW:
                first = last = cycle.new_steps[begin] >> 1
                clock, begin = clock + graph.costs[cycle.new_steps[begin]], begin + 1
            elif kind == FORWARD:
                stop = min(end, cycle.route_ends[cycle.positions[begin].route] + 1)
                first, last = cycle.steps[begin] >> 1, cycle.steps[stop - 1] >> 1
                clock += cycle.positions[stop].forward - cycle.positions[begin + 1].forward
                clock, begin = clock + graph.costs[cycle.steps[begin]], stop
            else:
                route = cycle.positions[end].route
                stop = max(begin, cycle.route_ends[route - 1]) if route else begin
                step = reversed_step(graph, cycle.steps[stop])
                first, last = graph.opposite[cycle.steps[end - 1] >> 1], step >> 1
                clock += cycle.positions[end].backward - cycle.positions[stop + 1].backward
                clock, end = clock + graph.costs[step], stop
            clock, previous = clock + turn_cost(graph, previous, first), last
            if last == graph.depot_loop:
                total, excesses, clock = total + clock, excesses + excess(cycle, clock), 0.0
    return fitness(graph, cycle, total, excesses)


@subroutine
def write_pieces(graph: PlowGraph, cycle: Cycle, steps: Indices) -> int:
    """Write the proposed cycle to `steps`, and give its length."""
    size = 0
    for index in range(cycle.counts[0].pieces):
        piece = cycle.pieces[index]
        begin, count = piece.begin, piece.end - piece.begin
        if piece.kind == REVERSED:
            for offset in range(count):
                steps[size + offset] = reversed_step(graph, cycle.steps[piece.end - 1 - offset])
        else:
            source = cycle.new_steps if piece.kind == NEW else cycle.steps
            for offset in range(count):
                steps[np.uint64(size + offset)] = source[np.uint64(begin + offset)]
        size += count
    return size


@kernel
def _turn_back(graph: PlowGraph, previous: int, arc: int) -> float:
    return turn_cost(graph, graph.opposite[arc], graph.opposite[previous])
