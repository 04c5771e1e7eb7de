"""The way back to the last feasible tour.

Once a route's price is below what its capacity is worth, its overload stays, and the room that it
freed drifts away. Higher prices then force it out, at a cost that a cold search never wins back.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.heuristics.route.solution import Tour, copy_of
from cooproute.heuristics.route.trial import Draft
from cooproute.model.arrays import Mask


class Retreat(NamedTuple):
    tour: Tour  # the last feasible one, at the saved nodes
    saved: Stack
    is_saved: Mask


def new_retreat(tour: Tour) -> Retreat:
    nodes = len(tour.nodes)
    return Retreat(copy_of(tour), new_stack(nodes), np.zeros(nodes, np.bool_))


def way_back(retreat: Retreat, tour: Tour) -> Tour:
    """Give the last feasible tour, without going there."""
    if not retreat.is_saved.any():
        return tour
    return Tour(np.where(retreat.is_saved, retreat.tour.nodes, tour.nodes), retreat.tour.routes)


@kernel
def save_changes(retreat: Retreat, draft: Draft) -> None:
    """Keep what a draft is about to overwrite."""
    if length(retreat.saved) == 0:
        for route in range(len(draft.kept.routes)):
            retreat.tour.routes[route] = draft.kept.routes[route]
    for i in range(length(draft.changed_nodes)):
        node = at(draft.changed_nodes, i)
        if not retreat.is_saved[node]:
            retreat.is_saved[node] = True
            retreat.tour.nodes[node] = draft.kept.nodes[node]
            push(retreat.saved, node)


@kernel
def forget(retreat: Retreat) -> None:
    for i in range(length(retreat.saved)):
        retreat.is_saved[at(retreat.saved, i)] = False
    clear(retreat.saved)


@subroutine
def go_back(retreat: Retreat, draft: Draft) -> None:
    """Make the last feasible tour the draft, which is still to be committed."""
    for i in range(length(retreat.saved)):
        node = at(retreat.saved, i)
        draft.tour.nodes[node] = retreat.tour.nodes[node]
        push(draft.changed_nodes, node)
    for route in range(1, len(draft.tour.routes)):
        draft.tour.routes[route] = retreat.tour.routes[route]
        push(draft.changed_routes, route)
    forget(retreat)
