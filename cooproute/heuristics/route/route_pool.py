"""Collects the distinct feasible routes that a search passes through, for set covering."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.compiled.rng import scramble
from cooproute.heuristics.route.evaluate import is_route_feasible, route_length
from cooproute.heuristics.route.sequences import route_sums
from cooproute.heuristics.route.slots import first_copies
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.tasks import Tasks, route_keys, visit_count
from cooproute.model.arrays import Ids, Records
from cooproute.model.columns import Columns

MAX_ROUTES = 2**14
MAX_VISITS = 2**18

SLOT = np.dtype(
    [
        ("key", "u8"),
        ("start", "i8"),
        ("size", "i4"),
        ("vehicle", "i4"),
        ("cost", "f8"),
        ("quality", "f8"),
    ],
    align=True,
)
FILL = np.dtype([("routes", "i8"), ("visits", "i8")], align=True)


class RoutePool(NamedTuple):
    slots: Records  # a hash table of SLOT, keyed by the set of tasks and at most half full
    visits: Ids  # the visits of all routes, one route after another
    fill: Records  # one FILL


def new_route_pool() -> RoutePool:
    slots = np.zeros(2 * MAX_ROUTES, SLOT)
    return RoutePool(slots, np.zeros(MAX_VISITS, np.uint32), np.zeros(1, FILL))


def columns_of(data: Tasks, route_pool: RoutePool) -> Columns:
    slots = route_pool.slots[route_pool.slots["size"] > 0]
    slots = slots[np.argsort(slots["start"])]
    visits, sizes = (
        route_pool.visits[: route_pool.fill["visits"][0]].copy(),
        slots["size"].astype(np.intp),
    )
    costs = slots["cost"].copy()
    if rules := data.rules:
        ends = (data.depot + slots["vehicle"]).astype(np.uint32)
        visits, sizes = np.insert(first_copies(data, visits), np.cumsum(sizes), ends), sizes + 1
        if not data.longest:
            # A column collects no prizes. Set covering pays them for the rows that it leaves out.
            prizes = rules.prizes[np.minimum(data.task[visits], len(rules.prizes) - 1)]
            prizes[visits >= visit_count(data)] = 0.0
            costs += route_sums(data, visits, prizes) + rules.route_charge
    return Columns(visits, sizes, costs, route_keys(data, visits, sizes), slots["quality"].copy())


@entry
def collect_routes(
    data: Tasks, solution: LinkedSolution, route_pool: RoutePool, quality: float
) -> None:
    """Add a solution's feasible routes while there is room, keeping the cheapest order of each.

    `quality` is the solution's cost, with penalties if some of its routes break a limit.
    """
    fill = route_pool.fill[0]
    for route in range(1, len(solution.routes)):
        totals = solution.routes[route]
        if totals.size == 0 or not is_route_feasible(data, solution, route):
            continue
        home = solution.nodes[data.depot + route]
        key, node, first = np.uint64(home.vehicle), signed(home.next), signed(home.next)
        while node < data.depot:
            key += scramble(np.uint64(data.task[node] + 1))
            node = signed(solution.nodes[node].next)
        index = signed(key % np.uint64(2 * MAX_ROUTES))
        while route_pool.slots[index].size and route_pool.slots[index].key != key:
            index = (index + 1) % (2 * MAX_ROUTES)
        slot = route_pool.slots[index]
        if slot.size == 0:
            if fill.routes == MAX_ROUTES or fill.visits + totals.size > MAX_VISITS:
                continue
            slot.key, slot.start, slot.size = key, fill.visits, totals.size
            slot.vehicle, slot.cost, slot.quality = home.vehicle, np.inf, np.inf
            fill.routes += 1
            fill.visits += totals.size
        slot.quality = min(slot.quality, quality)
        cost = route_length(data, solution, route) if data.longest else totals.cost
        if cost < slot.cost and totals.size == slot.size:
            slot.cost, node = cost, first
            for i in range(slot.size):
                route_pool.visits[slot.start + i] = node
                node = signed(solution.nodes[node].next)
