"""The location-based construction: partition first, and route next (Bode et al. 2014, 3.2)."""

from collections.abc import Callable, Iterator

import numpy as np

from cooproute.families.routing.bounds.location import MAX_TASKS, Concentrators
from cooproute.families.routing.bounds.mixed_graph import in_vehicles, vehicles_for
from cooproute.families.shared.search.candidates import candidate
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.route_pool import new_route_pool
from cooproute.heuristics.route.sequences import join_routes
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids
from cooproute.model.budget import Allowance, Budget
from cooproute.parallel.protocol import Candidate

TABU_GAP = 0.05  # over the bound, beyond which no concentrator is used again
STEPS_A_TASK = 100  # of annealing, which orders a group


def located(
    data: Tasks, bound: float, rng: np.random.Generator, stopped: Callable[[], bool]
) -> Iterator[Candidate | None]:
    """Give a solution for one set of concentrators after another, or None if it breaks a limit."""
    if task_count(data) > MAX_TASKS or data.vehicles == 1:
        return
    visits, firsts = np.arange(data.depot, dtype=np.uint32), data.first[:-1]
    between = legs(data.costs, visits[:, None], visits) - data.extent[:-1] - data.extent[:-1, None]
    distance = np.minimum.reduceat(np.minimum.reduceat(between, firsts), firsts, axis=1).clip(min=0)
    load = in_vehicles(data.demand[firsts], data.capacity)
    model = Concentrators(distance, load, data.vehicles if data.longest else vehicles_for(load))
    while groups := model.partition(stopped):
        routes = [_routed(data, firsts[group], rng) for group in groups]
        yield (found := candidate(data, join_routes(data, routes)))
        model.move_on(tabu=found is None or found.cost > bound * (1 + TABU_GAP))


def _routed(data: Tasks, visits: Ids, rng: np.random.Generator) -> Ids:
    if len(visits) == 1:
        return visits
    alone = Subproblem(
        data._replace(vehicles=1), join_routes(data, [visits]), np.zeros(1, np.uint32)
    )
    search = Alns(alone.data, alone.sequence, rng)
    budget, heat = (
        Budget(Allowance(start=0, end=1, steps=STEPS_A_TASK * len(visits))),
        search.calibrate(),
    )
    best = search.run(budget, lambda: heat.at(budget.spent), new_route_pool())
    return visits if best is None else alone.whole_sequence(best)[:-1]
