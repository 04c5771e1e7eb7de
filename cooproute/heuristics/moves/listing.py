"""Lets Python choose among the seven moves: lists them with their deltas, and makes one."""

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.heuristics.moves.exchange import (
    CROSS_EXCHANGE,
    CROSS_LENGTHS,
    MAX_VARIANTS,
    THREE_OPT,
    apply_move,
    move_delta,
    propose,
    variants,
)
from cooproute.heuristics.route.evaluate import refresh_indexed_route
from cooproute.heuristics.route.linking import insert, remove
from cooproute.heuristics.route.segments import IndexedSolution
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Indices, Records

# a0 to b1 are the segments' ends
_FIELDS = "visit", "near", "other", "variant", "a0", "a1", "b0", "b1"
FOUND = np.dtype([("delta", "f8"), *((name, "i8") for name in _FIELDS)], align=True)


def feasible_moves(
    data: Tasks, state: IndexedSolution, kind: int, visit: int, near: Indices
) -> Records:
    """List the feasible moves of one kind that bring a visit next to each of `near` in turn."""
    others = np.arange(CROSS_LENGTHS if kind == CROSS_EXCHANGE else 1)
    if kind == THREE_OPT:
        routes = state.solution.nodes["route"]
        near, others = near[routes[near] == routes[visit]], np.flatnonzero(routes == routes[visit])
    found = np.empty(len(near) * len(others) * MAX_VARIANTS, FOUND)
    return found[: _scan(data, state, kind, visit, near, others, found)]


@entry
def _scan(
    data: Tasks,
    state: IndexedSolution,
    kind: int,
    visit: int,
    near: Indices,
    others: Indices,
    found: Records,
) -> int:
    count = 0
    for node in near:
        for other in others:
            for variant in range(variants(data, kind)):
                move = propose(data, state, kind, variant, visit, node, other)
                delta = move_delta(data, state, move)
                if delta < data.forbidden / 2:
                    row, count = found[count], count + 1
                    row.delta, row.visit, row.near, row.other = delta, visit, node, other
                    row.variant, row.a0, row.a1 = variant, move.a.start, move.a.end
                    row.b0, row.b1 = move.b.start, move.b.end
    return count


@entry
def make_move(data: Tasks, state: IndexedSolution, kind: int, moves: Records) -> None:
    """Make the first of some moves that were just listed."""
    row = moves[0]
    apply_move(data, state, propose(data, state, kind, row.variant, row.visit, row.near, row.other))


@entry
def put_in(data: Tasks, state: IndexedSolution, visit: int, after: int) -> None:
    insert(data, state.solution, visit, after)
    refresh_indexed_route(data, state, signed(state.solution.nodes[visit].route))


@entry
def take_out(data: Tasks, state: IndexedSolution, visit: int) -> None:
    route = signed(state.solution.nodes[visit].route)
    remove(data, state.solution, visit)
    refresh_indexed_route(data, state, route)
