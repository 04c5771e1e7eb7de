"""The recreate step of SISR (Christiaens and Vanden Berghe 2020), with penalties for limits.

A task only tries the places beside its nearest neighbours, and the trial's anchors.
"""

import math

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, length, sort_in
from cooproute.heuristics.route.evaluate import (
    cheaper_side,
    insertion_delta,
    insertion_delta_beside,
)
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, anchored_after, put_in, touch
from cooproute.model.arrays import Ids

IN_ORDER, AT_RANDOM, GREEDY, REGRET = range(4)  # the constructors
BLINK_RATE = 0.15  # how often an insertion overlooks the two nearest neighbours
NOWHERE = -1


@kernel
def sort_removed(data: Tasks, trial: TrialSolution, rng: Rng) -> None:
    """Sort as SISR does: at random, by demand, farthest first or nearest first (4 : 4 : 2 : 1)."""
    rule = below(rng, 11)
    for i in range(length(trial.removed)):
        visit = at(trial.removed, i)
        if rule < 4:
            key = uniform(rng)
        elif rule < 8:
            key = -data.demand[visit]
        else:
            key = leg(data.costs, data.depot, visit) * (-1.0 if rule < 10 else 1.0)
        sort_in(trial.removed, trial.sort_keys, i, visit, key)


@kernel
def insert_cheapest(data: Tasks, trial: TrialSolution, rng: Rng, allowed: float) -> float:
    """Reinsert the removed tasks in order, by SISR's greedy insertion with blinks.

    Gives the change in penalised cost, or infinity as soon as that must exceed `allowed`.
    """
    count, spent = length(trial.removed), 0.0
    for i in range(count):
        task, is_last = data.task[at(trial.removed, i)], i == count - 1
        # Each later insertion can save at most `shortcut`.
        best = allowed - spent + (count - 1 - i) * data.shortcut
        chosen, place = 0, NOWHERE
        salt = below(rng, 2**30)
        skipped = 2 if salt < BLINK_RATE * 2**30 else 0
        for visit in range(signed(data.first[task]), signed(data.first[task + 1])):
            near = data.neighbours[visit, skipped : trial.insertion[0].neighbours]
            best, neighbour = _cheapest_beside(data, trial, visit, near, best, salt, is_last)
            best, anchored = _cheapest_anchored(data, trial, visit, best, salt, is_last)
            if anchored != NOWHERE:
                chosen, place = visit, anchored
            elif neighbour != NOWHERE:
                chosen, place = visit, cheaper_side(data, trial.solution, visit, neighbour)
        if place == NOWHERE:
            return math.inf
        spent += best
        put_after(data, trial, chosen, place)
    return spent


@kernel
def put_after(data: Tasks, trial: TrialSolution, visit: int, place: int) -> None:
    touch(trial, signed(trial.solution.nodes[place].route))
    put_in(data, trial, visit, place)


@kernel
def _cheapest_beside(
    data: Tasks,
    trial: TrialSolution,
    visit: int,
    others: Ids,
    best: float,
    salt: int,
    is_last: bool,
) -> tuple[float, int]:
    """Find the node beside which a visit costs least, if that is less than `best`.

    This is the hottest loop, and it is written without branches. So an unserved node is not
    skipped: its route has an infinite penalty.
    """
    place, jitter = NOWHERE, trial.insertion[0].jitter
    for i in range(np.uint64(len(others))):
        other = signed(others[i])
        delta = insertion_delta_beside(data, trial.solution, trial.penalties, visit, other, is_last)
        if jitter:
            delta += jitter * place_hash(visit, other, salt)
        place = other if delta < best else place
        best = delta if delta < best else best
    return best, place


@kernel
def _cheapest_anchored(
    data: Tasks, trial: TrialSolution, visit: int, best: float, salt: int, is_last: bool
) -> tuple[float, int]:
    """Find the anchored place where a visit costs least, if that is less than `best`."""
    place, jitter = NOWHERE, trial.insertion[0].jitter
    for i in range(length(trial.anchors)):
        other = anchored_after(trial, i)
        delta = insertion_delta(data, trial.solution, trial.penalties, visit, other, is_last)
        if jitter:
            delta += jitter * place_hash(visit, other, salt)
        place = other if delta < best else place
        best = delta if delta < best else best
    return best, place


@kernel
def place_hash(visit: int, place: int, salt: int) -> int:
    """Give a pseudo-random number below 256, which is the same each time a place comes up."""
    return (place + visit) * salt >> 16 & 255
