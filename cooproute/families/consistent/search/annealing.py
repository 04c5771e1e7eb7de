"""The compiled loop of the ALNS over several days. Every limit may be broken at a penalty."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, length
from cooproute.families.consistent.search.recreate import CONSTRUCTORS, reinsert, sort_waiting
from cooproute.families.consistent.search.roster import (
    NO_DRIVER,
    Roster,
    discard,
    idle_driver,
    keep,
    retime,
    route_of,
)
from cooproute.families.consistent.search.ruin import REVERSE, destroy, reverse
from cooproute.families.consistent.week import Calendar
from cooproute.heuristics.alns.annealing import (
    ADAPT_EVERY,
    BOOST,
    BOOST_AFTER,
    refresh_routes,
    trial_effect,
)
from cooproute.heuristics.alns.best import Best, mark_stale, update_best
from cooproute.heuristics.alns.operators import Roulette, spin
from cooproute.heuristics.alns.penalties import RANGE, RATE, adapt_penalties
from cooproute.heuristics.route.evaluate import is_route_feasible
from cooproute.heuristics.route.solution import UNSERVED, total_cost
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import penalised_delta, penalised_total, touch
from cooproute.model.arrays import Records

MEMORY = np.dtype([("steps", "i8"), ("infeasible_for", "i8")], align=True)

FOCUS_RATE = 0.5  # the share of steps that start at a driver who breaks a limit, while one does
INFEASIBLE_ROUTES = 0.5  # the mean number of infeasible daily routes that the penalties aim at
SPREAD_VIOLATION_SHARE = 0.4  # the share of the time for which some spread should be too wide
MIN_SPREAD_PENALTY = 1e-2


class Chain(NamedTuple):
    roster: Roster
    best: Best
    roulette: Roulette
    memory: Records  # one MEMORY
    rng: Rng


@entry
def anneal(data: Tasks, calendar: Calendar, chain: Chain, temperature: float, steps: int) -> float:
    """Make some steps, and give the penalised travel reached."""
    roster, trial, rng = chain.roster, chain.roster.trial, chain.rng
    spread, memory = roster.spread[0], chain.memory[0]
    used, infeasible = refresh_routes(data, trial)
    for route in range(1, len(trial.solution.routes)):
        touch(trial, route)
        _keep_or_discard(data, calendar, roster, math.inf)
    cost, idle = total_cost(trial.solution), idle_driver(calendar, roster)
    focus = _infeasible_driver(data, calendar, roster, rng)
    for _ in range(steps):
        if focus == NO_DRIVER and cost < chain.best.cost[0]:
            update_best(chain.best, trial.solution, cost)
        focused = focus != NO_DRIVER and uniform(rng) < FOCUS_RATE
        seed = _seed(data, calendar, roster, rng, focus if focused else NO_DRIVER)
        pair, threshold = spin(chain.roulette, rng), -temperature * math.log(uniform(rng))
        # Timing the routes is slow, so it is skipped for a step that would be rejected even if it
        # removed all excess spread.
        delta = _propose(data, calendar, chain, pair, seed, idle, threshold, temperature)
        score = chain.roulette.scores[pair]
        score.work += 20 + length(trial.changed_nodes)
        if delta < threshold + spread.penalty * spread.excess:
            more_cost, more_infeasible = trial_effect(data, trial)
            mark_stale(chain.best, trial)
            delta += _keep_or_discard(data, calendar, roster, threshold - delta)
            if delta < math.inf:
                score.gains += delta < -1e-9 * temperature
                cost, infeasible = cost + more_cost, infeasible + more_infeasible
                idle, focus = idle_driver(calendar, roster), NO_DRIVER
                if infeasible or spread.violations:
                    focus = _infeasible_driver(data, calendar, roster, rng)
        else:
            discard(calendar, roster)
        memory.steps += 1
        if memory.steps % ADAPT_EVERY == 0:
            memory.infeasible_for = 0 if focus == NO_DRIVER else memory.infeasible_for + 1
            boost = BOOST if memory.infeasible_for > BOOST_AFTER else 1.0
            adapt_penalties(data, trial, min(0.3, INFEASIBLE_ROUTES / used), boost)
            _adapt_spread_penalty(roster, boost)
    if focus == NO_DRIVER and cost < chain.best.cost[0]:
        update_best(chain.best, trial.solution, cost)
    return float(penalised_total(data, trial) + spread.penalty * spread.excess)


@kernel
def _adapt_spread_penalty(roster: Roster, boost: float) -> None:
    spread = roster.spread[0]
    factor = math.exp(RATE * (signed(spread.violations > 0) - SPREAD_VIOLATION_SHARE)) * boost
    penalty = max(spread.penalty * factor, MIN_SPREAD_PENALTY)
    spread.penalty = min(penalty, RANGE * MIN_SPREAD_PENALTY)


@kernel
def _propose(
    data: Tasks,
    calendar: Calendar,
    chain: Chain,
    pair: int,
    seed: int,
    idle: int,
    threshold: float,
    temperature: float,
) -> float:
    """Ruin and recreate, and give the delta without the spread, or infinity if the step fails."""
    roster, rng, operator = chain.roster, chain.rng, pair // CONSTRUCTORS
    threshold += roster.spread[0].penalty * roster.spread[0].excess
    if operator >= REVERSE:
        reverse(data, calendar, roster, rng, seed, threshold, operator == REVERSE)
        return penalised_delta(data, roster.trial) if length(roster.trial.removed) else math.inf
    destroy(data, calendar, roster, rng, operator, seed)
    sort_waiting(data, calendar, roster, rng)
    threshold -= penalised_delta(data, roster.trial)
    if not reinsert(data, calendar, roster, rng, pair % CONSTRUCTORS, idle, threshold):
        return math.inf
    delta = penalised_delta(data, roster.trial)
    # Most repairs put everything back as it was.
    return delta if abs(delta) > 1e-9 * temperature or _has_moved(roster) else math.inf


@kernel
def _has_moved(roster: Roster) -> bool:
    trial, moved = roster.trial, False
    for i in range(length(trial.removed)):
        visit = at(trial.removed, i)
        moved |= trial.solution.nodes[visit].next != trial.kept.nodes[visit].next
    return moved


@subroutine
def _keep_or_discard(data: Tasks, calendar: Calendar, roster: Roster, threshold: float) -> float:
    """Time the trial, and keep it if the change in its spread penalty is below `threshold`.

    Gives that change, or infinity if the trial is discarded.
    """
    delta: float = roster.spread[0].penalty * retime(data, calendar, roster)
    if delta < threshold:
        keep(calendar, roster)
        return delta
    discard(calendar, roster)
    return math.inf


@subroutine
def _infeasible_driver(data: Tasks, calendar: Calendar, roster: Roster, rng: Rng) -> int:
    """Find a driver who breaks a limit, or give `NO_DRIVER`."""
    solution, count = roster.trial.solution, len(roster.customers)
    if roster.spread[0].violations:
        customer = below(rng, count)
        while roster.customers[customer].excess == 0:
            customer = customer + 1 if customer + 1 < count else 0
        return signed(roster.driver[solution.nodes[calendar.first[customer]].route])
    start = below(rng, len(solution.routes) - 1)
    for i in range(len(solution.routes) - 1):
        route = 1 + (start + i) % (len(solution.routes) - 1)
        if not is_route_feasible(data, solution, route):
            return signed(roster.driver[route])
    return NO_DRIVER


@kernel
def _seed(data: Tasks, calendar: Calendar, roster: Roster, rng: Rng, driver: int) -> int:
    """Pick a visit on a random day of `driver`, or any visit if there is no such route."""
    solution, route = roster.trial.solution, UNSERVED
    if driver != NO_DRIVER:
        route = route_of(calendar, driver, below(rng, calendar.days))
    if solution.routes[route].size == 0:
        return below(rng, data.depot)
    node = data.depot + route
    for _ in range(1 + below(rng, solution.routes[route].size)):
        node = signed(solution.nodes[node].next)
    return node
