"""The compiled loop of the ALNS over several days. Every limit may be passed at a price."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, length
from cooproute.families.consistent.search.recreate import CONSTRUCTORS, reinsert, sort_waiting
from cooproute.families.consistent.search.roster import (
    NOBODY,
    Roster,
    discard,
    idle_driver,
    keep,
    retime,
    route_of,
)
from cooproute.families.consistent.search.ruin import REVERSE, destroy, reverse
from cooproute.families.consistent.week import Calendar
from cooproute.heuristics.alns.annealing import ADAPT_EVERY, PATIENCE, difference, refresh
from cooproute.heuristics.alns.best import Best, catch_up, note_changes
from cooproute.heuristics.alns.operators import Roulette, spin
from cooproute.heuristics.alns.penalties import RANGE, RATE, adapt_penalties
from cooproute.heuristics.route.solution import UNSERVED, is_feasible, total_cost
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import penalised_change, penalised_total, touch
from cooproute.model.arrays import Records

MEMORY = np.dtype([("steps", "i8"), ("infeasible_for", "i8")], align=True)

FOCUS = 0.5  # the share of steps that start at a driver who breaks a limit, while one does
INFEASIBLE_SHARE = 0.5  # daily routes that the penalties let be infeasible at a time
LATE_SHARE = 0.4  # of the time, that the price lets some spread be too wide
MIN_PRICE = 1e-2


class Chain(NamedTuple):
    roster: Roster
    best: Best
    roulette: Roulette
    memory: Records  # one MEMORY
    rng: Rng


@entry
def anneal(data: Tasks, calendar: Calendar, chain: Chain, temperature: float, steps: int) -> float:
    """Make some steps, and give the penalised travel reached."""
    roster, draft, rng = chain.roster, chain.roster.draft, chain.rng
    tally, memory = roster.tally[0], chain.memory[0]
    used, infeasible = refresh(data, draft)
    for route in range(1, len(draft.tour.routes)):
        touch(draft, route)
        _settle(data, calendar, roster, math.inf)
    cost, idle = total_cost(draft.tour), idle_driver(calendar, roster)
    suspect = _suspect(data, calendar, roster, rng)
    for _ in range(steps):
        if suspect == NOBODY and cost < chain.best.cost[0]:
            catch_up(chain.best, draft.tour, cost)
        focused = suspect != NOBODY and uniform(rng) < FOCUS
        seed = _seed(data, calendar, roster, rng, suspect if focused else NOBODY)
        pair, allowed = spin(chain.roulette, rng), -temperature * math.log(uniform(rng))
        # Timing the routes is dear, so a step must first be within reach without it.
        change = _propose(data, calendar, chain, pair, seed, idle, allowed, temperature)
        score = chain.roulette.scores[pair]
        score.work += 20 + length(draft.changed_nodes)
        if change < allowed + tally.price * tally.excess:
            more_cost, more_infeasible = difference(data, draft)
            note_changes(chain.best, draft)
            change += _settle(data, calendar, roster, allowed - change)
            if change < math.inf:
                score.gains += change < -1e-9 * temperature
                cost, infeasible = cost + more_cost, infeasible + more_infeasible
                idle, suspect = idle_driver(calendar, roster), NOBODY
                if infeasible or tally.late:
                    suspect = _suspect(data, calendar, roster, rng)
        else:
            discard(calendar, roster)
        memory.steps += 1
        if memory.steps % ADAPT_EVERY == 0:
            memory.infeasible_for = 0 if suspect == NOBODY else memory.infeasible_for + 1
            boost = 1.01 if memory.infeasible_for > PATIENCE else 1.0
            adapt_penalties(data, draft, min(0.3, INFEASIBLE_SHARE / used), boost)
            tally.price *= math.exp(RATE * (signed(tally.late > 0) - LATE_SHARE)) * boost
            tally.price = min(max(tally.price, MIN_PRICE), RANGE * MIN_PRICE)
    if suspect == NOBODY and cost < chain.best.cost[0]:
        catch_up(chain.best, draft.tour, cost)
    return float(penalised_total(data, draft) + tally.price * tally.excess)


@kernel
def _propose(
    data: Tasks,
    calendar: Calendar,
    chain: Chain,
    pair: int,
    seed: int,
    idle: int,
    allowed: float,
    temperature: float,
) -> float:
    """Change the draft, and give the change in penalised travel, or infinity if it is of no use."""
    roster, rng, operator = chain.roster, chain.rng, pair // CONSTRUCTORS
    allowed += roster.tally[0].price * roster.tally[0].excess
    if operator >= REVERSE:
        reverse(data, calendar, roster, rng, seed, allowed, operator == REVERSE)
        return penalised_change(data, roster.draft) if length(roster.draft.removed) else math.inf
    destroy(data, calendar, roster, rng, operator, seed)
    sort_waiting(data, calendar, roster, rng)
    allowed -= penalised_change(data, roster.draft)
    if not reinsert(data, calendar, roster, rng, pair % CONSTRUCTORS, idle, allowed):
        return math.inf
    change = penalised_change(data, roster.draft)
    # Most repairs put everything back as it was.
    return change if abs(change) > 1e-9 * temperature or _has_moved(roster) else math.inf


@kernel
def _has_moved(roster: Roster) -> bool:
    draft, moved = roster.draft, False
    for i in range(length(draft.removed)):
        visit = at(draft.removed, i)
        moved |= draft.tour.nodes[visit].next != draft.kept.nodes[visit].next
    return moved


@subroutine
def _settle(data: Tasks, calendar: Calendar, roster: Roster, allowed: float) -> float:
    """Keep the draft and give the price of its change in spread, or discard it if that is dear."""
    change: float = roster.tally[0].price * retime(data, calendar, roster)
    if change < allowed:
        keep(calendar, roster)
        return change
    discard(calendar, roster)
    return math.inf


@subroutine
def _suspect(data: Tasks, calendar: Calendar, roster: Roster, rng: Rng) -> int:
    """Find a driver who breaks a limit."""
    tour, count = roster.draft.tour, len(roster.customers)
    if roster.tally[0].late:
        customer = below(rng, count)
        while roster.customers[customer].excess == 0:
            customer = customer + 1 if customer + 1 < count else 0
        return signed(roster.driver[tour.nodes[calendar.first[customer]].route])
    start = below(rng, len(tour.routes) - 1)
    for i in range(len(tour.routes) - 1):
        route = 1 + (start + i) % (len(tour.routes) - 1)
        if not is_feasible(data, tour, route):
            return signed(roster.driver[route])
    return NOBODY


@kernel
def _seed(data: Tasks, calendar: Calendar, roster: Roster, rng: Rng, driver: int) -> int:
    tour, route = roster.draft.tour, UNSERVED
    if driver != NOBODY:
        route = route_of(calendar, driver, below(rng, calendar.days))
    if tour.routes[route].size == 0:
        return below(rng, data.depot)
    node = data.depot + route
    for _ in range(1 + below(rng, tour.routes[route].size)):
        node = signed(tour.nodes[node].next)
    return node
