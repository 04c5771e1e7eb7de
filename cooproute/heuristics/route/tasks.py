"""What the search knows of a problem: tasks, their directions and the cost of going between them.

A *visit* is one direction of one task. Visits are numbered from 0, those of a task together, and
the depot takes the next number. A customer has one visit, so its task and its visit are the same.
`rules.py` says how the rules of a working day extend this.
"""

import math
from typing import NamedTuple

import numpy as np

from cooproute.heuristics.route.costs import Costs, Ends, Nearby, Points, matrix_of
from cooproute.heuristics.route.rules import FleetRules
from cooproute.model.arrays import Floats, Ids, Indices, Keys
from cooproute.model.numbers import allowance

NODE, EDGE, ARC = range(3)

LONG_ROUTE = 80  # tasks


class StreetGraph(NamedTuple):
    """The undirected street network, for the tree destructor."""

    junctions: int
    links: Indices  # the two junctions of each link
    tasks: Indices  # the two junctions of each task


class Tasks(NamedTuple):
    """A problem as arrays. Those indexed by visit, except `neighbours`, end with the depot."""

    depot: int  # the depot's id, which is also the number of visits
    task: Ids  # the task of each visit
    first: Ids  # the visits of task t are first[t] to first[t + 1] - 1
    reverse: Ids  # what each visit becomes when its segment of a route is reversed
    demand: Floats  # the demand of each visit
    service: Floats  # time that counts against `max_length` and not in the cost
    costs: Costs  # kernels are compiled once for each kind
    offset: float  # what every solution costs beyond its legs
    longest: bool  # whether to minimise the longest route, service included, and not the total
    capacity: float
    max_length: float
    vehicles: int  # at most the number of tasks
    symmetric: bool  # whether every route costs the same in reverse
    forbidden: float  # the cost of a forbidden leg, which is more than any solution without one
    shortcut: float  # the most that inserting a visit can save; 0 if the triangle inequality holds
    neighbours: Ids  # for each visit, the nearest visits of other tasks; see `searchable`
    extent: Floats  # the part of a leg's cost that is spent within each visit
    kind: Ids  # NODE, EDGE or ARC, for each task
    tree: Ids  # see `task_trees`; empty without streets
    # Only the ALNS observes the lower limits. They apply if `min_load` is above 0 and `max_length`
    # is finite, and then every vehicle must be used.
    min_load: float = -math.inf
    min_length: float = -math.inf
    rules: FleetRules | None = None  # with these, the costs are a `Travel`


def new_tasks(
    *,
    costs: Floats | Points | Ends | Nearby,
    demand: Floats,
    service: Floats,
    capacity: float = math.inf,
    max_length: float = math.inf,
    vehicles: int | None = None,
    task: Ids | None = None,
    reverse: Ids | None = None,
    kind: Ids | None = None,
    offset: float = 0.0,
    longest: bool = False,
) -> Tasks:
    """Describe a problem. Without `task` and `reverse`, each visit is a task of its own."""
    depot = len(demand) - 1
    identity = np.arange(depot + 1, dtype=np.uint32)
    task = identity if task is None else task.astype(np.uint32)
    reverse = identity if reverse is None else reverse.astype(np.uint32)
    count = int(task[depot])
    symmetric, forbidden, shortcut = True, math.inf, 0.0
    travel: Costs
    if isinstance(costs, Points):
        travel = costs
    elif isinstance(costs, Nearby):
        parts = (
            costs.lengths,
            costs.approach,
            costs.across,
            costs.leave,
            costs.outward,
            costs.homeward,
        )
        longest_leg = sum(part.max(where=part < np.inf, initial=0.0) for part in parts)
        forbidden = 4.0 * (count + 1) * (longest_leg + 2 * costs.half.max() or 1.0)
        travel, symmetric = costs._replace(forbidden=float(forbidden)), False
    elif isinstance(costs, Ends):
        between, forbidden = _finite(costs.between, count, 2 * costs.half.max())
        travel, symmetric = costs._replace(between=between), _mirrored(costs, reverse)
    else:
        costs, forbidden = _finite(costs, count, 0.0)
        mirrored = costs if depot == count else costs[np.ix_(reverse, reverse)]
        symmetric = np.array_equal(costs, mirrored.T)
        travel, shortcut = matrix_of(costs), largest_shortcut(costs)
    return Tasks(
        depot=depot,
        task=task,
        first=np.searchsorted(task, np.arange(count + 1)).astype(np.uint32),
        reverse=reverse,
        demand=np.array(demand, np.float64),
        service=np.array(service, np.float64),
        costs=travel,
        offset=offset,
        longest=longest,
        capacity=widened(capacity),
        max_length=widened(max_length),
        vehicles=int(min(count, vehicles or count)),
        symmetric=bool(symmetric),
        forbidden=float(forbidden),
        shortcut=shortcut,
        neighbours=np.zeros((depot, 0), np.uint32),
        extent=costs.half if isinstance(costs, Ends | Nearby) else np.zeros(depot + 1),
        kind=np.full(count, NODE, np.uint32) if kind is None else kind.astype(np.uint32),
        tree=np.zeros((count, 0), np.uint32),
    )


