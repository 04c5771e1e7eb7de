"""The repair of the ALNS: cheapest insertion near a task, with overloads allowed at a price."""

import math

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, length, sort_in
from cooproute.heuristics.route.legs import both_ways, leg, leg_into
from cooproute.heuristics.route.solution import positive
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, anchored_after, put_in, touch
from cooproute.model.arrays import Ids

BLINK_RATE = 0.15  # how often an insertion overlooks the two nearest neighbours
BALANCE = 0.9  # most reward for a unit of length on a short route; from 1, detours would be sought
NOWHERE = -1


@kernel
def sort_removed(data: Tasks, trial: TrialSolution, rng: Rng) -> None:
    """Order the tasks at random, by demand, farthest first or nearest first (4 : 4 : 2 : 1)."""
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
    """Reinsert the removed tasks, and give the cost, or infinity once it must pass `allowed`."""
    count, spent = length(trial.removed), 0.0
    for i in range(count):
        task = data.task[at(trial.removed, i)]
        best = allowed - spent + (count - 1 - i) * data.shortcut
        chosen, place = 0, NOWHERE
        salt = below(rng, 2**30)
        skipped = 2 if salt < BLINK_RATE * 2**30 else 0
        trial.insertion[0].is_last = i == count - 1
        for visit in range(signed(data.first[task]), signed(data.first[task + 1])):
            near = data.neighbours[visit, skipped : trial.insertion[0].neighbours]
            best, neighbour = _cheapest_beside(data, trial, visit, near, best, salt)
            best, anchored = _cheapest_anchored(data, trial, visit, best, salt)
            if anchored != NOWHERE:
                chosen, place = visit, anchored
            elif neighbour != NOWHERE:
                chosen, place = visit, cheaper_side(data, trial, visit, neighbour)
        trial.insertion[0].is_last = False
        if place == NOWHERE:
            return math.inf
        spent += best
        put_after(data, trial, chosen, place)
    return spent


@kernel
def cheaper_side(data: Tasks, trial: TrialSolution, visit: int, other: int) -> int:
    """Give the node that a visit follows when it goes beside another."""
    before, after = _detours(data, trial, visit, other)
    return other if after < before else signed(trial.solution.nodes[other].prev)


@kernel
def put_after(data: Tasks, trial: TrialSolution, visit: int, place: int) -> None:
    touch(trial, signed(trial.solution.nodes[place].route))
    put_in(data, trial, visit, place)


@kernel
def _cheapest_beside(
    data: Tasks, trial: TrialSolution, visit: int, others: Ids, best: float, salt: int
) -> tuple[float, int]:
    """Find the node beside which a visit costs least, if that is less than `best`.

    This is the hottest loop, and it is written without branches. So an unserved node is not
    skipped: its route has an infinite penalty.
    """
    place, jitter = NOWHERE, trial.insertion[0].jitter
    for i in range(np.uint64(len(others))):
        other = signed(others[i])
        cost = cost_beside(data, trial, visit, other)
        if jitter:
            cost += jitter * ((other + visit) * salt >> 16 & 255)
        place = other if cost < best else place
        best = cost if cost < best else best
    return best, place


@kernel
def _cheapest_anchored(
    data: Tasks, trial: TrialSolution, visit: int, best: float, salt: int
) -> tuple[float, int]:
    place, jitter = NOWHERE, trial.insertion[0].jitter
    for i in range(length(trial.anchors)):
        other = anchored_after(trial, i)
        cost = cost_after(data, trial, visit, other)
        if jitter:
            cost += jitter * ((other + visit) * salt >> 16 & 255)
        place = other if cost < best else place
        best = cost if cost < best else best
    return best, place


@kernel
def cost_beside(data: Tasks, trial: TrialSolution, visit: int, other: int) -> float:
    before, after = _detours(data, trial, visit, other)
    return _with_penalties(data, trial, visit, other, after if after < before else before)


@kernel
def cost_after(data: Tasks, trial: TrialSolution, visit: int, other: int) -> float:
    node, costs = trial.solution.nodes[np.uint64(other)], data.costs
    detour = leg_into(costs, visit, other) + leg(costs, visit, signed(node.next)) - node.cost_out
    return _with_penalties(data, trial, visit, other, detour)


@kernel
def _with_penalties(
    data: Tasks, trial: TrialSolution, visit: int, other: int, detour: float
) -> float:
    number, demand = trial.solution.nodes[np.uint64(other)].route, data.demand[visit]
    route, penalty = trial.solution.routes[number], trial.penalties[number]
    excess = positive(route.load - (data.capacity - demand))
    cost = detour + penalty.load * (excess if excess < demand else demand)
    if data.max_length < math.inf:
        over = route.cost + route.service - data.max_length
        cost += penalty.time * (positive(over + detour + data.service[visit]) - positive(over))
        if data.min_load > 0 and route.load < math.inf:
            cost -= penalty.load * min(demand, positive(data.min_load - route.load))
            short = positive(data.min_length - route.cost - route.service)
            # While other tasks wait, they may lengthen a short route. After the last one only a
            # detour can, so that insertion gets the whole reward.
            reward = penalty.time if trial.insertion[0].is_last else min(penalty.time, BALANCE)
            cost -= reward * min(short, detour + data.service[visit]) * (short > 0)
    return float(cost)


@kernel
def _detours(data: Tasks, trial: TrialSolution, visit: int, other: int) -> tuple[float, float]:
    """Give the added travel for a visit just before another node, and just after it."""
    node, costs = trial.solution.nodes[other], data.costs
    there, back = both_ways(costs, visit, other)
    return (
        leg_into(costs, visit, signed(node.prev)) + there - node.cost_in,
        back + leg(costs, visit, signed(node.next)) - node.cost_out,
    )
