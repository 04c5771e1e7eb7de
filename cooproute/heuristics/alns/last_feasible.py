"""An undo log that leads back to the last feasible solution.

With too low a penalty a route stays overloaded while the others fill up. Higher penalties then
force the overload out, at a cost that a cold search never wins back. Going back is cheaper.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.heuristics.route.solution import LinkedSolution, copy_of
from cooproute.heuristics.route.trial import TrialSolution
from cooproute.model.arrays import Mask


class LastFeasible(NamedTuple):
    solution: LinkedSolution  # valid only for the routes' totals and the `saved` nodes
    saved: Stack  # the nodes that have changed since the last feasible solution
    is_saved: Mask


def new_last_feasible(solution: LinkedSolution) -> LastFeasible:
    nodes = len(solution.nodes)
    return LastFeasible(copy_of(solution), new_stack(nodes), np.zeros(nodes, np.bool_))


def last_feasible_solution(last_feasible: LastFeasible, solution: LinkedSolution) -> LinkedSolution:
    """Give the last feasible solution, without changing the current one."""
    if not last_feasible.is_saved.any():
        return solution
    nodes = np.where(last_feasible.is_saved, last_feasible.solution.nodes, solution.nodes)
    return last_feasible.solution._replace(nodes=nodes)


@kernel
def save_changes(last_feasible: LastFeasible, trial: TrialSolution) -> None:
    """Save the nodes that committing a trial is about to overwrite."""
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
    """Put the last feasible solution into the trial, which the caller must then commit."""
    for i in range(length(last_feasible.saved)):
        node = at(last_feasible.saved, i)
        trial.solution.nodes[node] = last_feasible.solution.nodes[node]
        push(trial.changed_nodes, node)
    for route in range(1, len(trial.solution.routes)):
        trial.solution.routes[route] = last_feasible.solution.routes[route]
        push(trial.changed_routes, route)
    clear_saved(last_feasible)
