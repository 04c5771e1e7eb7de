"""Applies `Rules` to the moves that the compiled search lists."""

import math
from collections.abc import Collection

import numpy as np

from cooproute.heuristics.route.segments import IndexedSolution
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Indices, Mask, Records
from cooproute.toolkit.rules import Rules

NOISE = 1e-11  # a gain below this share of the total is a rounding error


def in_scan_order(
    state: IndexedSolution, visit: int, near: Indices, rules: Rules, rng: np.random.Generator
) -> Indices:
    """Filter and order the nodes `near`, which are given nearest first, as the rules say."""
    routes = state.solution.nodes["route"].astype(np.intp)
    if rules.routes != "any":
        near = near[(routes[near] == routes[visit]) == (rules.routes == "within")]
    if rules.order in ("forward", "backward"):
        size, positions = len(routes), state.prefix["position"]
        ahead = (routes[near] - routes[visit]) * size + positions[near] - positions[visit]
        return near[np.argsort((ahead if rules.order == "forward" else -ahead) % size**2)]
    return rng.permutation(near) if rules.order == "random" else near


def is_fixed(
    data: Tasks, state: IndexedSolution, nodes: Indices, fixed: Collection[tuple[int, int]]
) -> Mask:
    """Say whether the edge after each node is one of the fixed pairs of tasks."""
    ends = (
        data.task[np.minimum(n, data.depot)].astype(np.intp)
        for n in (nodes, state.solution.nodes["next"][nodes])
    )
    keys = [a * len(data.first) + b for pair in fixed for a, b in (pair, pair[::-1])]
    return np.isin(next(ends) * len(data.first) + next(ends), keys)


def allowed_rise(rules: Rules, total: float, record: float, rng: np.random.Generator) -> float:
    """Give the acceptance threshold: a move may be made if its delta is less than this."""
    if rules.accept == "record":
        return max((1 + rules.deviation) * record - total, -NOISE * total)
    if rules.accept == "annealing":
        return -rules.temperature * math.log(1 - rng.random()) - NOISE * total
    return math.inf if rules.accept == "tabu" else -NOISE * total


def ranked(state: IndexedSolution, moves: Records, rules: Rules, total: float) -> Records:
    """Sort the moves so that the one to make comes first."""
    deltas = moves["delta"]
    keys = {"first": 0 * deltas, "best": deltas, "li": deltas.clip(min=-NOISE * total)}
    crowding = [-_crowding(state, moves)] if rules.fewest_routes else []
    return moves[np.lexsort([keys[rules.choose], *crowding])]


def _crowding(state: IndexedSolution, moves: Records) -> Indices:
    """Give each move's rise in the sum of the routes' squared sizes."""
    positions, sizes = state.prefix["position"], state.solution.routes["size"]
    a, b = (state.solution.nodes["route"][moves[cut]] for cut in ("a0", "b0"))
    gain = positions[moves["b1"]] - positions[moves["b0"]]
    gain -= positions[moves["a1"]] - positions[moves["a0"]]
    return np.asarray(2 * gain * (sizes[a] - sizes[b] + gain) * (a != b))
