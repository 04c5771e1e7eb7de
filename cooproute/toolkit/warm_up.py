"""Runs the toolkit's own kernels on a toy problem, which compiles them."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.shared.search.warm_up import toy_tasks
from cooproute.heuristics.moves.listing import feasible_moves, make_move, put_in, take_out
from cooproute.heuristics.moves.local_search import index_routes
from cooproute.heuristics.route.linking import new_solution
from cooproute.heuristics.route.segments import new_indexed_solution

HALVES = ("all",)


def exercise(variant: str, halves: Sequence[str]) -> None:
    data, sequence = toy_tasks(variant.removeprefix("toolkit-")), np.arange(5, dtype=np.uint32)
    index_routes(data, state := new_indexed_solution(new_solution(data, sequence)))
    make_move(data, state, 0, feasible_moves(data, state, 0, 0, np.arange(1, 4)))
    take_out(data, state, 0)
    put_in(data, state, 0, 1)
