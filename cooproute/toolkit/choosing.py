"""Applies `Rules` to the moves that the compiled search lists."""

import math
from collections.abc import Collection

import numpy as np

from cooproute.heuristics.moves import IndexedTour
from cooproute.heuristics.tasks import Tasks
from cooproute.model.arrays import Indices, Mask, Records
from cooproute.toolkit.rules import Rules


def in_scan_order(
    state: IndexedTour, visit: int, near: Indices, rules: Rules, rng: np.random.Generator
) -> Indices:
    """`near` comes nearest first."""
    routes = state.tour.nodes["route"].astype(np.intp)
    if rules.routes != "any":
        near = near[(routes[near] == routes[visit]) == (rules.routes == "within")]
    if rules.order in ("forward", "backward"):
        size, positions = len(routes), state.prefix["position"]
        ahead = (routes[near] - routes[visit]) * size + positions[near] - positions[visit]
        return near[np.argsort((ahead if rules.order == "forward" else -ahead) % size**2)]
    return rng.permutation(near) if rules.order == "random" else near


def is_fixed(
    data: Tasks, state: IndexedTour, nodes: Indices, fixed: Collection[tuple[int, int]]
) -> Mask:
    """Say whether the edge after each node is one of the fixed pairs of tasks."""
    ends = (
        data.task[np.minimum(n, data.depot)].astype(np.intp)
        for n in (nodes, state.tour.nodes["next"][nodes])
    )
    keys = [a * len(data.first) + b for pair in fixed for a, b in (pair, pair[::-1])]
    return np.isin(next(ends) * len(data.first) + next(ends), keys)


def ranked(
    state: IndexedTour,
    moves: Records,
    rules: Rules,
    total: float,
    record: float,
    rng: np.random.Generator,
) -> Records:
    """Keep the moves that may be made, with the one to make first."""
    noise, changes = 1e-11 * total, moves["change"]
    allowed = changes < -noise
    if rules.accept == "record":
        allowed |= total + changes < (1 + rules.deviation) * record
    elif rules.accept == "annealing":
        allowed |= changes < -rules.temperature * math.log(1 - rng.random())
    moves = moves[allowed | (rules.accept == "tabu")]
    changes = moves["change"]
    keys = [{"first": 0 * changes, "best": changes, "li": changes.clip(min=-noise)}[rules.choose]]
    return moves[np.lexsort(keys + ([-_crowding(state, moves)] if rules.fewest_routes else []))]


def _crowding(state: IndexedTour, moves: Records) -> Indices:
    """Give the rise in the sum of the routes' squared sizes."""
    positions, sizes = state.prefix["position"], state.tour.routes["size"]
    a, b = (state.tour.nodes["route"][moves[cut]] for cut in ("a0", "b0"))
    gain = positions[moves["b1"]] - positions[moves["b0"]]
    gain -= positions[moves["a1"]] - positions[moves["a0"]]
    return np.asarray(2 * gain * (sizes[a] - sizes[b] + gain) * (a != b))
