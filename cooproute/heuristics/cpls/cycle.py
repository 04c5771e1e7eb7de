"""A grand cycle under search, and the pieces from which a move puts together the next one."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.paths import turn
from cooproute.model.arrays import Indices, Records

AHEAD, BACK, FRESH = range(3)
MAX_FRESH = 256

# By position. `ahead` and `back` sum the earlier steps with their turns, as they are and reversed.
# `again` is the next position in a ring of those that set off from the same junction.
PLACE = np.dtype([("ahead", "f8"), ("back", "f8"), ("again", "i4"), ("route", "i4")], align=True)
PIECE = np.dtype([("kind", "i8"), ("begin", "i8"), ("end", "i8")], align=True)
JUNCTION = np.dtype([("first", "i4"), ("last", "i4"), ("visits", "i4")], align=True)
COUNTS = np.dtype([("steps", "i8"), ("pieces", "i8")], align=True)
AIM = np.dtype([("mark", "f8"), ("weight", "f8"), ("fixed", "?")], align=True)


class Cycle(NamedTuple):
    steps: Indices
    places: Records  # PLACE
    junctions: Records  # JUNCTION
    gates: Indices  # the position of each route's
    driven: Indices  # by arc
    pieces: Records  # PIECE
    fresh: Indices  # the steps of pieces that are not in the cycle
    counts: Records  # one COUNTS
    aim: Records  # one AIM: see `fitness`; and whether the framework is fixed


def new_cycle(graph: PlowGraph, room: int) -> Cycle:
    return Cycle(
        np.zeros(room, np.intp),
        np.zeros(room + 1, PLACE),
        np.zeros(len(graph.first_leaving), JUNCTION),
        np.zeros(graph.plows, np.intp),
        np.zeros(len(graph.tail), np.intp),
        np.zeros(8, PIECE),
        np.zeros(MAX_FRESH, np.intp),
        np.zeros(1, COUNTS),
        np.zeros(1, AIM),
    )


@kernel
def size_of(cycle: Cycle) -> int:
    return int(cycle.counts[0].steps)


@kernel
def arc_at(graph: PlowGraph, cycle: Cycle, position: int) -> int:
    return int(cycle.steps[position] >> 1) if position >= 0 else graph.gate


@kernel
def reversed_step(graph: PlowGraph, step: int) -> int:
    return int(2 * graph.opposite[step >> 1] + (step & 1))


@subroutine
def adopt(graph: PlowGraph, cycle: Cycle, steps: Indices, size: int) -> None:
    for position in range(size_of(cycle)):
        arc = cycle.steps[position] >> 1
        cycle.driven[arc] = cycle.junctions[graph.tail[arc]].visits = 0
    cycle.counts[0].steps = size
    ahead = back = 0.0
    route, previous = 0, graph.gate
    for position in range(size):
        step = cycle.steps[position] = steps[position]
        arc, place = step >> 1, cycle.places[position]
        junction = cycle.junctions[graph.tail[arc]]
        if junction.visits == 0:
            junction.first = junction.last = position
        cycle.places[junction.last].again = position
        place.ahead, place.back, place.route, place.again = ahead, back, route, junction.first
        junction.last, junction.visits = position, junction.visits + 1
        cycle.driven[arc] += 1
        ahead += turn(graph, previous, arc) + graph.costs[step]
        back += _turn_back(graph, previous, arc) + graph.costs[reversed_step(graph, step)]
        previous = arc
        if arc == graph.gate:
            cycle.gates[route], route = position, route + 1
    cycle.places[size].ahead, cycle.places[size].back = ahead, back


@kernel
def some_position(graph: PlowGraph, cycle: Cycle, rng: Rng) -> int:
    """Pick a route and then a position, so that a very short route has its turn too."""
    route = below(rng, graph.plows)
    begin = cycle.gates[route - 1] + 1 if route else 0
    return int(begin + below(rng, cycle.gates[route] + 1 - begin))


@kernel
def another_visit(graph: PlowGraph, cycle: Cycle, rng: Rng, position: int) -> int:
    """Pick another position at the same junction, if there is one."""
    visits = cycle.junctions[graph.tail[cycle.steps[position] >> 1]].visits
    for _ in range(1 + below(rng, min(visits - 1, 32))):
        position = cycle.places[position].again
    return int(position)


@kernel
def add_piece(cycle: Cycle, kind: int, begin: int, end: int) -> None:
    if begin < end:
        piece = cycle.pieces[cycle.counts[0].pieces]
        piece.kind, piece.begin, piece.end = kind, begin, end
        cycle.counts[0].pieces += 1


@kernel
def excess(cycle: Cycle, cost: float) -> float:
    return float(max(0.0, cost - cycle.aim[0].mark) ** 2)


@kernel
def fitness(graph: PlowGraph, cycle: Cycle, total: float, excesses: float) -> float:
    """Blend the mean route with how far routes exceed a mark. The longest alone is a plateau."""
    weight = cycle.aim[0].weight
    return float((1 - weight) * total / graph.plows + weight * math.sqrt(excesses))


@subroutine
def estimate(graph: PlowGraph, cycle: Cycle) -> float:
    """Give the fitness of the pieces, if no duty changed and no plow waited."""
    total = excesses = clock = 0.0
    previous = graph.gate
    for index in range(cycle.counts[0].pieces):
        kind, begin, end = (
            cycle.pieces[index].kind,
            cycle.pieces[index].begin,
            cycle.pieces[index].end,
        )
        while begin < end:
            # Take the piece as far as its next gate.
            if kind == FRESH:
                first = last = cycle.fresh[begin] >> 1
                clock, begin = clock + graph.costs[cycle.fresh[begin]], begin + 1
            elif kind == AHEAD:
                stop = min(end, cycle.gates[cycle.places[begin].route] + 1)
                first, last = cycle.steps[begin] >> 1, cycle.steps[stop - 1] >> 1
                clock += cycle.places[stop].ahead - cycle.places[begin + 1].ahead
                clock, begin = clock + graph.costs[cycle.steps[begin]], stop
            else:
                route = cycle.places[end].route
                stop = max(begin, cycle.gates[route - 1]) if route else begin
                step = reversed_step(graph, cycle.steps[stop])
                first, last = graph.opposite[cycle.steps[end - 1] >> 1], step >> 1
                clock += cycle.places[end].back - cycle.places[stop + 1].back
                clock, end = clock + graph.costs[step], stop
            clock, previous = clock + turn(graph, previous, first), last
            if last == graph.gate:
                total, excesses, clock = total + clock, excesses + excess(cycle, clock), 0.0
    return fitness(graph, cycle, total, excesses)


@subroutine
def write_pieces(graph: PlowGraph, cycle: Cycle, steps: Indices) -> int:
    size = 0
    for index in range(cycle.counts[0].pieces):
        piece = cycle.pieces[index]
        begin, count = piece.begin, piece.end - piece.begin
        if piece.kind == BACK:
            for offset in range(count):
                steps[size + offset] = reversed_step(graph, cycle.steps[piece.end - 1 - offset])
        else:
            source = cycle.fresh if piece.kind == FRESH else cycle.steps
            for offset in range(count):
                steps[np.uint64(size + offset)] = source[np.uint64(begin + offset)]
        size += count
    return size


@kernel
def _turn_back(graph: PlowGraph, previous: int, arc: int) -> float:
    return turn(graph, graph.opposite[arc], graph.opposite[previous])
