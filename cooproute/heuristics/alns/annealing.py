"""The compiled loop of the ALNS: ruin, recreate, and accept by simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, length
from cooproute.heuristics.alns.best import Best, mark_stale, new_best, update_best
from cooproute.heuristics.alns.last_feasible import (
    LastFeasible,
    clear_saved,
    new_last_feasible,
    restore,
    save_changes,
)
from cooproute.heuristics.alns.operators import Roulette, destroy, repair, spin
from cooproute.heuristics.alns.penalties import adapt_penalties
from cooproute.heuristics.alns.ruin_rules import prepare_repair
from cooproute.heuristics.route.evaluate import (
    has_lower_limits,
    is_route_feasible,
    longest_value,
    refresh_route,
)
from cooproute.heuristics.route.profiles import kernel_or
from cooproute.heuristics.route.solution import (
    UNSERVED,
    LinkedSolution,
    empty_route,
    served_visit,
    total_cost,
)
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import (
    AFTER,
    TrialSolution,
    anchor,
    commit,
    forget_changes,
    new_trial,
    penalised_delta,
    penalised_total,
    roll_back,
    shortfall_penalty,
)
from cooproute.model.arrays import Floats, Records

# What the loop remembers between batches. `infeasible_for` counts adaptations of the penalties,
# `focus` is the infeasible route being mended, and `cursor` is the task of the last `_next_seed`.
MEMORY = np.dtype(
    [(name, "i8") for name in ("steps", "infeasible_for", "focus", "cursor")], align=True
)
NO_PROBES = np.empty(0)

FOCUS_RATE = 0.85  # the share of steps that start in an infeasible route, while there is one
ADAPT_EVERY = 256  # steps between two adaptations of the penalties
INFEASIBLE_ROUTES = 0.6  # the mean number of infeasible routes that the penalties aim at
RESTORE_AFTER = 4  # infeasible adaptations in a row, after which `LastFeasible` is restored
BOOST_AFTER = 40  # infeasible adaptations in a row, after which all penalties grow by BOOST
BOOST = 1.01


class Chain(NamedTuple):
    """The state of one run of simulated annealing."""

    trial: TrialSolution
    best: Best
    last_feasible: LastFeasible
    roulette: Roulette
    memory: Records  # one MEMORY
    rng: Rng


def new_chain(solution: LinkedSolution, roulette: Roulette, rng: Rng) -> Chain:
    # This makes an insertion beside an unserved node infinitely expensive, without a branch.
    solution.routes["load"][UNSERVED] = math.inf
    trial = new_trial(solution)
    trial.penalties[UNSERVED] = math.inf, 0.0
    return Chain(
        trial, new_best(solution), new_last_feasible(solution), roulette, np.zeros(1, MEMORY), rng
    )


@entry
def anneal(data: Tasks, chain: Chain, temperature: float, steps: int, probes: Floats) -> float:
    """Make some steps, and give the penalised cost reached.

    The first `len(probes)` repairs never stop early, and their deltas are written to `probes`.
    """
    trial, roulette, rng, memory = chain.trial, chain.roulette, chain.rng, chain.memory[0]
    used, infeasible = refresh_routes(data, trial)
    cost, spare = total_cost(trial.solution), empty_route(trial.solution)
    route_size = (len(data.first) - 1) / used
    if not infeasible:
        _keep_if_best(data, chain, cost)
    for step in range(steps):
        # Ruin. Most steps start in an infeasible route, so that low penalties suffice to mend it.
        focused = infeasible > 0 and uniform(rng) < FOCUS_RATE
        seed = _infeasible_seed(data, chain) if focused else _next_seed(data, chain)
        pair = spin(roulette, rng)
        destroy(data, trial, rng, roulette, pair, seed, route_size)
        if spare != UNSERVED:
            anchor(trial, data.depot + spare, AFTER)
        prepare_repair(data, trial, rng, seed)

        # Recreate. The threshold is drawn first, so that a hopeless repair can stop early.
        threshold, probing = -temperature * math.log(uniform(rng)), step < len(probes)
        delta = penalised_delta(data, trial)
        refund = shortfall_penalty(data, trial) if has_lower_limits(data) else 0.0
        delta += repair(data, trial, rng, pair, math.inf if probing else threshold - delta + refund)
        if has_lower_limits(data) and delta < math.inf:
            delta = penalised_delta(data, trial)  # insertions count only part of a gain in length
        if probing:
            probes[step] = delta

        # Accept or reject, as in simulated annealing.
        score = roulette.scores[pair]
        score.work += 10 + length(trial.changed_nodes)
        if delta < threshold:
            score.gains += delta < -1e-9 * temperature
            cost, infeasible = _accept(data, chain, cost, infeasible)
            if spare == UNSERVED or trial.solution.routes[spare].size:
                spare = empty_route(trial.solution)
        else:
            forget_changes(data, trial, trial.kept.nodes)
            roll_back(trial)

        # Adapt the penalties, and give up on a chain that stays infeasible.
        memory.steps += 1
        if memory.steps % ADAPT_EVERY == 0:
            memory.infeasible_for = memory.infeasible_for + 1 if infeasible else 0
            boost = BOOST if memory.infeasible_for > BOOST_AFTER else 1.0
            adapt_penalties(data, trial, min(0.3, INFEASIBLE_ROUTES / used), boost)
            if memory.infeasible_for > RESTORE_AFTER and length(chain.last_feasible.saved):
                restore(chain.last_feasible, trial)
                forget_changes(data, trial, trial.solution.nodes)
                mark_stale(chain.best, trial)
                commit(trial)
                cost, spare = total_cost(trial.solution), empty_route(trial.solution)
                infeasible = memory.infeasible_for = 0
    return penalised_total(data, trial)


@kernel
def _accept(data: Tasks, chain: Chain, cost: float, infeasible: int) -> tuple[float, int]:
    """Commit the trial, and give the new cost and the new number of infeasible routes."""
    trial = chain.trial
    more_cost, more_infeasible = trial_effect(data, trial)
    if infeasible + more_infeasible == 0:
        clear_saved(chain.last_feasible)
        chain.memory[0].infeasible_for = 0
    elif not infeasible or length(chain.last_feasible.saved):
        save_changes(chain.last_feasible, trial)
    cost, infeasible = cost + more_cost, infeasible + more_infeasible
    mark_stale(chain.best, trial)
    commit(trial)
    if not infeasible:
        _keep_if_best(data, chain, cost)
    return cost, infeasible


@kernel
def _keep_if_best(data: Tasks, chain: Chain, cost: float) -> None:
    solution, value = chain.trial.solution, cost
    if data.longest:
        value = longest_value(data, solution) + 1e-10 * cost  # the total breaks ties
    if value < chain.best.cost[0]:
        update_best(chain.best, solution, value)


@kernel
def refresh_routes(data: Tasks, trial: TrialSolution) -> tuple[int, int]:
    """Refresh every route, and give the numbers of used and of infeasible routes."""
    used = infeasible = 0
    for route in range(1, len(trial.solution.routes)):
        refresh_route(data, trial.solution, route)
        trial.kept.routes[route] = trial.solution.routes[route]
        used += trial.solution.routes[route].size > 0
        infeasible += not is_route_feasible(data, trial.solution, route)
    return used, infeasible


@kernel
def trial_effect(data: Tasks, trial: TrialSolution) -> tuple[float, int]:
    """Give a trial's change in cost, without penalties, and in the number of infeasible routes."""
    cost, infeasible = 0.0, 0
    for i in range(length(trial.changed_routes)):
        route = at(trial.changed_routes, i)
        cost += trial.solution.routes[route].cost - trial.kept.routes[route].cost
        infeasible += signed(is_route_feasible(data, trial.kept, route))
        infeasible -= signed(is_route_feasible(data, trial.solution, route))
    return cost, infeasible


