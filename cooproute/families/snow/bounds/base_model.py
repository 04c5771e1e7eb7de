"""What all of Holmberg's models share: the vehicles' networks, and the finishing times."""

from typing import NamedTuple

import numpy as np

from cooproute.exact.mip_builder import MipBuilder
from cooproute.families.snow.bounds.direct import direct_bounds
from cooproute.families.snow.data import SnowData
from cooproute.model.arrays import Floats, Indices
from cooproute.model.lists import owners_of

# In a pooled model, this share of the weight of the finish moves to the mean return time, which is
# no later. Otherwise the time of all but the last vehicle is free, and the simplex method stalls on
# the ties.
MEAN_SHARE = 1e-3


class Network(NamedTuple):
    """The graph in which one vehicle moves. Its edges are the actions, and then any turns."""

    tail: Indices
    head: Indices
    times: Floats  # in periods; infinite where the vehicle may not go
    nodes: int
    source: int
    sink: int


def network_of(data: SnowData, vehicle: int, *, switching: bool) -> Network:
    """Build a vehicle's network. Nodes are targets and states if turns count, or else junctions."""
    roads, kind, depot = data.roads, data.kind[vehicle], int(data.depot[vehicle])
    arcs, states = len(roads.tail), len(roads.turns.first) - 1
    places = np.r_[data.place, np.arange(arcs)]
    times = np.r_[data.duration[kind], roads.driving[kind]] / data.period
    if switching and roads.switching[kind].any():
        tail, head = states + owners_of(roads.turns), roads.turns.items
        times = np.r_[times, roads.switching[kind] / data.period]
        return Network(
            np.r_[places, tail],
            np.r_[states + places, head],
            times,
            2 * states,
            states + depot,
            depot,
        )
    starts, ends = (np.r_[at, data.junction][places] for at in (roads.tail, roads.head))
    return Network(starts, ends, times, int(data.junction.max()) + 1, depot - arcs, depot - arcs)


class BaseModel:
    """A program with the objective, the finishing times and the empty demand rows.

    Times are counted in periods. A *unit* is one vehicle or, with `pooled`, all the vehicles of one
    kind, which a linear relaxation cannot tell apart anyway. `finish`, `return_time` and
    `link_finish` are the columns of Holmberg's v^TOT, v^R and v^L, and `return_time` is a sum over
    the unit's vehicles.
    """

    def __init__(self, data: SnowData, horizon: float, *, pooled: bool) -> None:
        self.data, self.horizon = data, round(horizon / data.period)
        self.mip = mip = MipBuilder()
        units = data.kind if pooled else np.arange(len(data.kind))
        _, self.vehicles, self.counts = np.unique(units, return_index=True, return_counts=True)
        self.ways, self.actions = len(data.place), len(data.place) + len(data.roads.tail)
        weights, direct, period = data.weights, direct_bounds(data), data.period
        horizon = max(self.horizon, 1)
        moved = weights.finish * MEAN_SHARE * pooled
        self.finish = mip.add_columns(horizon, (weights.finish - moved) * period, integer=True)
        vehicle_costs = weights.vehicles * data.vehicle_weight[self.vehicles] + moved / len(units)
        vehicle_costs *= period
        self.return_time = mip.add_columns(horizon * self.counts, vehicle_costs)
        self.link_finish = mip.add_columns(horizon, weights.links * data.link_weight * period)
        self.demand = mip.add_rows(len(data.priority), 1.0, equal=True)
        rows = mip.add_rows(len(self.counts))
        mip.add_terms(rows, self.finish, self.counts)
        mip.add_terms(rows, self.return_time, -1)
        mip.add_terms(mip.add_rows((), direct.finish / period), self.finish)
        ends = mip.add_columns(horizon * data.task_weight.sum(), weights.tasks * period)
        # The models subtract the tasks' weighted end times in this row.
        self.task_ends = mip.add_rows(())
        mip.add_terms(self.task_ends, ends)
        mip.add_terms(mip.add_rows((), direct.tasks / period), ends)
        kinds = data.kind[self.vehicles]
        # To break symmetry, the first of two equal vehicles does not return earlier.
        for unit in range(len(kinds)):
            for twin in unit + 1 + np.flatnonzero(kinds[unit + 1 :] == kinds[unit])[:1]:
                mip.add_terms(mip.add_rows(()), self.return_time[[unit, twin]], [1, -1])

    def deadheading_costs(self, network: Network) -> Floats:
        """Give each edge's cost under the objective's term `deadheading`."""
        edges = np.arange(len(network.times))
        driven = (edges >= self.ways) & (edges < self.actions) & (network.times < np.inf)
        return np.where(driven, network.times, 0) * self.data.weights.deadheading * self.data.period
