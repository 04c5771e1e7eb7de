"""Flip: with the order of a route fixed, serve each of its tasks in the best direction."""

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.heuristics.route.directions import LABEL, best_directions
from cooproute.heuristics.route.evaluate import refresh_indexed_route
from cooproute.heuristics.route.linking import insert, new_solution, remove, sequence_of
from cooproute.heuristics.route.segments import IndexedSolution, new_indexed_solution
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids, Mask, Records


def flip_routes(data: Tasks, state: IndexedSolution, chosen: Mask) -> None:
    """Flip each of the chosen routes, if that makes it cheaper."""
    _flip_routes(data, state, chosen, np.zeros(data.depot + 1, LABEL), False)


def in_best_directions(data: Tasks, sequence: Ids) -> Ids:
    """Give the same routes with each task in its best direction, whichever it has now."""
    if data.depot == task_count(data):
        return sequence
    state = new_indexed_solution(new_solution(data, sequence))
    chosen = np.ones(len(state.solution.routes), bool)
    _flip_routes(data, state, chosen, np.zeros(data.depot + 1, LABEL), True)
    return sequence_of(data, state.solution)


@entry
def _flip_routes(
    data: Tasks, state: IndexedSolution, chosen: Mask, labels: Records, always: bool
) -> None:
    solution = state.solution
    for route in range(1, len(solution.routes)):
        if not chosen[route] or solution.routes[route].size == 0:
            continue
        home = data.depot + route
        cost, visit = best_directions(data, solution.nodes, labels, home, home)
        if always or cost < solution.routes[route].cost * (1 - 1e-11):
            while solution.routes[route].size:
                remove(data, solution, signed(solution.nodes[home].next))
            while visit != data.depot:
                insert(data, solution, visit, home)
                visit = signed(labels[visit].parent)
            refresh_indexed_route(data, state, route)
