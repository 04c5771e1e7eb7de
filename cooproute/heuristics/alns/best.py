"""The best solution that annealing has met. An update copies only the nodes that have changed."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.heuristics.route.solution import LinkedSolution, copy_of
from cooproute.heuristics.route.trial import TrialSolution
from cooproute.model.arrays import Floats, Mask


class Best(NamedTuple):
    solution: LinkedSolution  # only its nodes are updated, not its routes' totals
    cost: Floats  # one number, which is infinite until a feasible solution is met
    stale: Stack  # the nodes that have changed since the last update
    is_stale: Mask


def new_best(solution: LinkedSolution) -> Best:
    nodes = len(solution.nodes)
    return Best(
        copy_of(solution), np.array([math.inf]), new_stack(nodes), np.zeros(nodes, np.bool_)
    )


@kernel
def mark_stale(best: Best, trial: TrialSolution) -> None:
    for i in range(length(trial.changed_nodes)):
        node = at(trial.changed_nodes, i)
        if not best.is_stale[node]:
            best.is_stale[node] = True
            push(best.stale, node)


@kernel
def update_best(best: Best, solution: LinkedSolution, cost: float) -> None:
    best.cost[0] = cost
    for i in range(length(best.stale)):
        node = at(best.stale, i)
        best.solution.nodes[node] = solution.nodes[node]
        best.is_stale[node] = False
    clear(best.stale)
