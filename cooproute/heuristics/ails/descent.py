"""The local search of AILS (Dell'Amico et al. 2016, 3.2): all independent moves at once."""

import math
from collections.abc import Sequence

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.compiled.rng import Rng
from cooproute.heuristics.ails.flip import flip_routes
from cooproute.heuristics.moves.exchange import apply_move, move_delta, propose
from cooproute.heuristics.moves.local_search import best_move, index_routes
from cooproute.heuristics.route.evaluate import rounding_error
from cooproute.heuristics.route.segments import IndexedSolution
from cooproute.heuristics.route.solution import UNSERVED, empty_route, total_cost
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids, Mask, Records
from cooproute.model.budget import Budget

NEIGHBOURS = 20

PROPOSAL = np.dtype(
    [("delta", "f8"), *[(name, "i8") for name in ("kind", "variant", "visit", "near", "other")]],
    align=True,
)


def descend(
    data: Tasks,
    state: IndexedSolution,
    rng: Rng,
    changed: Mask,
    moves: Sequence[int],
    budget: Budget,
    *,
    flip: bool,
) -> None:
    """Reach a local minimum, trying only the visits of the routes that have `changed`."""
    index_routes(data, state)
    kinds, routes = np.array(moves, np.uint32), state.solution.nodes["route"][: data.depot]
    while changed.any() and not budget.stopped():
        if flip:
            flip_routes(data, state, changed)
        changed[UNSERVED] = False
        visits = np.flatnonzero(changed[routes]).astype(np.uint32)
        proposals = np.empty(len(visits) * len(kinds), PROPOSAL)
        budget.steps += len(proposals)
        found = proposals[: _explore(data, state, rng, visits, kinds, proposals)]
        changed[:] = False
        _apply_independent(data, state, found[np.argsort(found["delta"], kind="stable")], changed)


@entry
def _explore(
    data: Tasks, state: IndexedSolution, rng: Rng, visits: Ids, kinds: Ids, proposals: Records
) -> int:
    """List each visit's best move of each kind, if it improves."""
    noise = 1e-11 * total_cost(state.solution) + rounding_error(data, state.solution)
    spare, count = empty_route(state.solution), 0
    for step in range(len(visits) * len(kinds)):
        visit, kind = signed(visits[step % len(visits)]), signed(kinds[step // len(visits)])
        delta, variant, near, other = best_move(
            data, state, rng, kind, visit, NEIGHBOURS, spare, -math.inf
        )
        if delta < -noise:
            found = proposals[count]
            found.delta, found.kind, found.variant = delta, kind, variant
            found.visit, found.near, found.other = visit, near, other
            count += 1
    return count


@entry
def _apply_independent(
    data: Tasks, state: IndexedSolution, proposals: Records, changed: Mask
) -> None:
    """Make each move whose saving and feasibility the better ones before it have left intact."""
    nodes = state.solution.nodes
    noise = 5e-12 * total_cost(state.solution) + rounding_error(data, state.solution) / 2
    for i in range(len(proposals)):
        found = proposals[i]
        # An earlier move may have reversed these tasks, which other visits then serve.
        if nodes[found.visit].route == UNSERVED or nodes[found.near].route == UNSERVED:
            continue
        move = propose(data, state, found.kind, found.variant, found.visit, found.near, found.other)
        if move_delta(data, state, move) <= found.delta + noise:
            changed[nodes[found.visit].route] = changed[nodes[found.near].route] = True
            apply_move(data, state, move)
