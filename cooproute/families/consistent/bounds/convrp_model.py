"""The integer program of the consistent VRP, or ConVRP (Groër 2008, 2.2), with his numbers.

It has one variable y for each customer and driver, which replaces constraints 2.7. The arrival
times depend on the sum of all drivers' arcs, and subtours are cut off as they appear.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from cooproute.exact.branch_and_cut import BranchAndCut
from cooproute.exact.cut import Cut, violated
from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.graph.traversal import component_labels
from cooproute.model.arrays import Floats, Ids, Indices, Mask


class ConVrpData(NamedTuple):
    """The arrays are indexed by visit, and the depot comes after the last visit."""

    times: Floats  # infinite where travel is forbidden
    customer: Ids
    day: Ids
    demand: Floats
    service: Floats
    capacity: float
    max_length: float
    max_spread: float
    drivers: int
    template: Sequence[Ids]


class ConVrpModel:
    """x says which driver takes each arc, and y which driver serves each customer.

    A route here is a driver's visits on all days. An integer solution that `accepts` refuses is cut
    off.
    """

    def __init__(self, days: ConVrpData, proof: Proof, accepts: Callable[[Routes], bool]) -> None:
        self._days, self._accepts, self._depot = days, accepts, len(days.day)
        day = np.r_[days.day.astype(np.intp), -1]
        same_day = (day[:, None] == day) | (day[:, None] < 0) | (day < 0)
        np.fill_diagonal(same_day, False)
        self._tail, self._head = np.nonzero(same_day & np.isfinite(days.times))
        self._day = np.maximum(day[self._tail], day[self._head])
        self._time = days.service[self._tail] + days.times[self._tail, self._head]
        longest = float(self._time.max(initial=0.0)) * 2 * self._depot
        self._horizon = min(days.max_length, proof.best, longest) or 1.0
        self._model = model = BranchAndCut(proof, 0.0, longest or 1.0)
        # Drivers are interchangeable, so the customer of rank r needs only the first r + 1.
        self._order = np.argsort(-np.bincount(days.customer), kind="stable")
        may = np.argsort(self._order)[:, None] >= np.arange(days.drivers)
        at_visit = np.r_[may[days.customer], np.ones((1, days.drivers), bool)]
        usable = at_visit[self._tail] & at_visit[self._head]
        # No useful route has a longer arc, and its rows would be too badly scaled for SCIP.
        usable &= self._time[:, None] <= 2 * self._horizon
        costs = np.repeat(self._time, days.drivers)
        self._x = model.add_columns(costs, usable.ravel().astype(float)).reshape(usable.shape)
        self._y = model.add_columns(
            np.zeros(may.size), may.ravel().astype(float), priority=1
        ).reshape(may.shape)
        self._may = may

    def run(self) -> Resumable:
        days, model = self._days, self._model
        model.add_rows(self._flows(), equal=True)
        model.add_rows(self._limits())
        model.add_rows(self._symmetry())
        if days.max_spread < self._horizon or any(map(len, days.template)):
            arrival = model.add_columns(np.zeros(self._depot), np.ones(self._depot), kind="C")
            model.add_rows(self._arrivals(arrival))
            model.add_rows(self._template(arrival))
        yield from model.run(self._separate, self._routes)

    def _flows(self) -> Iterator[Cut]:
        """Give each customer one driver (2.4), who enters and leaves each of its visits (2.6)."""
        yield from (_row(1.0, (drivers, 1.0)) for drivers in self._y)
        for visit, customer in enumerate(self._days.customer):
            for driver in np.flatnonzero(self._may[customer]):
                for end in (self._tail, self._head):
                    arcs = self._x[end == visit, driver]
                    yield _row(0.0, (arcs, 1.0), (self._y[customer, driver], -1.0))

    def _limits(self) -> Iterator[Cut]:
        """Let a driver set out once a day at most (2.2), within capacity (2.5) and time (2.11)."""
        days = self._days
        for day in np.unique(days.day):
            arcs = self._day == day
            leaves = self._tail[arcs] == self._depot
            shares = (
                days.demand[self._head[arcs]] / days.capacity,
                self._time[arcs] / days.max_length,
            )
            for x in self._x[arcs].T:
                yield _row(-1.0, (x[leaves], -1.0))
                yield from (_row(0.0, (x, leaves - share)) for share in shares if share.any())

    def _symmetry(self) -> Iterator[Cut]:
        """Number the drivers in the order of their first customers."""
        for rank, customer in enumerate(self._order):
            for driver in range(1, min(rank + 1, self._days.drivers)):
                earlier = self._y[self._order[:rank], driver - 1]
                yield _row(0.0, (earlier, 1.0), (self._y[customer, driver], -1.0))

    def _arrivals(self, arrival: Indices) -> Iterator[Cut]:
        """Fix the arrivals (2.8, 2.9) and limit their spread (2.12), in shares of the horizon."""
        days = self._days
        for arc in np.flatnonzero(self._head < self._depot):
            time, x, tail = self._time[arc] / self._horizon, self._x[arc], self._tail[arc]
            # `start` is empty for an arc from the depot.
            head, start = arrival[self._head[arc]], arrival[tail : tail + 1]
            slack = float(len(start))
            yield _row(-slack, (head, 1.0), (start, -1.0), (x, -time - slack))
            yield _row(-1.0, (head, -1.0), (start, 1.0), (x, time - 1.0))
        for customer in range(len(self._y) if days.max_spread < self._horizon else 0):
            for a, b in permutations(arrival[days.customer == customer], 2):
                yield _row(-days.max_spread / self._horizon, (a, 1.0), (b, -1.0))

    def _template(self, arrival: Indices) -> Iterator[Cut]:
        """Give each template route a driver of its own, who keeps its order on each day."""
        days, routes = self._days, [route for route in self._days.template if len(route)]
        for y in self._y.T if routes else ():
            yield _row(-1.0, (y[[route[0] for route in routes]], -1.0))
            for a, b in (pair for route in routes for pair in pairwise(route)):
                yield _row(0.0, (y[a], 1.0), (y[b], -1.0))
        for route in routes:
            for day in np.unique(days.day):
                due = [arrival[(days.customer == c) & (days.day == day)] for c in route]
                for before, after in pairwise(np.concatenate(due)):
                    yield _row(0.0, (after, 1.0), (before, -1.0))

    def _separate(self, values: Floats) -> list[Cut]:
        """Separate subtour elimination constraints (2.10) and capacity cuts."""
        flows, cuts = values[self._x], []
        between = (self._tail < self._depot) & (self._head < self._depot)
        for threshold in (0.01, 0.4, 0.7):
            used = between & (flows.sum(axis=1) > threshold)
            labels = component_labels(self._depot + 1, self._tail[used], self._head[used])
            for label in np.flatnonzero(np.bincount(labels) > 1):
                cuts += violated(self._entering(labels == label, values), values)
            if cuts:
                return cuts
        whole = np.abs(flows - np.rint(flows)).max() < 1e-4
        routes = self._routes(values) if whole else []
        # SCIP keeps the limits only within its tolerances, so the solution is checked again.
        if sum(map(len, routes)) == self._depot and not self._accepts(routes):
            chosen = self._x[flows > 0.5]
            return [_row(1.0 - len(chosen), (chosen, -1.0))]
        return []

    def _entering(self, inside: Mask, values: Floats) -> Iterator[Cut]:
        """Make enough vehicles enter a set of visits, and each driver that serves one of them."""
        days, arcs = self._days, self._x[~inside[self._tail] & inside[self._head]]
        vehicles = np.ceil(days.demand[inside].sum() / days.capacity - 1e-9)
        yield _row(max(1.0, vehicles), (arcs.ravel(), 1.0))
        for x, y in zip(arcs.T, self._y[days.customer[inside[:-1]]].T, strict=True):
            yield _row(0.0, (x, 1.0), (y[values[y].argmax()], -1.0))

    def _routes(self, values: Floats) -> Routes:
        weeks = []
        for used in (values[self._x] > 0.5).T:
            following = dict(zip(self._tail[used], self._head[used], strict=True))
            following.pop(np.intp(self._depot), None)
            visits = []
            for visit in self._head[used & (self._tail == self._depot)]:
                while visit in following:
                    visits.append(visit)
                    visit = following.pop(visit)
            weeks += [np.array(visits)] * bool(visits)
        return weeks


def _row(rhs: float, *terms: tuple[Indices, Floats | float]) -> Cut:
    """Make an inequality from pairs of columns and their coefficients."""
    parts = [np.broadcast_arrays(np.atleast_1d(columns), weights) for columns, weights in terms]
    columns, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Cut(columns, weights, rhs)
