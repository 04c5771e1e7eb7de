"""The compiled loop of the ALNS: ruin, recreate, and accept as simulated annealing does."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, length
from cooproute.heuristics.alns.best import Best, catch_up, new_best, note_changes
from cooproute.heuristics.alns.last_feasible import (
    LastFeasible,
    forget,
    go_back,
    new_last_feasible,
    save_changes,
)
from cooproute.heuristics.alns.operators import Roulette, destroy, repair, spin
from cooproute.heuristics.alns.penalties import adapt_penalties
from cooproute.heuristics.route.solution import (
    UNSERVED,
    LinkedSolution,
    empty_route,
    is_feasible,
    recount,
    served_visit,
    total_cost,
)
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import (
    AFTER,
    TrialSolution,
    anchor,
    commit,
    new_trial,
    penalised_change,
    penalised_total,
    roll_back,
    shortfall,
)
from cooproute.model.arrays import Floats, Records

# What the loop remembers from one batch to the next.
MEMORY = np.dtype(
    [(name, "i8") for name in ("steps", "infeasible_for", "suspect", "cursor")], align=True
)
NO_PROBES = np.empty(0)

FOCUS = 0.85  # the share of steps that start in an infeasible route, while there is one
ADAPT_EVERY = 256  # steps
INFEASIBLE_SHARE = 0.6  # routes that the penalties let be infeasible at a time
STAY = 4  # adaptations without a feasible tour, after which the chain goes back to the last one
PATIENCE = 40  # adaptations without a feasible tour, after which every penalty rises


class Chain(NamedTuple):
    draft: TrialSolution
    best: Best
    last_feasible: LastFeasible
    roulette: Roulette
    memory: Records  # one MEMORY
    rng: Rng


def new_chain(tour: LinkedSolution, roulette: Roulette, rng: Rng) -> Chain:
    tour.routes["load"][UNSERVED] = math.inf
    draft = new_trial(tour)
    draft.penalties[UNSERVED] = math.inf, 0.0
    return Chain(draft, new_best(tour), new_last_feasible(tour), roulette, np.zeros(1, MEMORY), rng)


@entry
def anneal(data: Tasks, chain: Chain, temperature: float, steps: int, probes: Floats) -> float:
    """Make some steps, and give the penalised cost reached.

    The first steps are priced in full, and their changes in cost are put in `probes`.
    """
    draft, rng, memory = chain.draft, chain.rng, chain.memory[0]
    used, infeasible = refresh(data, draft)
    cost, spare = total_cost(draft.tour), empty_route(draft.tour)
    route_size = (len(data.first) - 1) / used
    least, most = signed(chain.roulette.least[0]), signed(chain.roulette.most[0])
    if not infeasible:
        _keep_if_best(data, chain, cost)
    for step in range(steps):
        # Overloads get prompt attention, which lets their price stay low.
        focused = infeasible > 0 and uniform(rng) < FOCUS
        seed = _suspect_visit(data, chain) if focused else _next_seed(data, chain)
        pair, count = spin(chain.roulette, rng), least + below(rng, most - least + 1)
        destroy(data, draft, rng, pair, seed, count, route_size)
        if spare != UNSERVED:
            anchor(draft, data.depot + spare, AFTER)
        # Drawing the threshold first lets a hopeless repair stop early.
        allowed, probing = -temperature * math.log(uniform(rng)), step < len(probes)
        change = penalised_change(data, draft)
        room = allowed - change + (shortfall(data, draft) if data.min_load > 0 else 0.0)
        change += repair(data, draft, rng, pair, math.inf if probing else room)
        if data.min_load > 0 and change < math.inf:
            change = penalised_change(data, draft)  # insertion rewards length only in part
        if probing:
            probes[step] = change
        score = chain.roulette.scores[pair]
        score.work += 10 + length(draft.changed_nodes)
        if change < allowed:
            more_cost, more_infeasible = difference(data, draft)
            score.gains += change < -1e-9 * temperature
            if infeasible + more_infeasible == 0:
                forget(chain.last_feasible)
                memory.infeasible_for = 0
            elif not infeasible or length(chain.last_feasible.saved):
                save_changes(chain.last_feasible, draft)
            cost, infeasible = cost + more_cost, infeasible + more_infeasible
            note_changes(chain.best, draft)
            commit(draft)
            if not infeasible:
                _keep_if_best(data, chain, cost)
            if spare == UNSERVED or draft.tour.routes[spare].size:
                spare = empty_route(draft.tour)
        else:
            roll_back(draft)
        memory.steps += 1
        if memory.steps % ADAPT_EVERY == 0:
            memory.infeasible_for = memory.infeasible_for + 1 if infeasible else 0
            boost = 1.01 if memory.infeasible_for > PATIENCE else 1.0
            adapt_penalties(data, draft, min(0.3, INFEASIBLE_SHARE / used), boost)
            if memory.infeasible_for > STAY and length(chain.last_feasible.saved):
                go_back(chain.last_feasible, draft)
                note_changes(chain.best, draft)
                commit(draft)
                cost, spare = total_cost(draft.tour), empty_route(draft.tour)
                infeasible = memory.infeasible_for = 0
    return penalised_total(data, draft)


@kernel
def _keep_if_best(data: Tasks, chain: Chain, cost: float) -> None:
    tour, value = chain.draft.tour, cost
    if data.longest:
        longest = 0.0
        for route in range(1, len(tour.routes)):
            longest = max(longest, tour.routes[route].cost + tour.routes[route].service)
        value = longest + 1e-10 * cost  # the total breaks ties
    if value < chain.best.cost[0]:
        catch_up(chain.best, tour, value)


@kernel
def refresh(data: Tasks, draft: TrialSolution) -> tuple[int, int]:
    """Recount every route, and count the routes in use and those infeasible."""
    used = infeasible = 0
    for route in range(1, len(draft.tour.routes)):
        recount(data, draft.tour, route)
        draft.kept.routes[route] = draft.tour.routes[route]
        used += draft.tour.routes[route].size > 0
        infeasible += not is_feasible(data, draft.tour, route)
    return used, infeasible


@kernel
def difference(data: Tasks, draft: TrialSolution) -> tuple[float, int]:
    """Give a draft's change in cost and in the number of infeasible routes."""
    cost, infeasible = 0.0, 0
    for i in range(length(draft.changed_routes)):
        route = at(draft.changed_routes, i)
        cost += draft.tour.routes[route].cost - draft.kept.routes[route].cost
        infeasible += signed(is_feasible(data, draft.kept, route))
        infeasible -= signed(is_feasible(data, draft.tour, route))
    return cost, infeasible


@kernel
def _next_seed(data: Tasks, chain: Chain) -> int:
    """Move along one route after another, so that a step finds its data in the cache."""
    tour, memory = chain.draft.tour, chain.memory[0]
    node = served_visit(data, tour, memory.cursor)
    route = signed(tour.nodes[node].route)
    node = signed(tour.nodes[node].next)
    while node >= data.depot:
        route = route + 1 if route + 1 < len(tour.routes) else 1
        node = signed(tour.nodes[data.depot + route].next)
    memory.cursor = data.task[node]
    return node


@kernel
def _suspect_visit(data: Tasks, chain: Chain) -> int:
    """Pick a visit of an infeasible route, of which there must be one."""
    tour, memory = chain.draft.tour, chain.memory[0]
    route = memory.suspect + (memory.steps % 16 == 0)
    while route >= len(tour.routes) or route == UNSERVED or is_feasible(data, tour, route):
        route = route + 1 if route < len(tour.routes) else 1
    memory.suspect = route
    if tour.routes[route].size == 0:
        return served_visit(data, tour, below(chain.rng, len(data.first) - 1))
    node = data.depot + route
    for _ in range(1 + below(chain.rng, tour.routes[route].size)):
        node = signed(tour.nodes[node].next)
    return signed(node)
