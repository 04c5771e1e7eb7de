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
def insert_at_random(data: Tasks, draft: TrialSolution, rng: Rng) -> float:
    """Put each task in a random place that has room for it, or else on a new route."""
    spent = 0.0
    for i in range(length(draft.removed)):
        task = data.task[at(draft.removed, i)]
        first = signed(data.first[task])
        visit = first + below(rng, signed(data.first[task + 1]) - first)
        place = _random_place(data, draft, rng, visit)
        spent += cost_beside(data, draft, visit, place)
        put_after(data, draft, visit, cheaper_side(data, draft, visit, place))
    return spent


@subroutine
def _random_place(data: Tasks, draft: TrialSolution, rng: Rng, visit: int) -> int:
    tour = draft.tour
    for _ in range(RANDOM_TRIES):
        place = below(rng, len(tour.nodes))
        route = tour.routes[tour.nodes[place].route]
        if route.size and route.load + data.demand[visit] <= data.capacity:
            time = route.cost + route.service + data.service[visit]
            if time + cost_beside(data, draft, visit, place) <= data.max_length:
                return place
    spare = empty_route(tour)
    return data.depot + (spare if spare != UNSERVED else 1 + below(rng, len(tour.routes) - 1))


@subroutine
def insert_best_first(data: Tasks, draft: TrialSolution, by_regret: bool, allowed: float) -> float:
    """Insert next the task that is cheapest, or that would lose most by missing its best route."""
    count, spent = length(draft.removed), 0.0
    for done in range(count):
        urgency, pick, choice = (-math.inf, -math.inf), done, (math.inf, 0, NOWHERE, math.inf)
        for i in range(done, count):
            option = _two_cheapest(data, draft, signed(data.task[at(draft.removed, i)]))
            rank = (option[3] - option[0] if by_regret else 0.0, -option[0])
            if rank > urgency:
                urgency, pick, choice = rank, i, option
        cost, visit, place, _ = choice
        spent += cost
        if place == NOWHERE or spent > allowed + (count - 1 - done) * data.shortcut:
            return math.inf
        put(draft.removed, pick, at(draft.removed, done))
        put_after(data, draft, visit, place)
    return spent


@subroutine
def _two_cheapest(data: Tasks, draft: TrialSolution, task: int) -> tuple[float, int, int, float]:
    """Give a task's least cost with its visit and place, and its least cost on another route."""
    best, chosen, place, route, second = math.inf, 0, NOWHERE, UNSERVED, math.inf
    near = min(draft.insertion[0].neighbours, data.neighbours.shape[1])
    for visit in range(signed(data.first[task]), signed(data.first[task + 1])):
        for i in range(near + length(draft.anchors)):
            if i >= near:
                other = anchored_after(draft, i - near)
            elif draft.tour.nodes[data.neighbours[visit, i]].route != UNSERVED:
                other = cheaper_side(data, draft, visit, signed(data.neighbours[visit, i]))
            else:
                continue
            on, cost = signed(draft.tour.nodes[other].route), cost_after(data, draft, visit, other)
            if on != route:
                second = min(second, max(cost, best))
            if cost < best:
                best, chosen, place, route = cost, visit, other, on
    return best, chosen, place, second
