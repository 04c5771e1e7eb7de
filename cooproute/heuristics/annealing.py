"""The compiled loop of the ALNS: ruin, recreate, and accept as simulated annealing does."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.heuristics.best import Best, catch_up, note_changes
from cooproute.heuristics.draft import Draft, commit, penalised_change, penalised_total, roll_back
from cooproute.heuristics.jit import entry, kernel, signed
from cooproute.heuristics.penalties import adapt_penalties
from cooproute.heuristics.reconnect import NO_JOINT, reconnect
from cooproute.heuristics.recreate import insert_cheapest, sort_removed
from cooproute.heuristics.rng import Rng, below, uniform
from cooproute.heuristics.ruin import (
    random_visit,
    remove_random,
    remove_related,
    remove_string,
    remove_strings,
)
from cooproute.heuristics.stack import at, length, push
from cooproute.heuristics.tasks import Tasks
from cooproute.heuristics.tour import UNSERVED, empty_route, is_feasible, recount, total_cost
from cooproute.model.arrays import Floats, Records

FEW_STRINGS, MANY_STRINGS, RECONNECT, RELATED, RANDOM = range(5)

# `bound` is the operator's upper end on a roulette wheel that runs from 0 to 1.
OPERATOR = np.dtype([("bound", "f8"), ("gains", "f8"), ("work", "f8")], align=True)
# What the loop remembers from one batch to the next.
MEMORY = np.dtype([("steps", "i8"), ("infeasible_for", "i8"), ("suspect", "i8")], align=True)

FOCUS = 0.7  # the share of steps that start in an infeasible route, while there is one
ADAPT_EVERY = 256  # steps
PATIENCE = 40  # adaptations without a feasible tour, after which every penalty rises


class Chain(NamedTuple):
    draft: Draft
    best: Best
    operators: Records  # OPERATOR
    memory: Records  # one MEMORY
    rng: Rng
    mean_demand: float


@entry
def anneal(data: Tasks, chain: Chain, temperature: float, steps: int, probes: Floats) -> float:
    """Make some steps, and give the penalised cost reached.

    The first steps are priced in full, and their changes in cost are put in `probes`.
    """
    draft, rng, memory = chain.draft, chain.rng, chain.memory[0]
    used, infeasible = _refresh(data, draft)
    cost, spare = total_cost(draft.tour), empty_route(draft.tour)
    route_size = (len(data.first) - 1) / used
    if not infeasible and cost < chain.best.cost[0]:
        catch_up(chain.best, draft.tour, cost)
    for step in range(steps):
        # Overloads get prompt attention, which lets their price stay low.
        focused = infeasible > 0 and uniform(rng) < FOCUS
        seed = _suspect_visit(data, chain) if focused else random_visit(data, draft, rng)
        operator = _spin(chain.operators, rng)
        _ruin(data, chain, operator, seed, route_size, spare)
        # Drawing the threshold first lets a hopeless repair stop early.
        allowed = -temperature * math.log(uniform(rng))
        change = penalised_change(data, draft)
        sort_removed(data, draft, rng)
        change += insert_cheapest(
            data, draft, rng, math.inf if step < len(probes) else allowed - change
        )
        if step < len(probes):
            probes[step] = change
        chain.operators[operator].work += 10 + length(draft.changed_nodes)
        if change < allowed:
            chain.operators[operator].gains += change < -1e-9 * temperature
            more_cost, more_infeasible = _difference(data, draft)
            cost, infeasible = cost + more_cost, infeasible + more_infeasible
            note_changes(chain.best, draft)
            commit(draft)
            if not infeasible and cost < chain.best.cost[0]:
                catch_up(chain.best, draft.tour, cost)
            if spare == UNSERVED or draft.tour.routes[spare].size:
                spare = empty_route(draft.tour)
        else:
            roll_back(draft)
        memory.steps += 1
        if memory.steps % ADAPT_EVERY == 0:
            memory.infeasible_for = memory.infeasible_for + 1 if infeasible else 0
            boost = 1.01 if memory.infeasible_for > PATIENCE else 1.0
            adapt_penalties(data, draft, min(0.3, 1 / used), boost)
    return penalised_total(data, draft)


@kernel
def _refresh(data: Tasks, draft: Draft) -> tuple[int, int]:
    """Recount every route, and count those in use and those infeasible."""
    used = infeasible = 0
    for route in range(1, len(draft.tour.routes)):
        recount(data, draft.tour, route)
        draft.kept.routes[route] = draft.tour.routes[route]
        used += draft.tour.routes[route].size > 0
        infeasible += not is_feasible(data, draft.tour, route)
    return used, infeasible


@kernel
def _difference(data: Tasks, draft: Draft) -> tuple[float, int]:
    """Give a draft's change in cost and in the number of infeasible routes."""
    cost, infeasible = 0.0, 0
    for i in range(length(draft.changed_routes)):
        route = at(draft.changed_routes, i)
        cost += draft.tour.routes[route].cost - draft.kept.routes[route].cost
        infeasible += signed(is_feasible(data, draft.kept, route))
        infeasible -= signed(is_feasible(data, draft.tour, route))
    return cost, infeasible


@kernel
def _suspect_visit(data: Tasks, chain: Chain) -> int:
    """Pick a visit of an infeasible route, of which there must be one."""
    tour, memory = chain.draft.tour, chain.memory[0]
    route = memory.suspect + (memory.steps % 16 == 0)
    while route >= len(tour.routes) or route == UNSERVED or is_feasible(data, tour, route):
        route = route + 1 if route < len(tour.routes) else 1
    memory.suspect = route
    node = data.depot + route
    for _ in range(1 + below(chain.rng, tour.routes[route].size)):
        node = signed(tour.nodes[node].next)
    return signed(node)


@kernel
def _spin(operators: Records, rng: Rng) -> int:
    draw, operator = uniform(rng), 0
    for i in range(len(operators) - 1):
        operator += draw > operators[i].bound
    return operator


@kernel
def _ruin(
    data: Tasks, chain: Chain, operator: int, seed: int, route_size: float, spare: int
) -> None:
    draft, rng = chain.draft, chain.rng
    if operator <= MANY_STRINGS:
        mean, longest = (7.0, 7.0) if operator == FEW_STRINGS else (13.0, 10.0)
        remove_strings(data, draft, rng, seed, mean, min(longest, route_size))
    elif operator == RECONNECT:
        joint = reconnect(data, draft, rng, seed, 2 * chain.mean_demand)
        for end in (seed, joint):
            if joint != NO_JOINT and end < data.depot and draft.tour.nodes[end].route != UNSERVED:
                remove_string(data, draft, rng, end, 6.0)
    elif operator == RELATED:
        remove_related(data, draft, seed, 2 + below(rng, 14))
    else:
        remove_random(data, draft, rng, seed, 2 + below(rng, 4))
    if spare != UNSERVED:
        push(draft.anchors, data.depot + spare)
