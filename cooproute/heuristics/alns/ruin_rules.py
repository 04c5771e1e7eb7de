"""What a ruin does besides under the rules of a working day: vehicles, reloads, optional tasks."""

from typing import Any

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, clear, length, push, put, truncate
from cooproute.heuristics.alns.ruin import remove_one, remove_string, remove_strings
from cooproute.heuristics.alns.two_opt_ruin import insert_segment, remove_segment
from cooproute.heuristics.route.evaluate_rules import may_open, needs_unloading, settle
from cooproute.heuristics.route.profiles import only_with_rules
from cooproute.heuristics.route.rules import RELOAD
from cooproute.heuristics.route.solution import UNSERVED, LinkedSolution, served_visit
from cooproute.heuristics.route.sums import order_fault
from cooproute.heuristics.route.trial import (
    AFTER,
    BEFORE,
    TrialSolution,
    anchor,
    anchored_after,
    put_in,
    take_out,
    touch,
)

KEEP_RELOAD = 0.6  # the chance that a reload within a removed string stays where it is
SPARE_TYPES = 4  # the most types of which a step is offered an empty route
MAX_OFFERED = 12  # unserved tasks near the seed that a repair tries
MAX_EMPTIED = 20  # the longest route that one step removes whole
MAX_MOVED = 150  # the longest route that one step gives to another vehicle
# A fleet ruin draws a number below PLANS, and follows the last plan that is not above it.
SPLIT, EMPTY, CHANGE, SWAP, PLANS = 0, 1, 2, 4, 8


@only_with_rules
def prepare_repair(data: Any, trial: TrialSolution, rng: Rng, seed: int) -> None:
    """Offer the repair unserved tasks and empty routes, and price the ruined routes."""
    if data.rules.reload_places:
        _sort_out_reloads(data, trial, rng)
    if data.rules.has_optional:
        _offer_unserved(data, trial, rng, seed)
    types = len(data.rules.vehicles)
    first = below(rng, types)
    for i in range(min(types, SPARE_TYPES) if types > 1 else 0):
        spare = _spare_route(trial.solution, (first + i) % types)
        if spare != UNSERVED:
            anchor(trial, data.depot + spare, AFTER)
    for i in range(length(trial.changed_routes)):
        settle(data, trial.solution, at(trial.changed_routes, i))


@kernel
def _spare_route(solution: LinkedSolution, kind: int) -> int:
    """Give an empty route of a type, or `UNSERVED`. Each call looks at a few more of its ring."""
    routes, route = solution.routes, solution.parts.spares[kind]
    for _ in range(4):
        route = signed(routes[route].sibling) if routes[route].size else route
    solution.parts.spares[kind] = route
    return UNSERVED if routes[route].size else route


@subroutine
def _sort_out_reloads(data: Any, trial: TrialSolution, rng: Rng) -> None:
    """Put most removed reloads back, and take out those that are left beside an empty trip."""
    nodes, kept = trial.solution.nodes, 0
    for i in range(length(trial.removed)):
        item = at(trial.removed, i)
        gap = signed(nodes[item].prev)
        if nodes[item].role == RELOAD and nodes[gap].route and uniform(rng) < KEEP_RELOAD:
            put_in(data, trial, item, gap)
            anchor(trial, item, AFTER)
        else:
            put(trial.removed, kept, item)
            kept += 1
    truncate(trial.removed, kept)
    i = 0
    while i < length(trial.anchors):
        left, i = anchored_after(trial, i), i + 1
        right, route = signed(nodes[left].next), trial.solution.routes[nodes[left].route]
        vehicle = data.rules.vehicles[route.vehicle]
        adjacent = nodes[left].route and min(nodes[left].role, nodes[right].role) == RELOAD
        if adjacent and order_fault(vehicle, nodes[left].role, nodes[right].role):
            idle = right if nodes[right].role == RELOAD else left
            anchor(trial, signed(nodes[idle].prev), AFTER)
            anchor(trial, signed(nodes[idle].next), BEFORE)
            take_out(data, trial, idle)
            truncate(trial.removed, kept)


