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
WORST_AMONG = 1000  # tasks, so that a step's work does not grow with the problem


@subroutine
def remove_random(
    data: Tasks, draft: TrialSolution, rng: Rng, seed: int, count: int, kind: int
) -> None:
    """Remove tasks from anywhere: of one kind if enough are met, and otherwise of any."""
    if kind == ANY_KIND or data.kind[data.task[seed]] == kind:
        remove_one(data, draft, seed)
    for attempt in range(30 * count):
        if length(draft.removed) == count:
            return
        visit = random_visit(data, draft, rng)
        if kind == ANY_KIND or data.kind[data.task[visit]] == kind or attempt >= 20 * count:
            remove_one(data, draft, visit)


@subroutine
def remove_worst(data: Tasks, draft: TrialSolution, rng: Rng, count: int) -> None:
    """Remove the tasks whose removal saves most."""
    tasks = len(data.first) - 1
    start = below(rng, tasks)
    for i in range(min(tasks, WORST_AMONG)):
        visit = served_visit(data, draft.tour, (start + i) % tasks)
        node = draft.tour.nodes[visit]
        bypass = leg(data.costs, signed(node.prev), signed(node.next))
        _shortlist(draft, visit, bypass - node.arrival - node.departure, count)
    _remove_shortlist(data, draft)


@subroutine
def remove_related(data: Tasks, draft: TrialSolution, seed: int, count: int) -> None:
    """Remove the neighbours of `seed` that are most like it (equation 1, after Shaw)."""
    nodes, near = draft.tour.nodes, data.neighbours[seed]
    farthest = heaviest = 1e-300
    for i in range(len(near)):
        farthest = max(farthest, _gap(data, seed, signed(near[i])))
        heaviest = max(heaviest, data.demand[near[i]])
    _shortlist(draft, seed, -1.0, count)
    for i in range(len(near)):
        visit = signed(near[i])
        if nodes[visit].route != UNSERVED:
            unlike = BETA * _gap(data, seed, visit) / farthest
            unlike += GAMMA * min(1.0, abs(data.demand[seed] - data.demand[visit]) / heaviest)
            _shortlist(draft, visit, unlike + (nodes[visit].route == nodes[seed].route), count)
    _remove_shortlist(data, draft)


@subroutine
def remove_tree(data: Tasks, draft: TrialSolution, seed: int, count: int) -> None:
    """Remove the tasks that a breadth-first search of the streets meets first."""
    if data.tree.shape[1] == 0:
        remove_nearest(data, draft, seed, count)  # every customer is one link from every other
    for i in range(min(count, data.tree.shape[1])):
        task = signed(data.tree[data.task[seed], i])
        remove_one(data, draft, served_visit(data, draft.tour, task))


@subroutine
def _gap(data: Tasks, a: int, b: int) -> float:
    return min(leg(data.costs, a, b), leg(data.costs, b, a))


@subroutine
def _shortlist(draft: TrialSolution, visit: int, key: float, room: int) -> None:
    """Keep the visits of least key, in order."""
    place = length(draft.shortlist)
    if place < room:
        push(draft.shortlist, visit)
    elif key >= draft.sort_keys[room - 1]:
        return
    sort_in(draft.shortlist, draft.sort_keys, min(place, room - 1), visit, key)


@subroutine
def _remove_shortlist(data: Tasks, draft: TrialSolution) -> None:
    for i in range(length(draft.shortlist)):
        remove_one(data, draft, at(draft.shortlist, i))
    clear(draft.shortlist)
