"""The best tour that annealing has met, kept up at a cost in proportion to the change."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.heuristics.route.solution import LinkedSolution, copy_of
from cooproute.heuristics.route.trial import TrialSolution
from cooproute.model.arrays import Floats, Mask


class Best(NamedTuple):
    tour: LinkedSolution  # only its nodes are kept up
    cost: Floats  # one number, infinite until a feasible tour is met
    stale: Stack  # the nodes that have changed since
    is_stale: Mask


def new_best(tour: LinkedSolution) -> Best:
    nodes = len(tour.nodes)
    return Best(copy_of(tour), np.array([math.inf]), new_stack(nodes), np.zeros(nodes, np.bool_))


@kernel
def note_changes(best: Best, draft: TrialSolution) -> None:
    for i in range(length(draft.changed_nodes)):
        node = at(draft.changed_nodes, i)
        if not best.is_stale[node]:
            best.is_stale[node] = True
            push(best.stale, node)


@kernel
def catch_up(best: Best, tour: LinkedSolution, cost: float) -> None:
    best.cost[0] = cost
    for i in range(length(best.stale)):
        node = at(best.stale, i)
        best.tour.nodes[node] = tour.nodes[node]
        best.is_stale[node] = False
    clear(best.stale)