@subroutine
def _offer_unserved(data: Any, trial: TrialSolution, rng: Rng, seed: int) -> None:
    """Add some unserved tasks around the seed to the removed ones."""
    wanted, visit, rank = below(rng, MAX_OFFERED + 1), seed, 0
    while wanted:
        task = signed(data.task[visit])
        is_new = trial.solution.nodes[served_visit(data, trial.solution, task)].route == UNSERVED
        for i in range(length(trial.removed) if is_new else 0):
            is_new &= data.task[at(trial.removed, i)] != task
        if is_new and uniform(rng) < 0.8:
            push(trial.removed, visit)
            wanted -= 1
        if rank == data.neighbours.shape[1]:
            return
        visit, rank = signed(data.neighbours[seed, rank]), rank + 1


@only_with_rules
def fleet_ruin(data: Any, trial: TrialSolution, rng: Rng, seed: int, route_size: float) -> None:
    """Give the seed's route another vehicle, and remove strings around the seed.

    A larger vehicle seldom pays unless another route goes, and a smaller one seldom suffices
    unless another comes. So the step may also empty a neighbouring route, or split this one.
    """
    solution, nodes, routes = trial.solution, trial.solution.nodes, trial.solution.routes
    if nodes[seed].route == UNSERVED or routes[nodes[seed].route].size > MAX_MOVED:
        return
    width = data.neighbours.shape[1]
    near = signed(data.neighbours[seed, below(rng, min(width, 30))]) if width else seed
    types, route, plan = len(data.rules.vehicles), signed(nodes[seed].route), below(rng, PLANS)
    spare = _spare_route(solution, below(rng, types))
    if plan == SPLIT and spare != UNSERVED and may_open(data, solution):
        _swap_tails(data, trial, signed(nodes[seed].prev), data.depot + spare)
        spare = _spare_route(solution, below(rng, types))
    other = spare
    if plan >= SWAP or (plan >= CHANGE and spare == UNSERVED):
        # The other vehicle is that of a neighbouring route, or of any.
        other = signed(nodes[near].route) if plan % 2 else below(rng, len(routes))
    differs = other != UNSERVED and routes[other].vehicle != routes[route].vehicle
    if differs and routes[other].size <= MAX_MOVED:
        _swap_tails(data, trial, data.depot + route, data.depot + other)
    if plan == EMPTY and nodes[near].route and routes[nodes[near].route].size <= MAX_EMPTIED:
        home = nodes[data.depot + nodes[near].route]
        while home.next < data.depot:
            remove_one(data, trial, signed(home.next))
    for i in range(length(trial.changed_routes)):
        _shorten(data, trial, rng, at(trial.changed_routes, i))
    remove_strings(data, trial, rng, seed, 7.0, min(7.0, route_size))


@subroutine
def _swap_tails(data: Any, trial: TrialSolution, a: int, b: int) -> None:
    """Swap what follows two nodes on their routes."""
    nodes = trial.solution.nodes
    touch(trial, signed(nodes[a].route))
    touch(trial, signed(nodes[b].route))
    middle = remove_segment(data, trial, signed(nodes[a].next), True, data.depot)
    end = remove_segment(data, trial, signed(nodes[b].next), True, data.depot)
    insert_segment(data, trial, 0, middle, b, True, False)
    insert_segment(data, trial, middle, end, a, True, False)
    clear(trial.removed)


@subroutine
def _shorten(data: Any, trial: TrialSolution, rng: Rng, route: int) -> None:
    """Remove a string from a route, or a few if it is still overloaded."""
    totals, nodes = trial.solution.routes[route], trial.solution.nodes
    anchor(trial, data.depot + route, AFTER)
    for _ in range(3):
        if totals.size == 0:
            return
        node = data.depot + route
        for _ in range(1 + below(rng, totals.size)):
            node = signed(nodes[node].next)
        remove_string(data, trial, rng, node, 5.0)
        if not needs_unloading(data, totals):
            return
