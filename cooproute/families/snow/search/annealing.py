"""Annealing over ruin and recreate.

A step is first judged by the time that it adds to each vehicle. Timing all the routes, which finds
the waits, costs as much as many steps, so it judges a batch of them at once.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, subroutine
from cooproute.compiled.rng import below, uniform
from cooproute.families.snow.search.recreate import Bench, recreate, ruin
from cooproute.families.snow.search.relations import Relations
from cooproute.families.snow.search.routes import (
    Roster,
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
from cooproute.families.snow.site import Site
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Records

ALWAYS_TIMED = 120  # groups, up to which every step is timed, since waits then matter most
THRIFT = 0.25  # the weight of the mean route beside the last, so that no vehicle dawdles
LARGEST_BATCH = 64.0
LENIENCE = 200  # times the temperature, for a batch: waits come and go, and friction wears them off
ROAM = 0.05  # the chance of moving on to another part of town; staying keeps the cache warm

CHAIN = np.dtype(
    [
        *((name, "f8") for name in ("temperature", "softness", "lateness", "batch", "rest")),
        *((name, "f8") for name in ("best", "best_total", "patience")),
        *((name, "i8") for name in ("seed", "best_size", "sound")),
    ],
    align=True,
)


class Chain(NamedTuple):
    roster: Roster
    timed: Roster  # as it was last accepted
    undo: Undo
    bench: Bench
    best: Records  # a plan
    state: Records  # one CHAIN; `rest` is the cost of `timed` beside that of vehicles' time


@entry
def restart(site: Site, travel: Travel, table: Timetable, chain: Chain, tasks: Records) -> None:
    load(site, travel, chain.roster, chain.undo, tasks)
    chain.state[0].rest = _time(site, travel, table, chain)
    chain.state[0].sound = table.totals[0].faults == 0
    copy(chain.roster, chain.timed)


@entry
def anneal(
    site: Site, relations: Relations, travel: Travel, table: Timetable, chain: Chain, steps: int
) -> None:
    roster, bench, state = chain.roster, chain.bench, chain.state[0]
    small = len(site.priority) <= ALWAYS_TIMED
    while steps > 0:
        before = estimate = _price(site, chain, chain.timed, np.inf) + state.rest
        kept = 0
        while steps > 0 and kept < int(state.batch):
            change, steps = _step(site, relations, travel, chain, small), steps - 1
            if change < np.inf:
                estimate, kept = estimate + change, kept + 1
        if kept == 0:
            break
        rest = _time(site, travel, table, chain)
        allowed = before if small else max(before, estimate)
        allowed -= state.temperature * math.log(uniform(bench.rng)) * (1 if small else LENIENCE)
        if _price(site, chain, roster, np.inf) + rest <= allowed:
            copy(roster, chain.timed)
            state.sound = table.totals[0].faults == 0
            state.rest, state.batch = rest, min(state.batch * 1.05, 1.0 if small else LARGEST_BATCH)
        else:
            copy(chain.timed, roster)
            state.batch = max(state.batch / 1.15, 1.0)


@subroutine
def _step(site: Site, relations: Relations, travel: Travel, chain: Chain, small: bool) -> float:
    """Give the estimated change in cost, or infinity if the step was taken back."""
    roster, bench, state, near = chain.roster, chain.bench, chain.state[0], relations.near
    around = near.first[state.seed + 1] - near.first[state.seed]
    if small or around == 0 or uniform(bench.rng) < ROAM:
        state.seed = below(bench.rng, len(site.priority))
    else:
        state.seed = near.items[near.first[state.seed] + below(bench.rng, around)]
    before = _price(site, chain, roster, state.patience)
    for vehicle in range(len(site.kind) * small):
        bench.slopes[vehicle] *= 8.0 ** (2 * uniform(bench.rng) - 1)
    begin(roster, chain.undo)
    count, tally = (
        ruin(site, relations, travel, roster, chain.undo, bench, state.seed),
        bench.tally[0],
    )
    allowed = np.inf if small else -state.temperature * math.log(uniform(bench.rng))
    limit = allowed if state.sound else np.inf
    if recreate(site, relations, travel, roster, chain.undo, bench, count, limit):
        moved, change = small, tally.rest + _price(site, chain, roster, state.patience) - before
        for group in bench.removed[:count]:
            moved |= has_moved(roster, chain.undo, group)
        if moved and change + tally.friction <= allowed:
            return float(change)
    roll_back(roster, chain.undo)
    return np.inf


@subroutine
def _price(site: Site, chain: Chain, roster: Roster, patience: float) -> float:
    """Price the vehicles' times, with the finish smoothed, and leave the slopes on the bench.

    Waits count up to `patience`. Or a vehicle that ends last by waiting would seem overworked, and
    pass its work to those that it waits for.
    """
    busy, state, slopes, weights = roster.busy, chain.state[0], chain.bench.slopes, site.weights
    last, total = 0.0, 0.0
    for vehicle in range(len(busy)):
        slopes[vehicle] = busy[vehicle] - max(0.0, roster.idle[vehicle] - patience)
        last = max(last, slopes[vehicle])
    for vehicle in range(len(busy)):
        slopes[vehicle] = math.exp((slopes[vehicle] - last) / state.softness)
        total += slopes[vehicle]
    cost = weights.finish * (last + state.softness * math.log(total))
    for vehicle in range(len(busy)):
        slope = weights.finish * THRIFT / len(busy) + 1e-6 * state.lateness
        slope += weights.vehicles * site.vehicle_weight[vehicle]
        late = max(0.0, busy[vehicle] - site.deadline)
        cost += slope * busy[vehicle] + state.lateness * late
        slope += state.lateness * (late > 0)
        slopes[vehicle] = slope + weights.finish * slopes[vehicle] / total
    return float(cost)


@subroutine
def _time(site: Site, travel: Travel, table: Timetable, chain: Chain) -> float:
    """Time the roster, keep its plan if that is the best, and give its `rest`."""
    time_all(site, travel, chain.roster, table)
    weights, totals, state, busy = site.weights, table.totals[0], chain.state[0], chain.roster.busy
    rest = weights.tasks * totals.tasks + weights.deadheading * totals.deadheading
    for link in range(len(site.link_weight) * (weights.links > 0)):
        end = 0.0
        for arc in (2 * link, 2 * link + 1):
            entry = table.actions[len(site.place) + arc].entry
            while entry != NONE:
                takes = site.roads.driving[site.kind[table.plan[entry].vehicle], arc]
                end, entry = max(end, table.plan[entry].start + takes), table.earlier[entry]
        rest += weights.links * site.link_weight[link] * end
    cost, finish, total = rest, 0.0, 0.0
    for vehicle in range(len(busy)):
        cost += weights.vehicles * site.vehicle_weight[vehicle] * busy[vehicle]
        finish, total = max(finish, busy[vehicle]), total + busy[vehicle]
    cost += weights.finish * finish
    better = cost < state.best or (cost == state.best and total < state.best_total)
    if better and totals.faults == 0 and finish <= site.deadline:
        state.best, state.best_total, state.best_size = cost, total, totals.size
        for index in range(totals.size):
            chain.best[index] = table.plan[index]
    return float(rest + totals.faults * state.lateness * travel.far)
