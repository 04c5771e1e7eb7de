"""A grand cycle under search, and the pieces from which a move puts together the next one."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import turn_cost
from cooproute.model.arrays import Indices, Records

FORWARD, REVERSED, NEW = range(3)
MAX_NEW_STEPS = 256

# By position. `forward` and `backward` sum the earlier steps and turns, as is and reversed.
# `next_visit` is the next position in a ring of those that set off from the same junction.
POSITION = np.dtype(
    [("forward", "f8"), ("backward", "f8"), ("next_visit", "i4"), ("route", "i4")], align=True
)
PIECE = np.dtype([("kind", "i8"), ("begin", "i8"), ("end", "i8")], align=True)
JUNCTION = np.dtype([("first", "i4"), ("last", "i4"), ("visits", "i4")], align=True)
COUNTS = np.dtype([("steps", "i8"), ("pieces", "i8")], align=True)
OBJECTIVE = np.dtype([("target", "f8"), ("weight", "f8"), ("fixed", "?")], align=True)


class Cycle(NamedTuple):
    steps: Indices
    positions: Records  # PLACE
    junctions: Records  # JUNCTION
    route_ends: Indices  # the position of each route's
    driven: Indices  # by arc
    pieces: Records  # PIECE
    new_steps: Indices  # the steps of pieces that are not in the cycle
    counts: Records  # one COUNTS
    objective: Records  # one AIM: see `fitness`; and whether the framework is fixed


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
    return int(cycle.steps[position] >> 1) if position >= 0 else graph.depot_loop


@kernel
def reversed_step(graph: PlowGraph, step: int) -> int:
    return int(2 * graph.opposite[step >> 1] + (step & 1))


@subroutine
def load_cycle(graph: PlowGraph, cycle: Cycle, steps: Indices, size: int) -> None:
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
        entry.forward, entry.backward, entry.route, entry.next_visit = (
            forward,
            backward,
            route,
            junction.first,
        )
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
    """Pick a route and then a position, so that a very short route has its turn too."""
    route = below(rng, graph.plows)
    begin = cycle.route_ends[route - 1] + 1 if route else 0
    return int(begin + below(rng, cycle.route_ends[route] + 1 - begin))


@kernel
def another_visit(graph: PlowGraph, cycle: Cycle, rng: Rng, position: int) -> int:
    """Pick another position at the same junction, if there is one."""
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
    return float(max(0.0, cost - cycle.objective[0].target) ** 2)


@kernel
def fitness(graph: PlowGraph, cycle: Cycle, total: float, excesses: float) -> float:
    """Blend the mean route with how far routes exceed a mark. The longest alone is a plateau."""
    weight = cycle.objective[0].weight
    return float((1 - weight) * total / graph.plows + weight * math.sqrt(excesses))


@subroutine
def estimate(graph: PlowGraph, cycle: Cycle) -> float:
    """Give the fitness of the pieces, if no duty changed and no plow waited."""
    total = excesses = clock = 0.0
    previous = graph.depot_loop
    for index in range(cycle.counts[0].pieces):
        kind, begin, end = (
            cycle.pieces[index].kind,
            cycle.pieces[index].begin,
            cycle.pieces[index].end,
        )
        while begin < end:
            # Take the piece as far as its next gate.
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
