"""The constructors of Dell'Amico, Díaz Díaz, Hasle and Iori (2016, section 3.1).

Each reinserts a draft's removed tasks and gives the cost, penalties included.
"""

import math

from cooproute.compiled.jit import signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import at, length, put
from cooproute.heuristics.alns.recreate import (
    NOWHERE,
    cheaper_side,
    cost_after,
    cost_beside,
    put_after,
)
from cooproute.heuristics.route.solution import UNSERVED, empty_route
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, anchored_after

RANDOM_TRIES = 30


@subroutine
def insert_at_random(data: Tasks, trial: TrialSolution, rng: Rng) -> float:
    """Put each task in a random place that has room for it, or else on a new route."""
    spent = 0.0
    for i in range(length(trial.removed)):
        task = data.task[at(trial.removed, i)]
        first = signed(data.first[task])
        visit = first + below(rng, signed(data.first[task + 1]) - first)
        place = _random_place(data, trial, rng, visit)
        spent += cost_beside(data, trial, visit, place)
        put_after(data, trial, visit, cheaper_side(data, trial, visit, place))
    return spent


@subroutine
def _random_place(data: Tasks, trial: TrialSolution, rng: Rng, visit: int) -> int:
    solution = trial.solution
    for _ in range(RANDOM_TRIES):
        place = below(rng, len(solution.nodes))
        route = solution.routes[solution.nodes[place].route]
        if route.size and route.load + data.demand[visit] <= data.capacity:
            time = route.cost + route.service + data.service[visit]
            if time + cost_beside(data, trial, visit, place) <= data.max_length:
                return place
    spare = empty_route(solution)
    return data.depot + (spare if spare != UNSERVED else 1 + below(rng, len(solution.routes) - 1))


@subroutine
def insert_best_first(data: Tasks, trial: TrialSolution, by_regret: bool, allowed: float) -> float:
    """Insert next the task that is cheapest, or that would lose most by missing its best route."""
    count, spent = length(trial.removed), 0.0
    for done in range(count):
        urgency, pick, choice = (-math.inf, -math.inf), done, (math.inf, 0, NOWHERE, math.inf)
        for i in range(done, count):
            option = _two_cheapest(data, trial, signed(data.task[at(trial.removed, i)]))
            rank = (option[3] - option[0] if by_regret else 0.0, -option[0])
            if rank > urgency:
                urgency, pick, choice = rank, i, option
        cost, visit, place, _ = choice
        spent += cost
        if place == NOWHERE or spent > allowed + (count - 1 - done) * data.shortcut:
            return math.inf
        put(trial.removed, pick, at(trial.removed, done))
        put_after(data, trial, visit, place)
    return spent


@subroutine
def _two_cheapest(data: Tasks, trial: TrialSolution, task: int) -> tuple[float, int, int, float]:
    """Give a task's least cost with its visit and place, and its least cost on another route."""
    best, chosen, place, route, second = math.inf, 0, NOWHERE, UNSERVED, math.inf
    near = min(trial.insertion[0].neighbours, data.neighbours.shape[1])
    for visit in range(signed(data.first[task]), signed(data.first[task + 1])):
        for i in range(near + length(trial.anchors)):
            if i >= near:
                other = anchored_after(trial, i - near)
            elif trial.solution.nodes[data.neighbours[visit, i]].route != UNSERVED:
                other = cheaper_side(data, trial, visit, signed(data.neighbours[visit, i]))
            else:
                continue
            on, cost = (
                signed(trial.solution.nodes[other].route),
                cost_after(data, trial, visit, other),
            )
            if on != route:
                second = min(second, max(cost, best))
            if cost < best:
                best, chosen, place, route = cost, visit, other, on
    return best, chosen, place, second
