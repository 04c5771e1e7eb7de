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
    solution: LinkedSolution  # the last feasible one, at the saved nodes
    saved: Stack
    is_saved: Mask


def new_last_feasible(solution: LinkedSolution) -> LastFeasible:
    nodes = len(solution.nodes)
    return LastFeasible(copy_of(solution), new_stack(nodes), np.zeros(nodes, np.bool_))


def last_feasible_solution(last_feasible: LastFeasible, solution: LinkedSolution) -> LinkedSolution:
    """Give the last feasible tour, without going there."""
    if not last_feasible.is_saved.any():
        return solution
    return LinkedSolution(
        np.where(last_feasible.is_saved, last_feasible.solution.nodes, solution.nodes),
        last_feasible.solution.routes,
    )


@kernel
def save_changes(last_feasible: LastFeasible, trial: TrialSolution) -> None:
    """Keep what a draft is about to overwrite."""
    if length(last_feasible.saved) == 0:
        for route in range(len(trial.kept.routes)):
            last_feasible.solution.routes[route] = trial.kept.routes[route]
    for i in range(length(trial.changed_nodes)):
        node = at(trial.changed_nodes, i)
        if not last_feasible.is_saved[node]:
            last_feasible.is_saved[node] = True
            last_feasible.solution.nodes[node] = trial.kept.nodes[node]
            push(last_feasible.saved, node)


@kernel
def clear_saved(last_feasible: LastFeasible) -> None:
    for i in range(length(last_feasible.saved)):
        last_feasible.is_saved[at(last_feasible.saved, i)] = False
    clear(last_feasible.saved)


@subroutine
def restore(last_feasible: LastFeasible, trial: TrialSolution) -> None:
    """Make the last feasible tour the draft, which is still to be committed."""
    for i in range(length(last_feasible.saved)):
        node = at(last_feasible.saved, i)
        trial.solution.nodes[node] = last_feasible.solution.nodes[node]
        push(trial.changed_nodes, node)
    for route in range(1, len(trial.solution.routes)):
        trial.solution.routes[route] = last_feasible.solution.routes[route]
        push(trial.changed_routes, route)
    clear_saved(last_feasible)
