"""A solution under search: each route is a circular linked list with a depot node of its own.

The depot node of route r is `depot + r`. Routes count from 1; route 0 stands for "not served".
"""

from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Indices, Records

UNSERVED = 0

# `cost_in` is the cost of the leg from `prev`, and `cost_out` that of the leg to `next`. Under
# rules those are distances, and a depot node has the type of its route's `vehicle`.
_LINKS = [(name, "u4") for name in ("next", "prev", "route", "vehicle")]
_NODE = [*_LINKS, ("cost_in", "f8"), ("cost_out", "f8")]
_ROUTE = [("load", "f8"), ("cost", "f8"), ("service", "f8"), ("size", "i8")]
NODE, ROUTE = np.dtype(_NODE, align=True), np.dtype(_ROUTE, align=True)

# `stamp` marks the places that an insertion has already listed.
NODE_WITH_RULES = np.dtype(
    [*_NODE, *[(name, "i4") for name in ("exit", "entry", "role", "stamp")]], align=True
)
# A route's `cost` is less the prizes that it collects, and that of route 0 is all the prizes.
ROUTE_WITH_RULES = np.dtype(
    [
        *_ROUTE,
        *[(name, "f8") for name in ("distance", "pickup", "prize", "duration")],
        ("overload", "f8"),  # by how much it breaks its limits on loads and stops
        ("lateness", "f8"),  # by how much it breaks those on time and length
        ("stops", "i4"),  # `size` without the reloads
        ("faults", "i4"),  # visits that its vehicle must not make, or not in this order
        ("vehicle", "i4"),
        ("sibling", "i4"),  # the next route of the same type, in a ring
        ("edited_at", "i8"),  # a node beside the last change
    ],
    align=True,
)

_TIMING = [(name, "f8") for name in ("duration", "warp", "earliest", "latest")]
SUBSEQUENCE = np.dtype(
    [
        ("is_fresh", "i8"),
        *_TIMING,
        ("overload", "f8"),  # of its finished trips
        ("release", "f8"),  # of its unfinished trip
        *[(f"past_{name}", kind) for name, kind in _TIMING],
    ],
    align=True,
)


class Subsequences(NamedTuple):
    """What `subsequences.py` remembers of the parts of routes. All zeros is a valid state."""

    heads: Records  # a SUBSEQUENCE from the route's start up to each node
    tails: Records  # one from each node to the route's end
    head_loads: Floats  # [node, load, 3]: the deliveries, pickups and peak of the unfinished trip
    tail_loads: Floats
    spares: Indices  # for each type, one of its routes, which is likely to be empty


class LinkedSolution(NamedTuple):
    nodes: Records  # a NODE for each visit, and then one for each route's depot
    routes: Records  # a ROUTE for each route, which `evaluate.py` keeps up to date
    parts: Any = None  # under rules, the `Subsequences`


def copy_of(solution: LinkedSolution) -> LinkedSolution:
    parts = solution.parts
    if parts is not None:
        blank = (np.zeros(array.shape, array.dtype) for array in parts[:-1])
        parts = Subsequences._make((*blank, parts.spares.copy()))
    return LinkedSolution(solution.nodes.copy(), solution.routes.copy(), parts)


def overwrite(target: LinkedSolution, source: LinkedSolution) -> None:
    target.nodes[:], target.routes[:] = source.nodes, source.routes
    if target.parts is not None:
        target.parts.heads["is_fresh"] = target.parts.tails["is_fresh"] = False


def lengths_of(solution: LinkedSolution) -> Floats:
    """Give each route's cost plus service time, or under rules its duration."""
    if solution.parts is not None:
        return np.asarray(solution.routes["duration"][1:])
    return np.asarray(solution.routes["cost"][1:] + solution.routes["service"][1:])


def value_of(data: Tasks, solution: LinkedSolution) -> float:
    """Give the objective, without the constant offset."""
    routes = solution.routes
    if data.longest:
        collected = routes["prize"][1:].sum() if data.rules else 0.0
        return float(lengths_of(solution).max() + routes["cost"][UNSERVED] - collected)
    return float(routes["cost"][1:].sum() + routes["cost"][UNSERVED] + charges_of(data, solution))


def charges_of(data: Tasks, solution: LinkedSolution) -> float:
    """Give what the number of routes adds to the objective."""
    if data.rules is None:
        return 0.0
    return data.rules.route_charge * int(np.count_nonzero(solution.routes["size"][1:]))


@kernel
def total_cost(solution: LinkedSolution) -> float:
    cost = 0.0
    for route in range(len(solution.routes)):
        cost += solution.routes[route].cost
    return cost


@kernel
def served_visit(data: Tasks, solution: LinkedSolution, task: int) -> int:
    """Give the visit by which a task is served, or its last visit if it is unserved."""
    visit = signed(data.first[task])
    while visit + 1 < data.first[task + 1] and solution.nodes[visit].route == UNSERVED:
        visit += 1
    return visit


@kernel
def empty_route(solution: LinkedSolution) -> int:
    """Find a route with no visits, or give `UNSERVED` if there is none."""
    for route in range(len(solution.routes) - 1, 0, -1):
        if solution.routes[route].size == 0:
            return route
    return UNSERVED
