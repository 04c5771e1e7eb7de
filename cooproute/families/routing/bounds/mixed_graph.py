"""A street problem as the mixed graph of Bode et al. (2014), which ignores turns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cooproute.exact.resolution import Resolution, resolution_of
from cooproute.families.routing.bounds.capacity import in_vehicles, vehicles_for
from cooproute.heuristics.route.tasks import ARC, EDGE, Tasks
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.numbers import allowance
from cooproute.model.streets import StreetProblem

DEADHEAD = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedGraph:
    """Each column is one way to deadhead a street or to serve a task. The deadheads come first.

    A street that costs the same in both directions is one undirected column, and a windy one is two
    directed columns. A stop is a loop. `task` is ascending, and a task's second column, if it has
    one, serves it backwards. `load` has each task's demand as a share of the capacity. If the
    problem `has_turns`, this graph is only a relaxation of it.
    """

    junctions: int
    depot: int
    tail: Indices
    head: Indices
    directed: Mask
    cost: Floats
    task: Indices
    load: Floats
    vehicles: int
    max_length: float
    fixed_cost: float
    longest: bool
    has_turns: bool
    resolution: Resolution

    @cached_property
    def deadheads(self) -> int:
        return int(np.count_nonzero(self.task == DEADHEAD))

    @cached_property
    def first(self) -> Indices:
        """The first column of each task."""
        return np.searchsorted(self.task, np.arange(len(self.load)))

    @cached_property
    def links(self) -> tuple[Indices, Indices]:
        """The ends of each deadhead and then of each task, for cuts that ignore directions."""
        columns = np.r_[np.arange(self.deadheads), self.first]
        return self.tail[columns], self.head[columns]

    @cached_property
    def link_load(self) -> Floats:
        return np.concatenate([np.zeros(self.deadheads), self.load])

    @cached_property
    def upper(self) -> Floats:
        """The columns' upper bounds, which hold as some optimum joins tasks by simple paths."""
        return np.where(self.task == DEADHEAD, 2.0 * len(self.load), 1.0)

    @property
    def min_routes(self) -> int:
        return vehicles_for(self.load)

    @cached_property
    def objective(self) -> tuple[Floats, float]:
        """Column costs and a constant whose total over all routes is at most the objective."""
        if self.longest:
            return self.cost / self.vehicles, self.fixed_cost
        return self.cost, self.fixed_cost * self.min_routes

    def by_link(self, values: Floats) -> Floats:
        """Add up the columns of each task, which gives a value for each of `links`."""
        served = np.bincount(self.task[self.deadheads :], values[self.deadheads :])
        return np.concatenate([values[: self.deadheads], served])


def mixed_graph_of(problem: StreetProblem, data: Tasks, arcs: Indices) -> MixedGraph:
    """Build the graph. `arcs` has each visit's arc. Tasks keep their numbers and directions."""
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
    return MixedGraph(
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
        # Where serving is cheaper than driving, the search adds the driving cost and subtracts the
        # difference.
        resolution=resolution_of([driving, serving, extras], -data.service.clip(max=0).sum()),
    )
