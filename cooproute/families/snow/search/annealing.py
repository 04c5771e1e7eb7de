"""Simulated annealing with ruin-and-recreate steps.

A step is first accepted on an estimate, from the time that it adds to each vehicle. Timing all the
routes, which reveals the waits, costs as much as many steps. So the steps are then confirmed or
undone in batches.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, subroutine
from cooproute.compiled.rng import below, uniform
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.search.recreate import Workspace, recreate, ruin
from cooproute.families.snow.search.relations import Relations
from cooproute.families.snow.search.routes import (
    Routes,
    Undo,
    begin,
    copy,
    has_moved,
    load,
    roll_back,
    time_all,
)
from cooproute.families.snow.search.timetable import Timetable
from cooproute.families.snow.search.travel_times import Travel
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Records

# With at most this many groups, waits matter most, so every step is timed.
MAX_ALWAYS_TIMED = 120
# The weight of the vehicles' mean time beside the finish, so that all routes are kept short.
MEAN_WEIGHT = 0.25
MAX_BATCH = 64.0
# A batch is accepted at this multiple of the temperature, because waits fluctuate and the coupling
# penalty removes them in later steps.
BATCH_TEMPERATURE = 200
# The chance that the next ruin starts anywhere, rather than near the last. Staying near keeps the
# processor's cache warm.
JUMP_CHANCE = 0.05

CHAIN = np.dtype(
    [
        *((name, "f8") for name in ("temperature", "smoothing", "late_penalty", "batch")),
        *((name, "f8") for name in ("other_cost", "best", "best_total", "max_wait")),
        *((name, "i8") for name in ("seed", "best_size", "feasible")),
    ],
    align=True,
)


class Chain(NamedTuple):
    routes: Routes
    timed: Routes  # the routes as they were after the last accepted batch
    undo: Undo
    work: Workspace
    best: Records  # the best plan
    state: Records  # one CHAIN; `other_cost` is that of `timed`, from `_evaluate`


@entry
def restart(data: SnowData, travel: Travel, table: Timetable, chain: Chain, tasks: Records) -> None:
    load(data, travel, chain.routes, chain.undo, tasks)
    chain.state[0].other_cost = _evaluate(data, travel, table, chain)
    chain.state[0].feasible = table.totals[0].faults == 0
    copy(chain.routes, chain.timed)


@entry
def anneal(
    data: SnowData, relations: Relations, travel: Travel, table: Timetable, chain: Chain, steps: int
) -> None:
    routes, work, state = chain.routes, chain.work, chain.state[0]
    small = len(data.priority) <= MAX_ALWAYS_TIMED
    while steps > 0:
        before = estimate = _vehicle_cost(data, chain, chain.timed, np.inf) + state.other_cost
        kept = 0
        while steps > 0 and kept < int(state.batch):
            change, steps = _step(data, relations, travel, chain, small), steps - 1
            if change < np.inf:
                estimate, kept = estimate + change, kept + 1
        if kept == 0:
            break
        other_cost = _evaluate(data, travel, table, chain)
        allowed = before if small else max(before, estimate)
        factor = 1 if small else BATCH_TEMPERATURE
        allowed -= state.temperature * math.log(uniform(work.rng)) * factor
        if _vehicle_cost(data, chain, routes, np.inf) + other_cost <= allowed:
            copy(routes, chain.timed)
            state.feasible = table.totals[0].faults == 0
            state.other_cost = other_cost
            state.batch = min(state.batch * 1.05, 1.0 if small else MAX_BATCH)
        else:
            copy(chain.timed, routes)
            state.batch = max(state.batch / 1.15, 1.0)


@subroutine
def _step(data: SnowData, relations: Relations, travel: Travel, chain: Chain, small: bool) -> float:
    """Ruin and recreate once. Give the estimated delta, or infinity if the step was undone."""
    routes, work, state, near = chain.routes, chain.work, chain.state[0], relations.near
    around = near.first[state.seed + 1] - near.first[state.seed]
    if small or around == 0 or uniform(work.rng) < JUMP_CHANCE:
        state.seed = below(work.rng, len(data.priority))
    else:
        state.seed = near.items[near.first[state.seed] + below(work.rng, around)]
    before = _vehicle_cost(data, chain, routes, state.max_wait)
    for vehicle in range(len(data.kind) * small):
        work.slopes[vehicle] *= 8.0 ** (2 * uniform(work.rng) - 1)
    begin(routes, chain.undo)
    count = ruin(data, relations, travel, routes, chain.undo, work, state.seed)
    delta = work.delta[0]
    allowed = np.inf if small else -state.temperature * math.log(uniform(work.rng))
    limit = allowed if state.feasible else np.inf
    if recreate(data, relations, travel, routes, chain.undo, work, count, limit):
        moved = small
        change = delta.other_cost + _vehicle_cost(data, chain, routes, state.max_wait) - before
        for group in work.removed[:count]:
            moved |= has_moved(routes, chain.undo, group)
        if moved and change + delta.penalty <= allowed:
            return float(change)
    roll_back(routes, chain.undo)
    return np.inf


@subroutine
def _vehicle_cost(data: SnowData, chain: Chain, routes: Routes, max_wait: float) -> float:
    """Give the cost of the vehicles' times, with a smooth maximum for the finish.

    Each vehicle's marginal cost of time is written to the workspace's `slopes`. Waiting counts only
    up to `max_wait`. Otherwise a vehicle that ends last because it waits would seem overloaded, and
    its work would move to the vehicles that it waits for.
    """
    busy, state, slopes, weights = routes.busy, chain.state[0], chain.work.slopes, data.weights
    last, total = 0.0, 0.0
    for vehicle in range(len(busy)):
        slopes[vehicle] = busy[vehicle] - max(0.0, routes.idle[vehicle] - max_wait)
        last = max(last, slopes[vehicle])
    for vehicle in range(len(busy)):
        slopes[vehicle] = math.exp((slopes[vehicle] - last) / state.smoothing)
        total += slopes[vehicle]
    cost = weights.finish * (last + state.smoothing * math.log(total))
    for vehicle in range(len(busy)):
        slope = weights.finish * MEAN_WEIGHT / len(busy) + 1e-6 * state.late_penalty
        slope += weights.vehicles * data.vehicle_weight[vehicle]
        late = max(0.0, busy[vehicle] - data.deadline)
        cost += slope * busy[vehicle] + state.late_penalty * late
        slope += state.late_penalty * (late > 0)
        slopes[vehicle] = slope + weights.finish * slopes[vehicle] / total
    return float(cost)


@subroutine
def _evaluate(data: SnowData, travel: Travel, table: Timetable, chain: Chain) -> float:
    """Time the routes, and keep their plan if it is the best so far.

    Give the part of the cost that `_vehicle_cost` leaves out: the terms for tasks, links and
    deadheading, and a penalty for faults.
    """
    time_all(data, travel, chain.routes, table)
    weights, totals, state, busy = data.weights, table.totals[0], chain.state[0], chain.routes.busy
    other_cost = weights.tasks * totals.tasks + weights.deadheading * totals.deadheading
    for link in range(len(data.link_weight) * (weights.links > 0)):
        end = 0.0
        for arc in (2 * link, 2 * link + 1):
            entry = table.actions[len(data.place) + arc].entry
            while entry != NONE:
                takes = data.roads.driving[data.kind[table.plan[entry].vehicle], arc]
                end, entry = max(end, table.plan[entry].start + takes), table.earlier[entry]
        other_cost += weights.links * data.link_weight[link] * end
    cost, finish, total = other_cost, 0.0, 0.0
    for vehicle in range(len(busy)):
        cost += weights.vehicles * data.vehicle_weight[vehicle] * busy[vehicle]
        finish, total = max(finish, busy[vehicle]), total + busy[vehicle]
    cost += weights.finish * finish
    better = cost < state.best or (cost == state.best and total < state.best_total)
    if better and totals.faults == 0 and finish <= data.deadline:
        state.best, state.best_total, state.best_size = cost, total, totals.size
        for index in range(totals.size):
            chain.best[index] = table.plan[index]
    return float(other_cost + totals.faults * state.late_penalty * travel.unreachable)
