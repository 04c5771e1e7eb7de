"""Segments of routes, and the prefix totals from which their costs follow in constant time."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.compiled.stack import Stack, new_stack
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Records

# Totals from the depot up to and including a node. `forward` is the cost of that part of the
# route, and `backward` is its cost when it is driven in reverse.
PREFIX = np.dtype(
    [("position", "i8"), ("load", "f8"), ("service", "f8"), ("forward", "f8"), ("backward", "f8")],
    align=True,
)


class Segment(NamedTuple):
    """The nodes after `start`, up to and including `end`. It is empty if the two are the same."""

    start: int
    end: int
    reversed: bool  # whether the move reverses it


class Move(NamedTuple):
    """An exchange of two segments."""

    a: Segment
    b: Segment
    in_place: bool  # whether the two are adjacent, and are reversed without changing places


class IndexedSolution(NamedTuple):
    solution: LinkedSolution
    prefix: Records  # a PREFIX for each node
    removed: Stack  # scratch space for the visits that a move is relinking


def new_indexed_solution(solution: LinkedSolution) -> IndexedSolution:
    """Allocate the prefix totals, which `index_routes` must then fill."""
    nodes = len(solution.nodes)
    return IndexedSolution(solution, np.zeros(nodes, PREFIX), new_stack(nodes))


@kernel
def reversed_visit(data: Tasks, node: int) -> int:
    return signed(data.reverse[min(node, data.depot)])
