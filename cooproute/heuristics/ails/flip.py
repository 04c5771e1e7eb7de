"""Flip: with the order of a route fixed, serve each of its tasks in the best direction."""

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.heuristics.moves.exchange import IndexedSolution, index_route
from cooproute.heuristics.route.directions import LABEL, best_directions
from cooproute.heuristics.route.solution import insert, remove
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Mask, Records


def flip_routes(data: Tasks, state: IndexedSolution, chosen: Mask) -> None:
    _flip_routes(data, state, chosen, np.zeros(data.depot + 1, LABEL))


@entry
def _flip_routes(data: Tasks, state: IndexedSolution, chosen: Mask, labels: Records) -> None:
    solution = state.solution
    for route in range(1, len(solution.routes)):
        if not chosen[route] or solution.routes[route].size == 0:
            continue
        home = data.depot + route
        cost, visit = best_directions(data, solution.nodes, labels, home, home)
        if cost < solution.routes[route].cost * (1 - 1e-11):
            while solution.routes[route].size:
                remove(data, solution, signed(solution.nodes[home].next))
            while visit != data.depot:
                insert(data, solution, visit, home)
                visit = signed(labels[visit].parent)
            index_route(data, state, route)
