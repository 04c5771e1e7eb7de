"""The constructors of Dell'Amico, Díaz Díaz, Hasle and Iori (2016, section 3.1).

Each reinserts a trial's removed tasks, and gives the change in penalised cost.
"""

import math

from cooproute.compiled.jit import signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import at, length, put
from cooproute.heuristics.alns.recreate import NOWHERE, put_after
from cooproute.heuristics.route.evaluate import (
    cheaper_side,
    insertion_delta,
    insertion_delta_beside,
    may_insert_beside,
)
from cooproute.heuristics.route.solution import UNSERVED, empty_route
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, anchored_after

RANDOM_TRIES = 30


@subroutine
def insert_at_random(data: Tasks, trial: TrialSolution, rng: Rng) -> float:
    """Random constructor: put each task in a random feasible place, or else on a new route."""
    spent = 0.0
    for i in range(length(trial.removed)):
        task = data.task[at(trial.removed, i)]
        first = signed(data.first[task])
        visit = first + below(rng, signed(data.first[task + 1]) - first)
        place = _random_place(data, trial, rng, visit)
        spent += insertion_delta_beside(data, trial.solution, trial.penalties, visit, place, False)
        put_after(data, trial, visit, cheaper_side(data, trial.solution, visit, place))
    return spent


@subroutine
def _random_place(data: Tasks, trial: TrialSolution, rng: Rng, visit: int) -> int:
    solution = trial.solution
    for _ in range(RANDOM_TRIES):
        place = below(rng, len(solution.nodes))
        in_use = solution.routes[solution.nodes[place].route].size > 0
        if in_use and may_insert_beside(data, solution, trial.penalties, visit, place):
            return place
    spare = empty_route(solution)
    return data.depot + (spare if spare != UNSERVED else 1 + below(rng, len(solution.routes) - 1))


@subroutine
def insert_best_first(data: Tasks, trial: TrialSolution, by_regret: bool, allowed: float) -> float:
    """Greedy and regret constructors: insert the task of least delta, or most regret, first.

    A task's regret is what it would lose by missing its best route. The result is infinite as soon
    as it must exceed `allowed`.
    """
    count, spent = length(trial.removed), 0.0
    for done in range(count):
        urgency, pick, choice = (-math.inf, -math.inf), done, (math.inf, 0, NOWHERE, math.inf)
        for i in range(done, count):
            option = _two_cheapest(data, trial, signed(data.task[at(trial.removed, i)]))
            best, _, _, second = option
            rank = (second - best if by_regret else 0.0, -best)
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
    """Give a task's least delta with its visit and place, and its least delta on another route."""
    solution = trial.solution
    best, chosen, place, best_route, second = math.inf, 0, NOWHERE, UNSERVED, math.inf
    near = min(trial.insertion[0].neighbours, data.neighbours.shape[1])
    for visit in range(signed(data.first[task]), signed(data.first[task + 1])):
        for i in range(near + length(trial.anchors)):
            if i >= near:
                other = anchored_after(trial, i - near)
            elif solution.nodes[data.neighbours[visit, i]].route != UNSERVED:
                other = cheaper_side(data, solution, visit, signed(data.neighbours[visit, i]))
            else:
                continue
            route = signed(solution.nodes[other].route)
            delta = insertion_delta(data, solution, trial.penalties, visit, other, False)
            if route != best_route:
                second = min(second, max(delta, best))
            if delta < best:
                best, chosen, place, best_route = delta, visit, other, route
    return best, chosen, place, second
