"""The way back to the last feasible tour.

Once a route's price is below what its capacity is worth, its overload stays, and the room that it
freed drifts away. Higher prices then force it out, at a cost that a cold search never wins back.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.heuristics.route.solution import LinkedSolution, copy_of
from cooproute.heuristics.route.trial import TrialSolution
from cooproute.model.arrays import Mask


class LastFeasible(NamedTuple):
    tour: LinkedSolution  # the last feasible one, at the saved nodes
    saved: Stack
    is_saved: Mask


def new_last_feasible(tour: LinkedSolution) -> LastFeasible:
    nodes = len(tour.nodes)
    return LastFeasible(copy_of(tour), new_stack(nodes), np.zeros(nodes, np.bool_))


def way_back(last_feasible: LastFeasible, tour: LinkedSolution) -> LinkedSolution:
    """Give the last feasible tour, without going there."""
    if not last_feasible.is_saved.any():
        return tour
    return LinkedSolution(
        np.where(last_feasible.is_saved, last_feasible.tour.nodes, tour.nodes),
        last_feasible.tour.routes,
    )


@kernel
def save_changes(last_feasible: LastFeasible, draft: TrialSolution) -> None:
    """Keep what a draft is about to overwrite."""
    if length(last_feasible.saved) == 0:
        for route in range(len(draft.kept.routes)):
            last_feasible.tour.routes[route] = draft.kept.routes[route]
    for i in range(length(draft.changed_nodes)):
        node = at(draft.changed_nodes, i)
        if not last_feasible.is_saved[node]:
            last_feasible.is_saved[node] = True
            last_feasible.tour.nodes[node] = draft.kept.nodes[node]
            push(last_feasible.saved, node)


@kernel
def forget(last_feasible: LastFeasible) -> None:
    for i in range(length(last_feasible.saved)):
        last_feasible.is_saved[at(last_feasible.saved, i)] = False
    clear(last_feasible.saved)


@subroutine
def go_back(last_feasible: LastFeasible, draft: TrialSolution) -> None:
    """Make the last feasible tour the draft, which is still to be committed."""
    for i in range(length(last_feasible.saved)):
        node = at(last_feasible.saved, i)
        draft.tour.nodes[node] = last_feasible.tour.nodes[node]
        push(draft.changed_nodes, node)
    for route in range(1, len(draft.tour.routes)):
        draft.tour.routes[route] = last_feasible.tour.routes[route]
        push(draft.changed_routes, route)
    forget(last_feasible)
