"""The parts of the relaxations that count a vehicle's actions without timing them (section 5)."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cooproute.exact.closed_walks import ClosedWalkCuts
from cooproute.exact.mip_builder import ABSENT
from cooproute.families.snow.bounds.base_model import Frame, Network, network_of
from cooproute.model.arrays import Indices, Mask
from cooproute.model.lists import owners_of

MAX_TEAMS = 6


class Aggregated:
    """The variables z, and with `switching` sigma, which here counts the turns that are made."""

    def __init__(self, frame: Frame, *, switching: bool) -> None:
        self._frame, self._program, self._site = frame, frame.program, frame.site
        self._networks = [network_of(frame.site, k, switching=switching) for k in frame.vehicles]
        self._flows = [self._flow(unit, network) for unit, network in enumerate(self._networks)]
        # By unit and action.
        self._z = np.array([flow[: frame.actions] for flow in self._flows])
        self._times = np.array([network.times[: frame.actions] for network in self._networks])
        self._plain = network_of(frame.site, 0, switching=False)
        self._w: Indices | None = None

    def _flow(self, unit: int, network: Network) -> Indices:
        """Constraints 22a and 23c, or 19."""
        frame, program, count = self._frame, self._program, self._frame.counts[unit]
        most = count * (frame.horizon // np.maximum(network.times, 1).clip(max=1e18))
        most[: frame.ways] = most[: frame.ways].clip(max=1)
        most[frame.actions :] += count * (network.times[frame.actions :] == 0)
        flow = program.add_columns(most, frame.mileage(network), whole=True)
        supply = np.zeros(network.nodes)
        np.add.at(supply, [network.source, network.sink], [count, -count])
        balance = program.add_rows(network.nodes, supply, equal=True)
        program.add_terms(balance[network.tail], flow)
        program.add_terms(balance[network.head], flow, -1)
        program.add_terms(frame.demand[self._site.group], flow[: frame.ways])
        return flow

    def depots(self) -> None:
        """Constraints 23d, but only for a vehicle that has work elsewhere."""
        frame, program, plain = self._frame, self._program, self._plain
        for z, depot in zip(self._z, self._site.depot - len(self._site.roads.tail), strict=True):
            leaves, away = program.add_columns(1.0, whole=True), plain.head != depot
            rows = program.add_rows(np.count_nonzero(away[: frame.ways]))
            program.add_terms(rows, leaves)
            program.add_terms(rows, z[: frame.ways][away[: frame.ways]], -1)
            leaving = z[away & (plain.tail == depot)]
            program.add_terms(
                program.add_rows(()), np.r_[leaves, leaving], np.r_[-1, np.ones(len(leaving))]
            )

    def vehicle_times(self) -> None:
        """Constraints 16 and 21."""
        for unit, (network, flow) in enumerate(zip(self._networks, self._flows, strict=True)):
            row = self._program.add_rows(())
            self._program.add_terms(row, self._frame.back[unit])
            self._program.add_terms(row, flow, -network.times)
            if len(flow) == self._frame.actions:
                self._program.add_terms(row, self._forced_switching(unit), -1)

    def _forced_switching(self, unit: int) -> Indices:
        """Charge for arrivals after which every turn takes time, as at the end of a dead end."""
        site, roads, program, z = self._site, self._site.roads, self._program, self._z[unit]
        vehicle, arcs, plain = self._frame.vehicles[unit], len(roads.tail), self._plain
        least, onward = np.full(len(roads.turns.first) - 1, np.inf), roads.turns.items < arcs
        times = roads.switching[site.kind[vehicle]] / site.period
        np.minimum.at(least, owners_of(roads.turns)[onward], times[onward])
        places = np.r_[site.place, np.arange(arcs)]
        charge = np.where((least < np.inf)[places] & (places < arcs), least[places], 0)
        spared = np.zeros(plain.nodes)  # by a task at the junction, or by ending there
        np.maximum.at(spared, plain.head, charge)
        count, at_depot = (
            self._frame.counts[unit],
            np.arange(plain.nodes) == site.depot[vehicle] - arcs,
        )
        waits, rows = (
            program.add_columns((spared > 0) * count * self._frame.horizon),
            np.full(plain.nodes, ABSENT),
        )
        rows[spared > 0] = program.add_rows(
            np.count_nonzero(spared), -(spared * count * at_depot)[spared > 0]
        )
        program.add_terms(rows, waits)
        program.add_terms(rows[plain.head], z, np.where(places < arcs, -charge, spared[plain.head]))
        return waits

    def link_times(self) -> None:
        """Constraints 17. A link's last deadheading ends no sooner than any one vehicle's sum."""
        frame, program, ways = self._frame, self._program, self._frame.ways
        links = np.r_[self._site.place, np.arange(frame.actions - ways)] >> 1
        on_link = links < len(frame.driven)
        in_all, driving = program.add_rows((2, len(self._z), len(frame.driven)))
        program.add_terms(in_all, frame.finish, frame.counts[:, None])
        program.add_terms(in_all[:, links[on_link]], self._z[:, on_link], -self._times[:, on_link])
        program.add_terms(driving, frame.driven, frame.counts[:, None])
        program.add_terms(driving[:, links[ways:]], self._z[:, ways:], -self._times[:, ways:])

    def action_starts(self) -> None:
        """The variables w, with constraints 15c, 15h, 30a and 30d."""
        frame, program, site, ways = self._frame, self._program, self._site, self._frame.ways
        ends = np.arange(frame.horizon) + self._times.min(axis=0)[:, None]
        most = np.where(np.arange(frame.actions) < ways, 1, len(site.kind))[:, None]
        self._w = w = program.add_columns(most * (ends <= frame.horizon), whole=True)
        ends, rows = ends.clip(max=frame.horizon), program.add_rows(frame.actions, equal=True)
        program.add_terms(rows[:, None], w)
        program.add_terms(rows, self._z, -1)
        rows = program.add_rows(len(site.priority))
        program.add_terms(rows, frame.finish)
        program.add_terms(rows[site.group, None], w[:ways], -ends[:ways])
        program.add_terms(frame.task_ends, w[:ways], -site.task_weight[:, None] * ends[:ways])
        if site.weights.links:
            rows = program.add_rows(w[ways:].shape)
            program.add_terms(rows, frame.driven[np.arange(len(rows)) >> 1, None], len(site.kind))
            program.add_terms(rows, w[ways:], -ends[ways:])

    def vehicle_starts(self) -> None:
        """The variables y, with constraints 15a, 15b, 15d to 15g, 25, 30b and 30c. They need w."""
        frame, program, times = self._frame, self._program, np.arange(self._frame.horizon)
        assert self._w is not None
        one_at_a_time = program.add_rows((len(self._z), len(times)), -1.0)
        for actions in (slice(frame.ways), slice(frame.ways, None)):
            ends = times + self._times[:, actions].min(axis=1)[:, None]
            y = program.add_columns(ends <= frame.horizon, whole=True)
            program.add_terms(one_at_a_time, y, -1)
            by_vehicle, by_time = (program.add_rows(size, equal=True) for size in y.shape)
            program.add_terms(by_vehicle[:, None], y)
            program.add_terms(by_vehicle[:, None], self._z[:, actions], -1)
            program.add_terms(by_time, y)
            program.add_terms(by_time, self._w[actions], -1)
            rows = program.add_rows(y.shape)
            program.add_terms(rows, frame.back[:, None])
            program.add_terms(rows, y, -ends)

    def walks(self) -> Iterator[ClosedWalkCuts]:
        """Look at the whole fleet, and at each *team* of units that alone can do many tasks."""
        frame, site, plain, ways = self._frame, self._site, self._plain, self._frame.ways
        links = np.r_[site.place, np.arange(frame.actions - ways)] >> 1
        links[:ways] = np.where(links[:ways] < len(frame.driven), links[:ways], site.place)
        keys = np.c_[np.r_[site.group, np.full(frame.actions - ways, -1)], links]
        _, firsts, edges = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        ends, shape = np.c_[plain.tail, plain.head][firsts], (plain.nodes, len(self._program.costs))
        able: Mask = np.zeros((len(site.priority), len(self._z)), bool)
        np.logical_or.at(able, site.group, self._z[:, :ways].T != ABSENT)
        common = Counter(map(tuple, able.tolist())).most_common(MAX_TEAMS)
        for team in dict.fromkeys([(True,) * len(self._z), *(team for team, _ in common)]):
            if (units := np.flatnonzero(team)).size:
                depots = site.depot[frame.vehicles[units]] - len(site.roads.tail)
                z = self._z[units]
                yield ClosedWalkCuts(ends, firsts < ways, edges.ravel(), z, depots.tolist(), shape)
