"""The recreate step under the rules of a working day.

As in `recreate.py`, a task tries the places beside its neighbours, and the trial's anchors. Each
place first gets a cheap bound, and only those that could win are priced with their times and loads.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import Stack, at, length, put, sort_in
from cooproute.heuristics.alns.recreate import (
    BLINK_RATE,
    GREEDY,
    NOWHERE,
    REGRET,
    place_hash,
    put_after,
)
from cooproute.heuristics.route.changes_rules import (
    NO_VISIT,
    inserted,
    insertion_bound,
    reload_detour,
)
from cooproute.heuristics.route.evaluate_rules import Outcome, may_open, penalty_paid, store_outcome
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.trial import TrialSolution, anchored_after
from cooproute.model.arrays import Records

# Of every 256 places an insertion overlooks this many, and the random constructor far more.
BLINKS, RANDOM_BLINKS = 6, 150
# An optional task that does not pay alone may pay with its neighbours. So some repairs take the
# prizes to be higher, by a factor of up to MAX_BOOST.
BOOST_RATE, MAX_BOOST = 0.4, 20.0


class Insertion(NamedTuple):
    """Visits to go after the node `place`. One of two is a reload, named by its first copy."""

    delta: float
    place: int
    first: int
    second: int
    outcome: Outcome


def repair(data: Any, trial: TrialSolution, rng: Rng, pair: int, allowed: float) -> float:
    boost = 0.0
    if data.rules.has_optional and uniform(rng) < BOOST_RATE:
        boost = MAX_BOOST ** (uniform(rng) ** 2) - 1
    _sort_removed(data, trial, rng)
    return reinsert(data, trial, rng, pair % (REGRET + 1), allowed, boost)


@subroutine
def _sort_removed(data: Any, trial: TrialSolution, rng: Rng) -> None:
    """Sort as SISR does, which with time windows also goes by their width, start and end."""
    rule = below(rng, 17 if data.rules.has_windows else 11)
    for i in range(length(trial.removed)):
        visit = at(trial.removed, i)
        stop = data.rules.visits[visit]
        if visit >= data.first[-1]:
            key = -math.inf  # reloads come first, so that the tasks meet trips of a sound size
        elif rule < 4:
            key = uniform(rng)
        elif rule < 8:
            key = -stop.prize if stop.prize and rule < 6 else -data.demand[visit]
        elif rule < 11:
            key = leg(data.costs, data.depot, visit) * (-1.0 if rule < 10 else 1.0)
        elif rule < 13:
            key = stop.latest - stop.earliest
        else:
            key = stop.earliest if rule < 15 else -stop.latest
        sort_in(trial.removed, trial.sort_keys, i, visit, key)


@subroutine
def reinsert(
    data: Any, trial: TrialSolution, rng: Rng, constructor: int, allowed: float, boost: float
) -> float:
    """Insert the removed tasks, and give the delta, or infinity once that must exceed `allowed`.

    A reload or an optional task stays out unless it pays, with `boost` times its prize to help.
    """
    rules, count, spent, to_come = data.rules, length(trial.removed), 0.0, 0.0
    blinks, in_order = (BLINKS, RANDOM_BLINKS, 0, 0)[constructor], constructor < GREEDY
    for i in range(count):
        to_come += _least_delta(data, at(trial.removed, i))
    for done in range(count):
        room = (
            allowed - spent - to_come + (_mendable(data, trial) if rules.insertions_mend else 0.0)
        )
        pick, urgency, choice = done, (-math.inf, -math.inf), _no_insertion(math.inf)
        for i in range(done, done + 1 if in_order else count):
            item = at(trial.removed, i)
            limit = room + _least_delta(data, item)
            is_optional = item >= data.first[-1] or rules.optional[data.task[item]]
            worth = boost * rules.weight * rules.visits[item].prize if is_optional else math.inf
            found, second = _best_insertion(
                data, trial, rng, item, min(limit, worth), blinks, constructor == REGRET
            )
            if found.place == NOWHERE and not (is_optional and limit > 0):
                return math.inf
            rank = (second - found.delta if constructor == REGRET else 0.0, -found.delta)
            if i == done or (found.place != NOWHERE and rank > urgency):
                pick, urgency, choice = i, rank, found
        to_come -= _least_delta(data, at(trial.removed, pick))
        put(trial.removed, pick, at(trial.removed, done))
        if choice.place != NOWHERE:
            if not _make(data, trial, choice):
                return math.inf
            spent += choice.delta
    return spent


@kernel
def _least_delta(data: Any, item: int) -> float:
    """Bound from below what a removed task, or a reload, can add."""
    if item >= data.first[-1]:
        return 0.0
    task = data.task[item]
    least = data.rules.visits[item].least_cost - data.rules.weight * data.rules.prizes[task]
    return float(min(least, 0.0) if data.rules.optional[task] else least)


@kernel
def _mendable(data: Any, trial: TrialSolution) -> float:
    """Give the penalties of the changed routes, which later insertions may save."""
    total = 0.0
    for i in range(length(trial.changed_routes)):
        route = at(trial.changed_routes, i)
        total += penalty_paid(data.forbidden, trial.solution.routes[route], trial.penalties[route])
    return total


@kernel
def _no_insertion(limit: float) -> Insertion:
    return Insertion(limit, NOWHERE, NO_VISIT, NO_VISIT, Outcome(0.0, 0.0, 0.0, 0.0))


@kernel
def _best_insertion(
    data: Any, trial: TrialSolution, rng: Rng, item: int, limit: float, blinks: int, regret: bool
) -> tuple[Insertion, float]:
    """Find the cheapest insertion below `limit`, and for `regret` the delta on another route."""
    rules, solution, settings = data.rules, trial.solution, trial.insertion[0]
    start, stop, stride = signed(data.first[-1]), data.depot, rules.reload_copies
    if item < start:
        task = data.task[item]
        start, stop, stride = signed(data.first[task]), signed(data.first[task + 1]), 1
    best, second, best_route, bar = _no_insertion(limit), limit, UNSERVED, limit
    for visit in range(start, stop, stride):
        salt, rank, least = below(rng, 2**30), 0, _least_delta(data, visit)
        while True:
            for i in range(_list_places(data, trial, visit, rank, salt, blinks)):
                room = bar - trial.sort_keys[np.uint64(i)]
                if room > 0:
                    after = at(trial.shortlist, i)
                    found = _insertion_after(data, trial, visit, after, salt, room)
                    route = signed(solution.nodes[np.uint64(after)].route)
                    if route != best_route:
                        second = min(second, max(found.delta, best.delta))
                    if found.delta < best.delta:
                        best, best_route = found, route
                    bar = second if regret else best.delta
            # A task that has found no cheap place looks at its farther neighbours too.
            rank += settings.neighbours
            if rank >= data.neighbours.shape[1]:
                break
            if bar - least < settings.reach * leg(data.costs, visit, data.neighbours[visit, rank]):
                break
    return best, second


@kernel
def _insertion_after(
    data: Any, trial: TrialSolution, visit: int, after: int, salt: int, room: float
) -> Insertion:
    """Price a visit after a node: alone, and if a reload may help, with each one beside it.

    Only a reload whose detour costs less than `room` is tried.
    """
    rules, solution, reloads = data.rules, trial.solution, signed(data.first[-1])
    left = solution.nodes[np.uint64(after)]
    route, penalty = solution.routes[left.route], trial.penalties[left.route]
    vehicle, noise = (
        rules.vehicles[route.vehicle],
        trial.insertion[0].jitter * place_hash(visit, after, salt),
    )
    best = Insertion(math.inf, after, NO_VISIT, NO_VISIT, Outcome(0.0, 0.0, 0.0, 0.0))
    option, options = 0, signed(route.size > 0 or may_open(data, solution))
    while option < options:
        pair, option = (visit, NO_VISIT), option + 1
        if option > 1:  # each reload place has two options: after the visit, and before it
            reload = reloads + (option // 2 - 1) * rules.reload_copies
            pair = (reload, visit) if option % 2 else (visit, reload)
            a, b = (after, visit) if option % 2 else (visit, signed(left.next))
            allowed = rules.may_serve[rules.visits[reload].needs, route.vehicle]
            if not allowed or reload_detour(data, solution, vehicle, a, reload, b) >= room:
                continue
        outcome, faults = inserted(data, solution, after, pair[0], pair[1])
        paid = penalty.load * (outcome.overload - route.overload)
        paid += penalty.time * (outcome.lateness - route.lateness)
        paid += data.forbidden * (faults - route.faults)
        delta = outcome.cost - route.cost + paid + noise
        if delta < best.delta:
            best = Insertion(delta, after, pair[0], pair[1], outcome)
        may_reload = option == 1 and visit < reloads and vehicle.max_reloads > 0
        is_needed = faults or outcome.overload or (paid > 0 and rules.has_releases)
        if may_reload and (is_needed or data.shortcut > 0):
            options += 2 * rules.reload_places
    return best


@kernel
def _list_places(
    data: Any, trial: TrialSolution, visit: int, rank: int, salt: int, blinks: int
) -> int:
    """Write places to `shortlist` and their bounds to `sort_keys`, the lowest first; count them.

    They lie beside the neighbours from `rank` on. The nearest come with the anchors.
    """
    nodes, places, keys = trial.solution.nodes, trial.shortlist, trial.sort_keys
    skipped, count = 2 if rank == 0 and salt < BLINK_RATE * 2**30 else 0, 0
    near = data.neighbours[visit, rank + skipped : rank + trial.insertion[0].neighbours]
    for i in range(np.uint64(len(near))):
        other = nodes[near[i]]
        count = _listed(nodes, places, count, signed(near[i]), salt)
        count = _listed(nodes, places, count, signed(other.prev if other.route else near[i]), salt)
    for i in range(0 if rank else length(trial.anchors)):
        count = _listed(nodes, places, count, anchored_after(trial, i), salt)
    lowest, least = 0, math.inf
    for i in range(count):
        after = at(places, i)
        bound = insertion_bound(data, trial.solution, trial.penalties, visit, after)
        keys[np.uint64(i)] = bound = bound if place_hash(visit, after, salt) >= blinks else math.inf
        lowest, least = (i, bound) if bound < least else (lowest, least)
    places[1], places[lowest + 1] = places[lowest + 1], places[1]
    keys[0], keys[lowest] = keys[lowest], keys[0]
    return count


@kernel
def _listed(nodes: Records, places: Stack, count: int, after: int, salt: int) -> int:
    """Add a place unless it is unserved or listed already, without a branch; give the new count."""
    node = nodes[np.uint64(after)]
    places[np.uint64(count + 1)], is_new = after, (node.stamp != salt) & (node.route != UNSERVED)
    node.stamp = salt
    return count + signed(is_new)


@kernel
def _make(data: Any, trial: TrialSolution, insertion: Insertion) -> bool:
    """Make an insertion, unless its reload has no free copy."""
    nodes, place, copies = trial.solution.nodes, insertion.place, data.rules.reload_copies
    first, second, reload = (
        insertion.first,
        insertion.second,
        max(insertion.first, insertion.second),
    )
    if reload >= data.first[-1]:
        tries = 0
        while tries < copies and nodes[reload + (place + tries) % copies].route != UNSERVED:
            tries += 1
        if tries == copies:
            return False
        free = reload + (place + tries) % copies
        first, second = (free, second) if first == reload else (first, free)
    while first != NO_VISIT:
        put_after(data, trial, first, place)
        place, first, second = first, second, NO_VISIT
    store_outcome(trial.solution.routes[nodes[place].route], insertion.outcome)
    return True
