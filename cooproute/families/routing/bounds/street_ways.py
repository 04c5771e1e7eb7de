"""States a street problem for the integer programs."""

import numpy as np

from cooproute.exact.resolution import resolution_of
from cooproute.families.routing.bounds.mixed_graph import DEADHEAD, Ways, in_vehicles
from cooproute.heuristics.route.tasks import ARC, EDGE, Tasks
from cooproute.model.arrays import Indices
from cooproute.model.numbers import allowance
from cooproute.model.streets import StreetProblem


def ways_of(problem: StreetProblem, data: Tasks, arcs: Indices) -> Ways:
    """`arcs` gives each visit's. The tasks keep their numbers, and their first directions."""
    tails, heads = problem._ends.ravel(), problem._ends[:, ::-1].ravel()
    driving, serving = problem._driving.ravel(), problem._serving.ravel()
    every = np.arange(len(driving))
    level = driving == driving[every ^ 1]
    driven = every[np.isfinite(driving) & (tails != heads) & ~(level & (every % 2 == 1))]

    streets = np.flatnonzero(np.isin(data.kind, (EDGE, ARC)))
    forward, either = arcs[data.first[streets]], data.kind[streets] == EDGE
    windy = either & (serving[forward] != serving[forward ^ 1])
    served = np.repeat(forward, 1 + windy)
    served[np.cumsum(1 + windy)[windy] - 1] ^= 1

    stops = np.array(list(problem._stops), np.intp)
    extras = np.array([problem.fixed_cost, *problem._turns.values()], np.float64)
    return Ways(
        junctions=len(problem.ids),
        depot=problem._depot,
        tail=np.r_[tails[driven], tails[served], stops],
        head=np.r_[heads[driven], heads[served], stops],
        directed=np.r_[
            ~level[driven], np.repeat(windy | ~either, 1 + windy), np.zeros(len(stops), bool)
        ],
        cost=np.r_[driving[driven], serving[served], np.zeros(len(stops))],
        task=np.r_[
            np.full(len(driven), DEADHEAD),
            np.repeat(streets, 1 + windy),
            len(streets) + np.arange(len(stops)),
        ],
        load=in_vehicles(data.demand[data.first[:-1]], problem.capacity),
        vehicles=data.vehicles,
        max_length=problem.max_length + allowance(problem.max_length),
        fixed_cost=problem.fixed_cost,
        longest=data.longest and data.vehicles > 1,
        has_turns=bool(problem._turns),
        # Where serving is cheaper than driving, the search prices the drive and takes off the rest.
        resolution=resolution_of([driving, serving, extras], -data.service.clip(max=0).sum()),
    )