def _next_task(data: Tasks, chain: Chain) -> int:
    """Give a visit of the task after the last seed's, which need not be served."""
    memory = chain.memory[0]
    memory.cursor = memory.cursor + 1 if memory.cursor + 2 < len(data.first) else 0
    return served_visit(data, chain.trial.solution, memory.cursor)


@kernel_or(_next_task)
def _next_seed(data: Tasks, chain: Chain) -> int:
    """Give the visit after the last seed, so that a step finds its data in the CPU cache."""
    solution, memory = chain.trial.solution, chain.memory[0]
    node = served_visit(data, solution, memory.cursor)
    route = signed(solution.nodes[node].route)
    node = signed(solution.nodes[node].next)
    while node >= data.depot:
        route = route + 1 if route + 1 < len(solution.routes) else 1
        node = signed(solution.nodes[data.depot + route].next)
    memory.cursor = data.task[node]
    return node


@kernel
def _infeasible_seed(data: Tasks, chain: Chain) -> int:
    """Pick a random visit of an infeasible route, of which there must be one.

    Every 16 steps the focus moves on to the next such route.
    """
    solution, memory = chain.trial.solution, chain.memory[0]
    route = memory.focus + (memory.steps % 16 == 0)
    while (
        route >= len(solution.routes)
        or route == UNSERVED
        or is_route_feasible(data, solution, route)
    ):
        route = route + 1 if route < len(solution.routes) else 1
    memory.focus = route
    if solution.routes[route].size == 0:
        return served_visit(data, solution, below(chain.rng, len(data.first) - 1))
    node = data.depot + route
    for _ in range(1 + below(chain.rng, solution.routes[route].size)):
        node = signed(solution.nodes[node].next)
    while node >= data.first[-1] and solution.nodes[node].prev < data.depot:  # a reload
        node = signed(solution.nodes[node].prev)
    return signed(node if node < data.first[-1] else 0)
