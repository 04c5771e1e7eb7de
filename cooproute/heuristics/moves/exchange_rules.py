"""Prices an exchange of two segments under the rules of a working day.

The head and the tail of a route are known, and what comes between them is walked visit by visit.
"""

import math
from typing import Any

import numpy as np

from cooproute.compiled.jit import signed, subroutine
from cooproute.heuristics.route.evaluate_rules import may_open, order_matters, outcome_of
from cooproute.heuristics.route.legs import travel
from cooproute.heuristics.route.segments import IndexedSolution, Move, Segment
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.subsequences import drive_time, extend_head, freshen, joined
from cooproute.heuristics.route.sums import sums_of, with_leg, with_visit

MAX_WALKED = 60  # visits; a move that would have to walk more is not made


def move_delta(data: Any, state: IndexedSolution, move: Move) -> float:
    solution, prefix, a, b = state.solution, state.prefix, move.a, move.b
    route_a = solution.routes[solution.nodes[a.start].route]
    route_b = solution.routes[solution.nodes[b.start].route]
    size_a = prefix[a.end].position - prefix[a.start].position
    size_b = prefix[b.end].position - prefix[b.start].position
    none = Segment(0, 0, False)
    if not 0 < size_a + size_b <= MAX_WALKED:
        return math.inf
    if solution.nodes[a.start].route != solution.nodes[b.start].route:
        whole = size_a == route_a.size and size_b == route_b.size
        if whole and route_a.vehicle == route_b.vehicle:
            return math.inf
        if min(route_a.size, route_b.size) == 0 and not (whole or may_open(data, solution)):
            return math.inf
        delta = _replacement_delta(data, solution, b.start, b.end, (a, none, none))
        if delta == math.inf:
            return delta
        return delta + _replacement_delta(data, solution, a.start, a.end, (b, none, none))
    if prefix[a.end].position > prefix[b.start].position:
        a, b = b, a
    span = prefix[b.end].position - prefix[a.start].position
    if prefix[a.end].position > prefix[b.start].position or span > MAX_WALKED:
        return math.inf
    reverses = (a.reversed and a.start != a.end) or (b.reversed and b.start != b.end)
    if span == max(size_a, size_b) and not reverses:
        return math.inf
    pieces = (a, b, none) if move.in_place else (b, Segment(a.end, b.start, False), a)
    return _replacement_delta(data, solution, a.start, b.end, pieces)


@subroutine
def _replacement_delta(
    data: Any, solution: LinkedSolution, start: int, end: int, pieces: tuple[Segment, ...]
) -> float:
    """Give the change in cost when the nodes after `start`, up to `end`, give way to `pieces`.

    It is infinite if the route would break a rule.
    """
    rules, nodes = data.rules, solution.nodes
    route, rest = solution.routes[nodes[start].route], signed(nodes[end].next)
    kind, ordered = signed(route.vehicle), order_matters(rules)
    vehicle, sums = rules.vehicles[kind], sums_of(route)
    if ordered:
        freshen(data, solution, kind, start, rest)
    here, source, scratch = nodes[start], np.uint64(start), np.uint64(data.depot)
    for piece in pieces:
        first = signed(nodes[piece.start].next)
        node, last = (piece.end, first) if piece.reversed else (first, piece.end)
        while piece.start != piece.end:
            visit = signed(data.reverse[node]) if piece.reversed else node
            distance = travel(data.costs, vehicle.distances, here.exit, nodes[visit].entry)
            sums = with_leg(vehicle, sums, here, nodes[visit], distance, 1)
            sums = with_visit(rules, kind, sums, visit, 1)
            if ordered:
                drive = drive_time(data, vehicle, here, nodes[visit], distance)
                extend_head(data, solution, kind, source, drive, np.uint64(visit), scratch)
                if solution.parts.heads[scratch].warp > rules.time_tolerance:
                    return math.inf
            here, source = nodes[visit], scratch
            if node == last:
                break
            node = signed(nodes[node].prev if piece.reversed else nodes[node].next)
    distance = travel(data.costs, vehicle.distances, here.exit, nodes[rest].entry)
    sums, order = with_leg(vehicle, sums, here, nodes[rest], distance, 1), (0.0, 0.0, 0.0)
    if ordered:
        drive = drive_time(data, vehicle, here, nodes[rest], distance)
        order = joined(data, solution, kind, signed(source), drive, rest)
    node = start
    while True:
        old = nodes[node]
        sums = with_leg(vehicle, sums, old, nodes[old.next], old.cost_out, -1)
        if node == end:
            break
        node = signed(old.next)
        sums = with_visit(rules, kind, sums, node, -1)
    outcome = outcome_of(data, vehicle, sums, order)
    broken = sums.faults or outcome.overload or outcome.lateness
    return math.inf if broken else float(outcome.cost - route.cost)
