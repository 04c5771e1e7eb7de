"""A solution whose changes can be committed or rolled back, in time proportional to their size."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push, push_new
from cooproute.heuristics.route.directions import LABEL
from cooproute.heuristics.route.evaluate import PENALTY, penalised_cost, route_shortfall
from cooproute.heuristics.route.linking import insert, remove
from cooproute.heuristics.route.profiles import only_with_rules
from cooproute.heuristics.route.solution import UNSERVED, LinkedSolution, copy_of
from cooproute.heuristics.route.subsequences import forget_around
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Records

# How many neighbours an insertion looks at, and the unit of the noise that breaks its ties. Under
# rules it looks at as many again while its best delta is above `reach` times their distance.
INSERTION = np.dtype([("neighbours", "i8"), ("jitter", "f8"), ("reach", "f8")], align=True)

BEFORE, AFTER = range(2)


class TrialSolution(NamedTuple):
    solution: LinkedSolution  # with the pending changes
    kept: LinkedSolution  # as last committed
    penalties: Records  # a PENALTY for each route
    min_penalty: Records  # one PENALTY, the minimum for every route
    insertion: Records  # one INSERTION
    sort_keys: Floats  # scratch space for sorting `removed` or `shortlist`
    labels: Records  # scratch space for `best_directions`
    changed_nodes: Stack  # a node may be listed more than once
    changed_routes: Stack
    removed: Stack  # visits whose tasks wait to be reinserted
    # Places that every insertion tries, as 2 * node + side. They lie at the gaps and at the depot,
    # where legs may be too long for a neighbour list to find.
    anchors: Stack
    shortlist: Stack  # scratch space for the visits that a destructor ranks


def new_trial(solution: LinkedSolution) -> TrialSolution:
    nodes, routes = len(solution.nodes), len(solution.routes)
    return TrialSolution(
        solution=solution,
        kept=copy_of(solution),
        penalties=np.zeros(routes, PENALTY),
        min_penalty=np.zeros(1, PENALTY),
        insertion=np.array([(16, 0.0, 0.0)], INSERTION),
        sort_keys=np.zeros(nodes),
        labels=np.zeros(nodes, LABEL),
        # A step removes and inserts a task at most four times, and each time changes three nodes.
        changed_nodes=new_stack(24 * nodes),
        changed_routes=new_stack(routes),
        removed=new_stack(nodes),
        anchors=new_stack(12 * nodes),
        shortlist=new_stack(nodes),
    )


@kernel
def take_out(data: Tasks, trial: TrialSolution, visit: int) -> None:
    _note_change(trial, visit)
    remove(data, trial.solution, visit)
    push(trial.removed, visit)


@kernel
def put_in(data: Tasks, trial: TrialSolution, visit: int, after: int) -> None:
    insert(data, trial.solution, visit, after)
    _note_change(trial, visit)


@kernel
def anchor(trial: TrialSolution, node: int, side: int) -> None:
    """Offer the place `BEFORE` or `AFTER` a node to every task that this step reinserts."""
    push(trial.anchors, 2 * node + side)


@kernel
def anchored_after(trial: TrialSolution, index: int) -> int:
    """Give the node that the place of an anchor now follows."""
    code = at(trial.anchors, index)
    node = trial.solution.nodes[np.uint64(code >> 1)]
    # An unserved node's links are stale, so the node itself is returned. Inserting after it has an
    # infinite penalty.
    return code >> 1 if (code & AFTER) | (node.route == UNSERVED) else signed(node.prev)


@kernel
def touch(trial: TrialSolution, route: int) -> None:
    """Declare a route that `take_out` or `put_in` is about to change."""
    push_new(trial.changed_routes, route)


@kernel
def _note_change(trial: TrialSolution, visit: int) -> None:
    node = trial.solution.nodes[visit]
    push(trial.changed_nodes, visit)
    push(trial.changed_nodes, signed(node.prev))
    push(trial.changed_nodes, signed(node.next))


@kernel
def penalised_delta(data: Tasks, trial: TrialSolution) -> float:
    delta = 0.0
    for i in range(length(trial.changed_routes)):
        route = at(trial.changed_routes, i)
        delta += penalised_cost(data, trial.solution, trial.penalties, route)
        delta -= penalised_cost(data, trial.kept, trial.penalties, route)
    return delta


@kernel
def shortfall_penalty(data: Tasks, trial: TrialSolution) -> float:
    """Give what the changed routes pay for being under a lower limit, which a repair may save."""
    total = 0.0
    for i in range(length(trial.changed_routes)):
        route = at(trial.changed_routes, i)
        missing_load, missing_length = route_shortfall(data, trial.solution, route)
        total += trial.penalties[route].load * missing_load
        total += trial.penalties[route].time * missing_length
    return total


@kernel
def penalised_total(data: Tasks, trial: TrialSolution) -> float:
    total = float(trial.solution.routes[UNSERVED].cost)
    for route in range(1, len(trial.solution.routes)):
        total += penalised_cost(data, trial.solution, trial.penalties, route)
    return total


@only_with_rules
def forget_changes(data: Tasks, trial: TrialSolution, nodes: Records) -> None:
    """Forget the heads and tails through the changed nodes, which are to be linked as `nodes`."""
    for i in range(length(trial.changed_nodes)):
        node = at(trial.changed_nodes, i)
        if node < data.depot and nodes[node].route != UNSERVED:
            forget_around(data, trial.solution, nodes, node)


@kernel
def commit(trial: TrialSolution) -> None:
    _copy_changes(trial, trial.solution, trial.kept)


@kernel
def roll_back(trial: TrialSolution) -> None:
    _copy_changes(trial, trial.kept, trial.solution)


@kernel
def _copy_changes(trial: TrialSolution, source: LinkedSolution, target: LinkedSolution) -> None:
    for i in range(length(trial.changed_nodes)):
        node = at(trial.changed_nodes, i)
        target.nodes[node] = source.nodes[node]
    for i in range(length(trial.changed_routes)):
        route = at(trial.changed_routes, i)
        target.routes[route] = source.routes[route]
    clear(trial.changed_nodes)
    clear(trial.changed_routes)
    clear(trial.removed)
    clear(trial.anchors)
