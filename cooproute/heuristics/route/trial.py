"""A tour that can be changed on trial, at a cost in proportion to the change."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push, push_new
from cooproute.heuristics.route.directions import LABEL
from cooproute.heuristics.route.solution import (
    UNSERVED,
    LinkedSolution,
    copy_of,
    insert,
    overload,
    overtime,
    positive,
    remove,
)
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Records

# What a route pays for each unit over the capacity and over the length limit.
PENALTY = np.dtype([("load", "f8"), ("time", "f8")], align=True)
# How many neighbours an insertion looks at, the unit of the noise that breaks its ties, and
# whether it is the last of its step.
INSERTION = np.dtype([("neighbours", "i8"), ("jitter", "f8"), ("is_last", "?")], align=True)

BEFORE, AFTER = range(2)


class TrialSolution(NamedTuple):
    tour: LinkedSolution  # with the changes on trial
    kept: LinkedSolution  # without them
    penalties: Records  # PENALTY, for each route
    least_penalty: Records  # one PENALTY
    insertion: Records  # one INSERTION
    sort_keys: Floats  # room to order `removed` or `shortlist`
    labels: Records  # room for `best_directions`
    changed_nodes: Stack  # may repeat
    changed_routes: Stack
    removed: Stack  # visits whose tasks wait to be reinserted
    anchors: Stack  # sides of nodes at the gaps, whose long legs no neighbour list would find
    shortlist: Stack


def new_trial(tour: LinkedSolution) -> TrialSolution:
    nodes, routes = len(tour.nodes), len(tour.routes)
    # A step removes and inserts a task at most three times, and each time changes three nodes.
    return TrialSolution(
        tour=tour,
        kept=copy_of(tour),
        penalties=np.zeros(routes, PENALTY),
        least_penalty=np.zeros(1, PENALTY),
        insertion=np.array([(16, 0.0, False)], INSERTION),
        sort_keys=np.zeros(nodes),
        labels=np.zeros(nodes, LABEL),
        changed_nodes=new_stack(18 * nodes),
        changed_routes=new_stack(routes),
        removed=new_stack(nodes),
        anchors=new_stack(8 * nodes),
        shortlist=new_stack(nodes),
    )


@kernel
def take_out(data: Tasks, draft: TrialSolution, visit: int) -> None:
    _note_change(draft, visit)
    remove(data, draft.tour, visit)
    push(draft.removed, visit)


@kernel
def put_in(data: Tasks, draft: TrialSolution, visit: int, after: int) -> None:
    insert(data, draft.tour, visit, after)
    _note_change(draft, visit)


@kernel
def anchor(draft: TrialSolution, node: int, side: int) -> None:
    """Offer the place `BEFORE` or `AFTER` a node to every task that this step reinserts."""
    push(draft.anchors, 2 * node + side)


@kernel
def anchored_after(draft: TrialSolution, index: int) -> int:
    """Give the node that the place of an anchor now follows."""
    code = at(draft.anchors, index)
    node = draft.tour.nodes[np.uint64(code >> 1)]
    # The links of an unserved node are stale, so it stands for itself, at an infinite price.
    return code >> 1 if (code & AFTER) | (node.route == UNSERVED) else signed(node.prev)


@kernel
def touch(draft: TrialSolution, route: int) -> None:
    """Declare a route that `take_out` or `put_in` is about to change."""
    push_new(draft.changed_routes, route)


@kernel
def _note_change(draft: TrialSolution, visit: int) -> None:
    node = draft.tour.nodes[visit]
    push(draft.changed_nodes, visit)
    push(draft.changed_nodes, signed(node.prev))
    push(draft.changed_nodes, signed(node.next))


@kernel
def penalised_change(data: Tasks, draft: TrialSolution) -> float:
    change = 0.0
    for i in range(length(draft.changed_routes)):
        route = at(draft.changed_routes, i)
        change += _penalised_cost(data, draft.tour, draft.penalties, route)
        change -= _penalised_cost(data, draft.kept, draft.penalties, route)
    return change


@kernel
def shortfall(data: Tasks, draft: TrialSolution) -> float:
    """Give what the changed routes pay for being under a lower limit, which a repair may save."""
    total = 0.0
    for i in range(length(draft.changed_routes)):
        number = at(draft.changed_routes, i)
        route, price = draft.tour.routes[number], draft.penalties[number]
        total += price.load * positive(data.min_load - route.load)
        total += price.time * positive(data.min_length - route.cost - route.service)
    return total


@kernel
def penalised_total(data: Tasks, draft: TrialSolution) -> float:
    total = 0.0
    for route in range(1, len(draft.tour.routes)):
        total += _penalised_cost(data, draft.tour, draft.penalties, route)
    return total


@kernel
def _penalised_cost(data: Tasks, tour: LinkedSolution, penalties: Records, route: int) -> float:
    cost = tour.routes[route].cost + penalties[route].load * overload(data, tour, route)
    return float(cost + penalties[route].time * overtime(data, tour, route))


@kernel
def commit(draft: TrialSolution) -> None:
    _settle(draft, draft.tour, draft.kept)


@kernel
def roll_back(draft: TrialSolution) -> None:
    _settle(draft, draft.kept, draft.tour)


@kernel
def _settle(draft: TrialSolution, source: LinkedSolution, target: LinkedSolution) -> None:
    for i in range(length(draft.changed_nodes)):
        node = at(draft.changed_nodes, i)
        target.nodes[node] = source.nodes[node]
    for i in range(length(draft.changed_routes)):
        route = at(draft.changed_routes, i)
        target.routes[route] = source.routes[route]
    clear(draft.changed_nodes)
    clear(draft.changed_routes)
    clear(draft.removed)
    clear(draft.anchors)
