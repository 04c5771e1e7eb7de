"""Prices and tests whole sequences under the rules of a working day, in NumPy.

The master uses it, so importing this must not import Numba.
"""

from typing import Any, NamedTuple

import numpy as np

from cooproute.heuristics.route.costs import Travel, travel_between
from cooproute.heuristics.route.rules import NO_TABLE, RELOAD, FleetRules
from cooproute.heuristics.route.tasks import Tasks, task_count, visit_count
from cooproute.model.arrays import Floats, Ids, Indices, Mask, Records


class Replay(NamedTuple):
    costs: Floats  # of each route, without prizes
    durations: Floats
    feasible: Mask
    # If times matter, these have a value for each entry of the sequence. Its service starts at
    # the route's departure, plus the waiting so far, plus `busy`.
    busy: Floats = np.empty(0)  # the driving and serving on its route before it
    floor: Floats = np.empty(0)  # the least departure plus waiting, by the shift and release times


class _Runs:
    """The stretches of a sequence that each end at a marked entry: its routes, or its trips."""

    def __init__(self, is_last: Mask) -> None:
        self.number: Indices = np.cumsum(is_last) - is_last
        self.last = np.flatnonzero(is_last)
        self.first: Indices = np.r_[0, self.last[:-1] + 1]

    def sums(self, values: Any) -> Floats:
        return np.asarray(np.add.reduceat(values, self.first, dtype=np.float64))

    def maxima(self, values: Floats) -> Floats:
        return np.asarray(np.maximum.reduceat(values, self.first))

    def running_sums(self, values: Floats) -> Floats:
        # Each run takes back the sum of the one before, so that rounding errors stay small.
        steps = values.copy()
        steps[self.first[1:]] -= self.sums(values)[:-1]
        totals = np.cumsum(steps, axis=0)
        # What error is left must not reach the next run, whose vehicle may have a capacity of 0.
        return np.asarray(totals - (totals - values)[self.first][self.number])

    def running_maxima(self, values: Floats) -> Floats:
        # NumPy orders complex numbers by their real parts first.
        return np.asarray(np.maximum.accumulate(self.number + 1j * values).imag)


def origins(data: Tasks, sequence: Ids) -> Ids:
    """Give the entry before each one. A route's end also stands for its start."""
    before, ends = np.roll(sequence, 1), np.flatnonzero(sequence >= data.depot)
    before[np.r_[0, ends + 1][:-1]] = sequence[ends]
    return before


def replay(data: Tasks, sequence: Ids) -> Replay:
    rules, costs = data.rules, data.costs
    assert rules
    assert isinstance(costs, Travel)
    if not len(sequence):
        return Replay(np.empty(0), np.empty(0), np.empty(0, bool))
    visits, before = rules.visits[sequence], origins(data, sequence)
    routes, trips = _Runs(sequence >= data.depot), _Runs(sequence >= visit_count(data))
    kinds = sequence[routes.last] - data.depot
    fleet, kind = rules.vehicles[kinds], kinds[routes.number]
    ends = costs.exit[before], costs.entry[sequence]
    legs = travel_between(costs, rules.vehicles["distances"][kind], *ends)
    distances = routes.sums(legs + visits["length"])

    order = 4 * rules.visits["role"][before].astype(np.intp) + visits["role"]
    faults = (rules.vehicles["forbidden_roles"][kind] >> order & 1).astype(bool)
    faults |= ~rules.may_serve[visits["needs"], kind] | _overloaded(
        rules, sequence, visits, trips, kind
    )
    reloads = routes.sums(visits["role"] == RELOAD)
    feasible = (routes.sums(faults) == 0) & (reloads <= fleet["max_reloads"])
    feasible &= routes.last - routes.first - reloads <= fleet["max_stops"]
    feasible &= distances <= fleet["max_length"]
    feasible &= distances + routes.sums(visits["service"]) <= data.max_length

    durations, busy, floor = np.zeros(len(fleet)), np.empty(0), np.empty(0)
    if rules.is_timed:
        pace, tables = rules.vehicles["pace"][kind], rules.vehicles["durations"][kind]
        drives, stays = pace * legs, visits["service"] + pace * visits["length"]
        if (tabled := tables != NO_TABLE).any():
            drives += tabled * travel_between(costs, tables, *ends)
            stays += tabled * visits["duration"]
        busy, floor = routes.running_sums(drives + stays) - stays, fleet["earliest"][routes.number]
        released = trips.maxima(visits["release"]) + (drives - busy)[trips.first]
        floor[trips.first] = np.maximum(floor[trips.first], released)
        durations, lateness = _schedule(visits, routes, fleet["latest"], busy, floor)
        feasible &= (lateness <= 2 * rules.time_tolerance) & (durations <= fleet["max_duration"])
    variable = fleet["distance_cost"] * distances + fleet["time_cost"] * durations
    return Replay(fleet["fixed_cost"] + variable, durations, feasible, busy, floor)


def _overloaded(rules: FleetRules, sequence: Ids, visits: Records, trips: _Runs, kind: Ids) -> Mask:
    """Mark the entries before or after which too much is on board."""
    if not rules.amounts.shape[1]:
        heavier = np.maximum(trips.sums(visits["delivery"]), trips.sums(visits["pickup"]))
        return np.asarray(heavier[trips.number] > rules.vehicles["capacity"][kind])
    deliveries, pickups = np.moveaxis(rules.amounts[sequence], 2, 0)
    at_start = trips.sums(deliveries)[trips.number]
    on_board = at_start + trips.running_sums(pickups - deliveries).clip(0)
    return np.asarray((on_board > rules.capacities[kind]).any(axis=1))


def _schedule(
    visits: Records, routes: _Runs, last_departures: Floats, busy: Floats, floor: Floats
) -> tuple[Floats, Floats]:
    """Give each route's least duration, and its greatest lateness.

    Each window is moved back by the driving and serving before it. It then bounds the departure
    plus the waiting so far, which can only grow along the route.
    """
    least = routes.running_maxima(np.maximum(visits["earliest"] - busy, floor))
    most = visits["latest"] - busy
    lateness = np.maximum(routes.maxima(least - most), floor[routes.first] - last_departures)
    departures = np.minimum(-routes.maxima(-most), last_departures)
    return busy[routes.last] + (least[routes.last] - departures).clip(0), lateness


def served_counts(data: Tasks, sequence: Ids) -> Indices:
    """Count how often each task is served."""
    return np.bincount(data.task[sequence], minlength=task_count(data))[: task_count(data)]


def prizes_left(data: Tasks, sequence: Ids) -> float:
    """Add up the prizes that a sequence does not collect."""
    if data.rules is None or not data.rules.prizes.any():
        return 0.0
    unserved = data.rules.prizes[served_counts(data, sequence) == 0].sum()
    return float(unserved + data.rules.visits["forgone"][sequence].sum())


def keeps_to_the_fleet(data: Tasks, sequence: Ids) -> bool:
    """Say whether the routes need no more vehicles than there are, and serve what they must."""
    rules, served = data.rules, served_counts(data, sequence)
    assert rules
    uses = np.bincount(sequence, minlength=len(data.task))
    return bool(
        ((served == 1) | (rules.optional & (served == 0))).all()
        and (uses[data.depot :] <= rules.vehicles["count"]).all()
        and uses[data.depot :].sum() <= data.vehicles
        and (uses[visit_count(data) : data.depot] <= rules.reload_copies).all()
    )
