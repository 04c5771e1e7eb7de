"""Sequential cheapest insertion, the construction under the rules of a working day."""

import math
from typing import Any

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.compiled.rng import Rng, new_rng
from cooproute.compiled.stack import clear, push
from cooproute.heuristics.alns.recreate import GREEDY
from cooproute.heuristics.alns.recreate_rules import reinsert
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.scales import unit_penalties
from cooproute.heuristics.route.sequences import route_numbers
from cooproute.heuristics.route.solution import UNSERVED, served_visit
from cooproute.heuristics.route.tasks import Tasks, task_count, visit_count
from cooproute.heuristics.route.trial import AFTER, BEFORE, TrialSolution, anchor, commit, new_trial
from cooproute.model.arrays import Ids

RECENT = 200  # a task also tries the places beside this many of those inserted before it
MAX_HOMES = 300  # and the two ends of this many routes
STRICT = 1e8  # the factor on the penalties, so that a limit is broken only where it must be


def by_insertion(data: Tasks, rng: np.random.Generator) -> Ids:
    """Build a solution within the fleet, which breaks other limits where it finds no way."""
    assert data.rules
    visits, ends = data.first[:-1], np.arange(data.depot, len(data.task))[:, None]
    away = (legs(data.costs, ends, visits) + legs(data.costs, visits, ends)).min(axis=0)
    keys = -away * rng.uniform(0.8, 1.2, len(away))
    # Tasks that few vehicles may serve go first, while those vehicles still have room.
    choices = data.rules.may_serve.sum(axis=1)[data.rules.visits["needs"][visits]]
    order = np.lexsort((keys, choices, data.rules.optional)).astype(np.uint32)
    boost = float(rng.choice([1.0, 3.0, 1e3]))
    return with_tasks(_by_efficiency(data, away, rng), visits[:0], order, rng, boost)


def without_a_route(data: Tasks, sequence: Ids, rng: np.random.Generator) -> Ids:
    """Spread the tasks of a small route over the others. `data` allows one route fewer."""
    routes = route_numbers(data, sequence)
    sizes = np.bincount(routes)
    gone = routes == np.argmin(sizes * rng.uniform(1, 2, len(sizes)))
    tasks = data.task[sequence[gone & (sequence < visit_count(data))]]
    return with_tasks(data, sequence[~gone], rng.permutation(tasks), rng, 0.0, strict=10.0)


def with_tasks(
    data: Tasks,
    sequence: Ids,
    tasks: Ids,
    rng: np.random.Generator,
    boost: float,
    strict: float = STRICT,
) -> Ids:
    """Insert tasks in the given order. They go in batches, each with enough spare routes."""
    batch, state, penalties = max(64, task_count(data) // 16), new_rng(rng), unit_penalties(data)
    data = data._replace(forbidden=strict * data.forbidden)
    for start in range(0, len(tasks), batch):
        trial = new_trial(new_solution(data, sequence, min(batch, len(tasks))))
        trial.penalties[:] = strict * penalties[0], strict * penalties[1]
        trial.insertion["neighbours"] = data.neighbours.shape[1]
        _insert_tasks(data, trial, state, tasks, start, min(start + batch, len(tasks)), boost)
        sequence = sequence_of(data, trial.solution)
    return sequence


def _by_efficiency(data: Tasks, away: Any, rng: np.random.Generator) -> Tasks:
    """Price vehicles by the unit of capacity, or the smallest would always be opened."""
    assert data.rules
    vehicles, trip = data.rules.vehicles.copy(), float(away.mean()) or 1.0
    if len(np.unique(sizes := vehicles["capacity"])) == 1 or not (
        0 < sizes.min() <= sizes.max() < math.inf
    ):
        return data
    factors = (sizes.mean() / sizes) ** rng.uniform(0.6, 1.2)
    vehicles["distance_cost"] = (
        vehicles["distance_cost"] + vehicles["fixed_cost"] / trip
    ) * factors
    vehicles["time_cost"] *= factors
    vehicles["fixed_cost"] = 0.0
    return data._replace(rules=data.rules._replace(vehicles=vehicles))


@entry
def _insert_tasks(
    data: Any, trial: TrialSolution, rng: Rng, tasks: Ids, start: int, stop: int, boost: float
) -> None:
    solution, routes = trial.solution, trial.solution.routes
    for i in range(start, stop):
        for earlier in range(max(0, i - RECENT), i):
            visit = served_visit(data, solution, signed(tasks[earlier]))
            if solution.nodes[visit].route != UNSERVED:
                anchor(trial, visit, BEFORE)
                anchor(trial, visit, AFTER)
        homes, kind = 0, -1
        for route in range(len(routes) - 1, 0, -1):
            # Spare routes of a type lie together, and one of them is enough.
            if homes < MAX_HOMES if routes[route].size else routes[route].vehicle != kind:
                anchor(trial, data.depot + route, AFTER)
                anchor(trial, data.depot + route, BEFORE)
            homes += routes[route].size > 0
            kind = kind if routes[route].size else signed(routes[route].vehicle)
        clear(trial.removed)
        push(trial.removed, signed(data.first[tasks[i]]))
        reinsert(data, trial, rng, GREEDY, math.inf, boost)
        commit(trial)
