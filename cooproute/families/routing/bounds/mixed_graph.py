"""A street problem as the integer programs see it: without turns, and as columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cooproute.exact.resolution import Resolution
from cooproute.model.arrays import Floats, Indices, Mask

DEADHEAD = -1


@dataclass(frozen=True, kw_only=True, eq=False)
class Ways:
    """Each column is one way to drive a street or to serve a task. The deadheads come first.

    A street that costs the same in both directions is one undirected column, and a windy one is
    two directed columns. A stop is a loop.
    """

    junctions: int
    depot: int
    tail: Indices
    head: Indices
    directed: Mask
    cost: Floats
    task: Indices  # rising; a task's second column, if it has one, serves it backwards
    load: Floats  # of each task, in vehicles
    vehicles: int
    max_length: float
    fixed_cost: float
    longest: bool
    has_turns: bool  # so that this is only a relaxation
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
        """Some optimum joins its tasks by simple paths, and so keeps within these."""
        return np.where(self.task == DEADHEAD, 2.0 * len(self.load), 1.0)

    @property
    def fewest_routes(self) -> int:
        return vehicles_for(self.load)

    @cached_property
    def objective(self) -> tuple[Floats, float]:
        """Costs and a constant that bound the objective from below, by the sum over all routes."""
        if self.longest:
            return self.cost / self.vehicles, self.fixed_cost
        return self.cost, self.fixed_cost * self.fewest_routes

    def by_link(self, values: Floats) -> Floats:
        served = np.bincount(self.task[self.deadheads :], values[self.deadheads :])
        return np.concatenate([values[: self.deadheads], served])


def in_vehicles(demand: Floats, capacity: float) -> Floats:
    """Give loads as shares of a vehicle, a hair low, as the checker allows a hair too much."""
    return demand / (capacity * (1 + 2e-9))


def vehicles_for(loads: Floats) -> int:
    return max(int(np.ceil(loads.sum())), 1) if len(loads) else 0
