"""Holmberg's relaxations in aggregated variables (section 5), with his constraints' numbers."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cooproute.exact.closed_walks import ClosedWalkCuts
from cooproute.exact.mip_builder import ABSENT
from cooproute.families.snow.bounds.base_model import BaseModel, Network, network_of
from cooproute.model.arrays import Indices, Mask
from cooproute.model.lists import owners_of

MAX_SUBFLEETS = 6


class AggregatedModel:
    """Starts with the variables z, which count each vehicle's actions. The methods add parts.

    With `switching` it has his variables sigma too, which here count the turns that are made.
    """

    def __init__(self, base: BaseModel, *, switching: bool) -> None:
        self._base, self._mip, self._data = base, base.mip, base.data
        self._networks = [network_of(base.data, k, switching=switching) for k in base.vehicles]
        self._flows = [self._flow(unit, network) for unit, network in enumerate(self._networks)]
        # Indexed by unit and action.
        self._z = np.array([flow[: base.actions] for flow in self._flows])
        self._times = np.array([network.times[: base.actions] for network in self._networks])
        self._plain = network_of(base.data, 0, switching=False)
        self._w: Indices | None = None

    def _flow(self, unit: int, network: Network) -> Indices:
        """Add a unit's columns, with demand (22a) and node equilibrium (23c, or 19 with turns)."""
        base, mip, count = self._base, self._mip, self._base.counts[unit]
        most = count * (base.horizon // np.maximum(network.times, 1).clip(max=1e18))
        most[: base.ways] = most[: base.ways].clip(max=1)
        most[base.actions :] += count * (network.times[base.actions :] == 0)
        flow = mip.add_columns(most, base.deadheading_costs(network), integer=True)
        supply = np.zeros(network.nodes)
        np.add.at(supply, [network.source, network.sink], [count, -count])
        balance = mip.add_rows(network.nodes, supply, equal=True)
        mip.add_terms(balance[network.tail], flow)
        mip.add_terms(balance[network.head], flow, -1)
        mip.add_terms(base.demand[self._data.group], flow[: base.ways])
        return flow

    def depots(self) -> None:
        """Make a vehicle leave its depot (23d), but only if it has work elsewhere."""
        base, mip, plain = self._base, self._mip, self._plain
        for z, depot in zip(self._z, self._data.depot - len(self._data.roads.tail), strict=True):
            leaves, away = mip.add_columns(1.0, integer=True), plain.head != depot
            rows = mip.add_rows(np.count_nonzero(away[: base.ways]))
            mip.add_terms(rows, leaves)
            mip.add_terms(rows, z[: base.ways][away[: base.ways]], -1)
            leaving = z[away & (plain.tail == depot)]
            mip.add_terms(
                mip.add_rows(()), np.r_[leaves, leaving], np.r_[-1, np.ones(len(leaving))]
            )

    def vehicle_times(self) -> None:
        """Bound each vehicle's return by the sum of its times (16, 21)."""
        for unit, (network, flow) in enumerate(zip(self._networks, self._flows, strict=True)):
            row = self._mip.add_rows(())
            self._mip.add_terms(row, self._base.return_time[unit])
            self._mip.add_terms(row, flow, -network.times)
            if len(flow) == self._base.actions:
                self._mip.add_terms(row, self._forced_switching(unit), -1)

    def _forced_switching(self, unit: int) -> Indices:
        """Give columns for the time of unavoidable turns, such as the U-turn at a dead end.

        They strengthen a model that has no columns for turns.
        """
        data, roads, mip, z = self._data, self._data.roads, self._mip, self._z[unit]
        vehicle, arcs, plain = self._base.vehicles[unit], len(roads.tail), self._plain
        least, onward = np.full(len(roads.turns.first) - 1, np.inf), roads.turns.items < arcs
        times = roads.switching[data.kind[vehicle]] / data.period
        np.minimum.at(least, owners_of(roads.turns)[onward], times[onward])
        places = np.r_[data.place, np.arange(arcs)]
        charge = np.where((least < np.inf)[places] & (places < arcs), least[places], 0)
        # A task at the junction, or ending the route there, spares the vehicle a turn.
        spared = np.zeros(plain.nodes)
        np.maximum.at(spared, plain.head, charge)
        count = self._base.counts[unit]
        at_depot = np.arange(plain.nodes) == data.depot[vehicle] - arcs
        waits = mip.add_columns((spared > 0) * count * self._base.horizon)
        rows = np.full(plain.nodes, ABSENT)
        rows[spared > 0] = mip.add_rows(
            np.count_nonzero(spared), -(spared * count * at_depot)[spared > 0]
        )
        mip.add_terms(rows, waits)
        mip.add_terms(rows[plain.head], z, np.where(places < arcs, -charge, spared[plain.head]))
        return waits

    def link_times(self) -> None:
        """Bound the finishing times by the time that any one vehicle spends on a link (17)."""
        base, mip, ways = self._base, self._mip, self._base.ways
        links = np.r_[self._data.place, np.arange(base.actions - ways)] >> 1
        on_link = links < len(base.link_finish)
        in_all, driving = mip.add_rows((2, len(self._z), len(base.link_finish)))
        mip.add_terms(in_all, base.finish, base.counts[:, None])
        mip.add_terms(in_all[:, links[on_link]], self._z[:, on_link], -self._times[:, on_link])
        mip.add_terms(driving, base.link_finish, base.counts[:, None])
        mip.add_terms(driving[:, links[ways:]], self._z[:, ways:], -self._times[:, ways:])

    def action_starts(self) -> None:
        """Add the variables w, the starts by action and time, with 15c, 15h, 30a and 30d."""
        base, mip, data, ways = self._base, self._mip, self._data, self._base.ways
        ends = np.arange(base.horizon) + self._times.min(axis=0)[:, None]
        most = np.where(np.arange(base.actions) < ways, 1, len(data.kind))[:, None]
        self._w = w = mip.add_columns(most * (ends <= base.horizon), integer=True)
        ends, rows = ends.clip(max=base.horizon), mip.add_rows(base.actions, equal=True)
        mip.add_terms(rows[:, None], w)
        mip.add_terms(rows, self._z, -1)
        rows = mip.add_rows(len(data.priority))
        mip.add_terms(rows, base.finish)
        mip.add_terms(rows[data.group, None], w[:ways], -ends[:ways])
        mip.add_terms(base.task_ends, w[:ways], -data.task_weight[:, None] * ends[:ways])
        if data.weights.links:
            rows = mip.add_rows(w[ways:].shape)
            mip.add_terms(rows, base.link_finish[np.arange(len(rows)) >> 1, None], len(data.kind))
            mip.add_terms(rows, w[ways:], -ends[ways:])

    def vehicle_starts(self) -> None:
        """Add the variables y, the starts by vehicle and time. `action_starts` must come first.

        Their constraints are 15a, 15b, 15d to 15g, 25, 30b and 30c.
        """
        base, mip, times = self._base, self._mip, np.arange(self._base.horizon)
        assert self._w is not None
        one_at_a_time = mip.add_rows((len(self._z), len(times)), -1.0)
        for actions in (slice(base.ways), slice(base.ways, None)):
            ends = times + self._times[:, actions].min(axis=1)[:, None]
            y = mip.add_columns(ends <= base.horizon, integer=True)
            mip.add_terms(one_at_a_time, y, -1)
            by_vehicle, by_time = (mip.add_rows(size, equal=True) for size in y.shape)
            mip.add_terms(by_vehicle[:, None], y)
            mip.add_terms(by_vehicle[:, None], self._z[:, actions], -1)
            mip.add_terms(by_time, y)
            mip.add_terms(by_time, self._w[actions], -1)
            rows = mip.add_rows(y.shape)
            mip.add_terms(rows, base.return_time[:, None])
            mip.add_terms(rows, y, -ends)

    def walk_cuts(self) -> Iterator[ClosedWalkCuts]:
        """Yield a separator for the whole fleet, and one for each common subfleet.

        A task's subfleet is the set of units that can do it.
        """
        base, data, plain, ways = self._base, self._data, self._plain, self._base.ways
        links = np.r_[data.place, np.arange(base.actions - ways)] >> 1
        links[:ways] = np.where(
            links[:ways] < len(base.link_finish), links[:ways], -1 - plain.tail[:ways]
        )
        keys = np.c_[np.r_[data.group, np.full(base.actions - ways, -1)], links]
        _, firsts, edges = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        ends, shape = np.c_[plain.tail, plain.head][firsts], (plain.nodes, len(self._mip.costs))
        able: Mask = np.zeros((len(data.priority), len(self._z)), bool)
        np.logical_or.at(able, data.group, self._z[:, :ways].T != ABSENT)
        common = Counter(map(tuple, able.tolist())).most_common(MAX_SUBFLEETS)
        for subfleet in dict.fromkeys(
            [(True,) * len(self._z), *(subfleet for subfleet, _ in common)]
        ):
            if (units := np.flatnonzero(subfleet)).size:
                depots = data.depot[base.vehicles[units]] - len(data.roads.tail)
                z = self._z[units]
                yield ClosedWalkCuts(ends, firsts < ways, edges.ravel(), z, depots.tolist(), shape)
