"""The destructors of Dell'Amico, Díaz Díaz, Hasle and Iori (2016, section 3.1)."""

from cooproute.compiled.jit import signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import at, clear, length, push, sort_in
from cooproute.heuristics.alns.ruin import random_visit, remove_nearest, remove_one
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.solution import UNSERVED, served_visit
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution

ANY_KIND = -1
BETA, GAMMA = 0.75, 0.1  # the weights of distance and demand in equation 1
WORST_AMONG = 1000  # tasks that worst removal examines, which bounds a step's work


@subroutine
def remove_random(
    data: Tasks, trial: TrialSolution, rng: Rng, seed: int, count: int, kind: int
) -> None:
    """Random, node, edge and arc destructors: remove random tasks of one kind, or of any.

    If too few of that kind are drawn, tasks of any kind make up the count.
    """
    if kind == ANY_KIND or data.kind[data.task[seed]] == kind:
        remove_one(data, trial, seed)
    for attempt in range(30 * count):
        if length(trial.removed) == count:
            return
        visit = random_visit(data, trial, rng)
        if kind == ANY_KIND or data.kind[data.task[visit]] == kind or attempt >= 20 * count:
            remove_one(data, trial, visit)


@subroutine
def remove_worst(data: Tasks, trial: TrialSolution, rng: Rng, count: int) -> None:
    """Worst destructor: remove the tasks whose removal saves most."""
    tasks = len(data.first) - 1
    start = below(rng, tasks)
    for i in range(min(tasks, WORST_AMONG)):
        visit = served_visit(data, trial.solution, (start + i) % tasks)
        node = trial.solution.nodes[visit]
        bypass = leg(data.costs, signed(node.prev), signed(node.next))
        if node.route != UNSERVED:
            _shortlist(trial, visit, bypass - node.cost_in - node.cost_out, count)
    _remove_shortlist(data, trial)


@subroutine
def remove_related(data: Tasks, trial: TrialSolution, seed: int, count: int) -> None:
    """Related destructor (Shaw removal): remove the neighbours most like `seed`, by equation 1."""
    nodes, near = trial.solution.nodes, data.neighbours[seed]
    farthest = heaviest = 1e-300
    for i in range(len(near)):
        farthest = max(farthest, _gap(data, seed, signed(near[i])))
        heaviest = max(heaviest, data.demand[near[i]])
    _shortlist(trial, seed, -1.0, count)
    for i in range(len(near)):
        visit = signed(near[i])
        if nodes[visit].route != UNSERVED:
            unlike = BETA * _gap(data, seed, visit) / farthest
            unlike += GAMMA * min(1.0, abs(data.demand[seed] - data.demand[visit]) / heaviest)
            _shortlist(trial, visit, unlike + (nodes[visit].route == nodes[seed].route), count)
    _remove_shortlist(data, trial)


@subroutine
def remove_tree(data: Tasks, trial: TrialSolution, seed: int, count: int) -> None:
    """Tree destructor: remove the tasks that a breadth-first search of the streets meets first."""
    if data.tree.shape[1] == 0:
        remove_nearest(data, trial, seed, count)  # there are no streets to follow
    for i in range(min(count, data.tree.shape[1])):
        task = signed(data.tree[data.task[seed], i])
        remove_one(data, trial, served_visit(data, trial.solution, task))


@subroutine
def _gap(data: Tasks, a: int, b: int) -> float:
    return min(leg(data.costs, a, b), leg(data.costs, b, a))


@subroutine
def _shortlist(trial: TrialSolution, visit: int, key: float, room: int) -> None:
    """Offer a visit to the shortlist, which keeps the `room` visits of least key in order."""
    place = length(trial.shortlist)
    if place < room:
        push(trial.shortlist, visit)
    elif key >= trial.sort_keys[room - 1]:
        return
    sort_in(trial.shortlist, trial.sort_keys, min(place, room - 1), visit, key)


@subroutine
def _remove_shortlist(data: Tasks, trial: TrialSolution) -> None:
    for i in range(length(trial.shortlist)):
        remove_one(data, trial, at(trial.shortlist, i))
    clear(trial.shortlist)
