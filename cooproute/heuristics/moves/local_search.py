"""Local search over the seven moves, downhill or by record-to-record travel."""

import math
from typing import NamedTuple

from cooproute.compiled.jit import entry, kernel, signed
from cooproute.compiled.rng import Rng, below
from cooproute.heuristics.moves.exchange import (
    CROSS_EXCHANGE,
    CROSS_LENGTHS,
    THREE_OPT,
    apply_move,
    move_delta,
    propose,
    variants,
)
from cooproute.heuristics.route.evaluate import refresh_indexed_route, rounding_error
from cooproute.heuristics.route.segments import IndexedSolution
from cooproute.heuristics.route.solution import UNSERVED, empty_route, served_visit, total_cost
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids


class SearchPass(NamedTuple):
    """One pass tries each of `moves` in turn on each of `tasks`. Each such try is a step."""

    moves: Ids
    tasks: Ids
    neighbours: int
    threshold: float  # the total cost up to which a worsening move is made; 0 for descent only
    first: bool = True  # whether to make the first improving move found, and not the best


@entry
def index_routes(data: Tasks, state: IndexedSolution) -> None:
    for route in range(1, len(state.solution.routes)):
        refresh_indexed_route(data, state, route)


@entry
def run_pass(
    data: Tasks, state: IndexedSolution, rng: Rng, search_pass: SearchPass, start: int, steps: int
) -> int:
    """Make the steps of a pass from number `start` on, and count those that lowered the cost."""
    cost, spare, gains = total_cost(state.solution), empty_route(state.solution), 0
    for step in range(start, start + steps):
        kind = signed(search_pass.moves[step // len(search_pass.tasks) % len(search_pass.moves)])
        visit = served_visit(
            data, state.solution, signed(search_pass.tasks[step % len(search_pass.tasks)])
        )
        if state.solution.nodes[visit].route == UNSERVED:
            continue
        noise = 1e-11 * cost + rounding_error(data, state.solution)
        enough = -noise if search_pass.first else -math.inf
        delta, variant, near, other = best_move(
            data, state, rng, kind, visit, search_pass.neighbours, spare, enough
        )
        # Record-to-record travel also accepts a worse solution, if it is below the threshold.
        if delta < -noise or (search_pass.threshold > 0 and cost + delta < search_pass.threshold):
            apply_move(data, state, propose(data, state, kind, variant, visit, near, other))
            cost += delta
            gains += delta < -noise
            if spare == UNSERVED or state.solution.routes[spare].size:
                spare = empty_route(state.solution)
    return gains


@kernel
def best_move(
    data: Tasks,
    state: IndexedSolution,
    rng: Rng,
    kind: int,
    visit: int,
    neighbours: int,
    spare: int,
    enough: float,
) -> tuple[float, int, int, int]:
    """Find a visit's best move, but stop at the first neighbour with a delta below `enough`.

    Gives the delta, and the `variant`, `k` and `other` that `propose` needs.
    """
    nodes = state.solution.nodes
    best = (math.inf, 0, 0, 0)
    count = min(neighbours, data.neighbours.shape[1])
    # No neighbour list holds the depot, so the depot nodes of three routes are tried last: the
    # visit's own, an empty one and a random one.
    routes = (signed(nodes[visit].route), spare, 1 + below(rng, len(state.solution.routes) - 1))
    for rank in range(count + len(routes)):
        near = (
            signed(data.neighbours[visit, rank])
            if rank < count
            else data.depot + routes[rank - count]
        )
        route = nodes[near].route
        if route == UNSERVED or (kind == THREE_OPT and route != nodes[visit].route):
            continue
        other = 0
        if kind == THREE_OPT:
            other = _third_cut(data, state, rng, visit)
        elif kind == CROSS_EXCHANGE:
            other = below(rng, CROSS_LENGTHS)
        for variant in range(variants(data, kind)):
            delta = move_delta(data, state, propose(data, state, kind, variant, visit, near, other))
            if delta < best[0]:
                best = (delta, variant, near, other)
        if best[0] < enough:
            break
    return best


@kernel
def _third_cut(data: Tasks, state: IndexedSolution, rng: Rng, visit: int) -> int:
    """Pick a node near the one that loses its predecessor when the route is cut after `visit`."""
    orphan = signed(state.solution.nodes[visit].next)
    if orphan >= data.depot or data.neighbours.shape[1] == 0:
        return orphan
    near = signed(data.neighbours[orphan, below(rng, min(8, data.neighbours.shape[1]))])
    return signed(state.solution.nodes[near].prev) if below(rng, 2) else near
