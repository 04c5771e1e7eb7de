"""Prices insertions under the rules of a working day, by replaying the routes that they give."""

from collections.abc import Iterator

import numpy as np

from cooproute.heuristics.route.replay import replay
from cooproute.heuristics.route.tasks import Tasks, visit_count
from cooproute.model.arrays import Floats, Ids, Indices

MAX_REPLAYED = 200_000  # entries at once, since a long route has many places


def reload_entries(data: Tasks) -> range:
    """Give the first copy of each reload place, by which a sequence names it."""
    assert data.rules
    return range(visit_count(data), data.depot, max(data.rules.reload_copies, 1))


class Insertions:
    """The gaps are positions in a sequence, each before its entry. Routes may be empty."""

    def __init__(self, data: Tasks, sequence: Ids, gaps: Indices) -> None:
        assert data.rules
        self._data, self._rules, self._sequence, self._gaps = data, data.rules, sequence, gaps
        ends = np.flatnonzero(sequence >= data.depot)
        routes = np.searchsorted(ends, gaps)
        self._starts, self._ends = np.r_[0, ends + 1][routes], ends[routes]
        # An empty route costs nothing, and opening it may count against the fewest vehicles.
        costs = replay(data, sequence).costs[routes]
        self._before = np.where(self._starts < self._ends, costs, -data.rules.route_charge)

    def cheapest(self, visit: int) -> tuple[Floats, list[tuple[int, ...]]]:
        """Give the rise in cost at each gap, or infinity, and the entries to put there.

        Where the visit alone breaks a rule, it is tried with a reload before or after it.
        """
        costs = self._costs((visit,), np.arange(len(self._gaps)))
        chosen: list[tuple[int, ...]] = [(visit,)] * len(costs)
        stuck = np.flatnonzero(np.isinf(costs))
        for pair in self._with_reloads(visit):
            found = self._costs(pair, stuck)
            for gap in stuck[found < costs[stuck]].tolist():
                chosen[gap] = pair
            costs[stuck] = np.minimum(costs[stuck], found)
        return costs - self._before + self._rules.visits["forgone"][visit], chosen

    def _with_reloads(self, visit: int) -> Iterator[tuple[int, int]]:
        for reload in reload_entries(self._data):
            if np.count_nonzero(self._sequence == reload) < self._rules.reload_copies:
                yield from ((reload, visit), (visit, reload))

    def _costs(self, added: tuple[int, ...], which: Indices) -> Floats:
        """Price the route of each of these gaps with the added entries in it."""
        sizes = self._ends[which] - self._starts[which] + 1 + len(added)
        source, costs = np.r_[self._sequence, added].astype(np.uint32), np.empty(len(which))
        batch = max(1, MAX_REPLAYED // sizes.max(initial=1))
        for part in (slice(first, first + batch) for first in range(0, len(which), batch)):
            own, size = which[part], sizes[part]
            at = np.arange(size.sum()) + (self._starts[own] - size.cumsum() + size).repeat(size)
            beyond = at - self._gaps[own].repeat(size)
            is_new = (beyond >= 0) & (beyond < len(added))
            at = np.where(is_new, len(self._sequence) + beyond, at - len(added) * (beyond >= 0))
            replayed = replay(self._data, source[at])
            costs[part] = np.where(replayed.feasible, replayed.costs, np.inf)
        return costs
