"""Holmberg's time-indexed model A (section 4), with his constraints' numbers.

Each vehicle is one unit of flow through its time-expanded network, which implies constraints 4 and
7. A turn is an edge of its own, which replaces constraints 8.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cooproute.exact.mip_builder import ABSENT
from cooproute.families.snow.bounds.base_model import BaseModel, Network, network_of
from cooproute.families.snow.plan import plan_of
from cooproute.model.arrays import Floats, Indices, Records
from cooproute.model.lists import owners_of, rows_of


class TimeIndexedModel:
    def __init__(self, base: BaseModel, *, switching: bool) -> None:
        self._base, self._mip, self._data = base, base.mip, base.data
        self._times = np.arange(base.horizon + 1)
        networks = [network_of(base.data, k, switching=switching) for k in base.vehicles]
        flows = [self._flow(unit, network) for unit, network in enumerate(networks)]
        # The columns and their end times are indexed by vehicle, action and start time.
        self._starts = np.array([starts[: base.actions] for starts, _ in flows])
        self._ends = np.array([ends[: base.actions] for _, ends in flows])
        self._finishing_times()

    def plan(self, values: Floats) -> Records:
        vehicles, actions, times = np.nonzero(np.r_[values, 0.0][self._starts] > 0.5)
        return plan_of(vehicles, actions, times.astype(float) * self._data.period)

    def _flow(self, unit: int, network: Network) -> tuple[Indices, Indices]:
        """Add one vehicle's flow, with demand (1), node equilibrium (2) and its depot (3)."""
        base, mip, times = self._base, self._mip, self._times
        since, until = _window(network, base.horizon)
        arrivals = times + network.times[:, None]
        possible = (times >= since[network.tail, None]) & (arrivals <= until[network.head, None])
        ends, acts = np.where(possible, arrivals, 0).astype(np.intp), slice(base.actions)
        costs = base.deadheading_costs(network)[acts, None]
        starts = np.r_[
            mip.add_columns(possible[acts], costs, integer=True),
            mip.add_columns(possible[base.actions :]),
        ]
        supply = np.zeros((network.nodes, len(times)))
        supply[network.source, 0] = 1
        balance = mip.add_rows(supply.shape, supply, equal=True)
        mip.add_terms(balance[network.tail], starts)
        mip.add_terms(balance[network.head[:, None], ends], starts, -1)
        may_wait = (times[:-1] >= since[:, None]) & (times[1:] <= until[:, None])
        # If states and targets are separate nodes, it is enough to wait at targets.
        may_wait[network.nodes // 2 :] &= network.source == network.sink
        waits, home = mip.add_columns(may_wait), mip.add_columns(np.ones(len(times)))
        mip.add_terms(balance[:, :-1], waits)
        mip.add_terms(balance[:, 1:], waits, -1)
        mip.add_terms(balance[network.sink], home)
        mip.add_terms(mip.add_rows(()), np.r_[base.return_time[unit], home], np.r_[1, -times])
        mip.add_terms(base.demand[self._data.group, None], starts[: base.ways])
        return starts, ends

    def _finishing_times(self) -> None:
        """Add the finishing times of tasks and links (9)."""
        base, mip, ways = self._base, self._mip, self._base.ways
        weighted = self._data.task_weight[:, None] * self._ends[:, :ways]
        mip.add_terms(base.task_ends, self._starts[:, :ways], -weighted)
        if self._data.weights.links:
            drives = self._starts[:, ways:]
            rows, links = mip.add_rows(drives.shape), np.arange(drives.shape[1]) >> 1
            mip.add_terms(rows, np.where(drives == ABSENT, ABSENT, base.link_finish[links, None]))
            mip.add_terms(rows, drives, -self._ends[:, ways:])

    def precedence(self) -> None:
        """Add the precedences (5). Unlike in the paper, a predecessor must have ended."""
        data, mip, ways = self._data, self._mip, self._base.ways
        tasks, count = self._starts[:, :ways], len(self._times)
        ended = self._running_sums(data.group[:, None], self._ends[:, :ways], tasks)
        begun = self._running_sums(np.arange(ways)[:, None], self._times, tasks)
        for way, (after, most) in enumerate(
            zip(rows_of(data.after), rows_of(data.all_but_one), strict=True)
        ):
            earlier = (data.priority > 0) & (data.priority == data.priority[data.group[way]] - 1)
            needed = np.union1d(np.array(after, np.intp), np.flatnonzero(earlier))
            rows = mip.add_rows((len(needed), count))
            mip.add_terms(rows, ended[needed])
            mip.add_terms(rows, begun[way], -1)
            if len(most) > 1:
                rows = mip.add_rows(count)
                mip.add_terms(rows, ended[most])
                mip.add_terms(rows, begun[way], 1 - len(most))
        for link, group in zip(owners_of(data.link_after), data.link_after.items, strict=True):
            drives = self._starts[:, ways + 2 * link : ways + 2 * link + 2]
            rows = mip.add_rows((len(drives), 1, count))
            mip.add_terms(rows, ended[group])
            mip.add_terms(rows, drives, -1)

    def blocking(self) -> None:
        """Add the blocking constraints (6), with a row for each start that may be blocked."""
        data, mip, count = self._data, self._mip, len(self._times)
        tasks = self._starts[:, : self._base.ways]
        owners = np.arange(tasks[:, :, 0].size).reshape(len(tasks), -1, 1)
        begun = self._running_sums(owners, self._times, tasks).reshape(tasks.shape)
        for rule, (way, action) in enumerate(
            zip(owners_of(data.blocks), data.blocks.items, strict=True)
        ):
            # A task is done once, so one row serves for all vehicles.
            rows = mip.add_rows((1 if action < self._base.ways else len(data.kind), count), -1.0)
            mip.add_terms(rows, self._starts[:, action], -1)
            for vehicle, lasts in enumerate(data.block_times[data.kind, rule] / data.period):
                lag = min(round(lasts), count)
                mip.add_terms(rows, begun[vehicle, way], -1)
                mip.add_terms(rows[:, lag:], begun[vehicle, way, : count - lag])

    def _running_sums(self, owners: Indices, times: Indices, columns: Indices) -> Indices:
        """Add a column for each owner and time, which sums that owner's `columns` up to then."""
        mip = self._mip
        sums = mip.add_columns(np.ones((owners.max() + 1, len(self._times))))
        rows = mip.add_rows(sums.shape, equal=True)
        mip.add_terms(rows, sums)
        mip.add_terms(rows[:, 1:], sums[:, :-1], -1)
        mip.add_terms(rows[owners, times], columns, -1)
        return sums


def _window(network: Network, horizon: int) -> tuple[Floats, Floats]:
    """Give the first and the last time at which a vehicle can be at each node."""
    edges = np.flatnonzero(network.times < np.inf)
    edges = edges[np.argsort(network.times[edges])]
    keys = network.tail[edges] * network.nodes + network.head[edges]
    # Keep the quickest of parallel edges, since the sparse matrix would add them up.
    edges = edges[np.unique(keys, return_index=True)[1]]
    ends, shape = (network.tail[edges], network.head[edges]), (network.nodes, network.nodes)
    graph = csr_array((network.times[edges] + 1e-9, ends), shape)
    there = dijkstra(graph, indices=[network.source])[0]
    back = dijkstra(graph.T.tocsr(), indices=[network.sink])[0]
    return np.floor(there + 1e-6), horizon - np.floor(back + 1e-6)