def widened(limit: float) -> float:
    """Give the search half of the checker's tolerance. The rest covers how their sums differ."""
    return float(limit + allowance(limit) / 2)


def task_count(data: Tasks) -> int:
    return len(data.first) - 1


def visit_count(data: Tasks) -> int:
    """Count the visits of tasks, which come before any reloads."""
    return int(data.first[-1])


def has_windy_choices(data: Tasks) -> bool:
    """Say whether some task has a choice of direction, on costs that depend on direction."""
    return not data.symmetric and data.depot > task_count(data)


def route_keys(data: Tasks, visits: Ids, sizes: Indices) -> Keys:
    """Hash the set of tasks of each route, and under rules its vehicle and number of reloads."""
    if not len(sizes):
        return np.empty(0, np.uint64)
    return np.add.reduceat(scrambled(data.task[visits]), np.cumsum(sizes) - sizes)


def scrambled(numbers: Ids | Indices) -> Keys:
    """Hash numbers by SplitMix64's finaliser."""
    bits = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ (bits >> np.uint64(31)))


def _finite(costs: Floats, tasks: int, extra: float) -> tuple[Floats, float]:
    """Replace infinite costs by one that is more than any solution without them."""
    allowed = np.isfinite(costs)
    if allowed.all():
        return costs, math.inf
    forbidden = 4.0 * (tasks + 1) * (costs.max(where=allowed, initial=0.0) + extra or 1.0)
    return np.where(allowed, costs, forbidden), forbidden


def _mirrored(costs: Ends, reverse: Ids) -> bool:
    """Say whether every leg costs the same as its reverse."""
    return (
        np.array_equal(costs.exit, costs.entry[reverse])
        and np.array_equal(costs.half, costs.half[reverse])
        and is_symmetric(costs.between)
    )


def is_symmetric(table: Floats) -> bool:
    """Compare a few rows at a time, since the table may be too large to copy."""
    return table.shape[0] == table.shape[1] and all(
        np.allclose(table[i : i + 64], table[:, i : i + 64].T, 1e-12, 0)
        for i in range(0, len(table), 64)
    )


def largest_shortcut(costs: Floats, sample: int = 200, near: int = 30) -> float:
    """Estimate from a sample of nearby visits how far the triangle inequality fails."""
    largest, depot = 0.0, len(costs) - 1
    for via in range(0, depot, 1 + depot // sample):
        before = np.r_[np.argsort(costs[:, via], kind="stable")[:near], depot]
        after = np.r_[np.argsort(costs[via], kind="stable")[:near], depot]
        saved = costs[np.ix_(before, after)] - costs[before, via, None] - costs[via, after]
        largest = max(largest, float(saved.max()))
    return largest
