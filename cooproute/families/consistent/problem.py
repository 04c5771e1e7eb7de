"""The consistent vehicle routing problem, ConVRP (Groër 2008, chapter 2)."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cooproute.families.consistent.options import checked_speed
from cooproute.families.consistent.template_fit import fitted
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.node_values import as_numbers, frozen
from cooproute.model.nodes import Metric, NodeProblem, Rounding
from cooproute.model.numbers import LARGEST, plain
from cooproute.model.problem import Identity, Problem
from cooproute.model.validation import amount, distinct_names, limit, whole_number

MAX_CUSTOMERS = 5000  # the search keeps a full matrix of their distances
MAX_DAYS = 400
MAX_VISITS = 200_000
USUAL_SPEED = 30.0  # km/h, as the crow flies


class ConsistentProblem(Problem):
    """Customers that each keep one driver, who comes at about the same time on each of their days.

    `demands` has a row for each node and a column for each day, with NaN where there is no visit.
    `service_times` is the same, or one value a node, or one for all. Drivers leave at time 0 and
    never wait, and a customer's arrivals differ by at most `max_spread`. `capacity` and
    `max_length` bind on each day, and `vehicles` limits the drivers. The cost is all the time
    spent, service included. Travel takes distance / `speed`; on great circles `speed` is in km/h
    and times are minutes. `template` lists each driver's regular customers, in order. `days` names
    the columns. The rest is as in `NodeProblem`.
    """

    _family = "consistent"

    def __init__(
        self,
        *,
        demands: ArrayLike,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        service_times: ArrayLike | None = None,
        capacity: float | None = None,
        max_length: float | None = None,
        max_spread: float | None = None,
        vehicles: int | None = None,
        speed: float | None = None,
        template: Iterable[Iterable[object]] | None = None,
        depot: int = 0,
        metric: Metric = "euclidean",
        rounding: Rounding = "none",
        ids: Iterable[object] | None = None,
        days: Iterable[object] | None = None,
        name: str = "",
    ) -> None:
        table = as_numbers("demands", demands)
        if table.ndim != 2 or not table.shape[1]:
            raise InputError(
                f"demands needs a row for each node and a column a day, not shape {table.shape}"
            )
        check_horizon(len(table) - 1, table.shape[1])
        self._places = NodeProblem(
            coordinates=coordinates,
            distances=distances,
            depot=depot,
            metric=metric,
            rounding=rounding,
            ids=ids,
        )
        self.name, self.ids, self.depot = name, self._places.ids, self._places.depot
        names = range(1, table.shape[1] + 1) if days is None else days
        self.days = distinct_names(names, table.shape[1], "name", "days")
        self._due = ~np.isnan(table)
        self.demands = frozen(np.where(self._due, self._per_visit("demands", table), np.nan))
        self._due[self.depot] = False
        if self._due.sum() > MAX_VISITS:
            raise InputError(f"{self._due.sum()} visits are more than the limit of {MAX_VISITS}")
        self.service_times = frozen(self._per_visit("service_times", self._times(service_times)))
        if capacity is None and self.demands[self._due].any():
            raise InputError("there are demands but no capacity; give one, or inf for no limit")
        self.capacity = limit("capacity", capacity)
        self.max_length = limit("max_length", max_length)
        self.max_spread = amount(
            "max_spread", math.inf if max_spread is None else max_spread, inf=True
        )
        self.vehicles = None if vehicles is None else whole_number("vehicles", vehicles, 1)
        self._in_minutes = metric == "great_circle" and distances is None
        usual = USUAL_SPEED if self._in_minutes else 1.0
        self.speed = usual if speed is None else checked_speed("speed", speed)
        self._pace = (0.06 if self._in_minutes else 1.0) / self.speed  # time per unit of distance
        self._index = {name: node for node, name in enumerate(self.ids)}
        self.template, self._released = fitted(self, () if template is None else template)

    def __repr__(self) -> str:
        sizes = f"customers={len(self.ids) - 1}, days={len(self.days)}"
        return f"ConsistentProblem(name={self.name!r}, {sizes})"

    def _task_count(self) -> int:
        return int(self._due.sum())

    def _distance_rule(self) -> str:
        rule = self._places._distance_rule()
        if self._in_minutes:
            return f"{rule}, as minutes at {self.speed:g} km/h"
        return rule + f", over a speed of {self.speed:g}" * (self.speed != 1)

    def _identity(self) -> Identity:
        values, arrays = self._places._identity()
        values += ["consistent", self.capacity, self.max_length, self.max_spread]
        values += [self.vehicles, self.speed, self.template, len(self.days)]
        return values, [*arrays, np.nan_to_num(self.demands), self._due, self.service_times]

    def _times(self, values: ArrayLike | None) -> Floats:
        array = as_numbers("service_times", 0 if values is None else values)
        if array.ndim == 0:
            return np.where(self._due, array, 0.0)
        return np.repeat(array[:, None], len(self.days), axis=1) if array.ndim == 1 else array

    def _per_visit(self, name: str, array: Floats) -> Floats:
        if array.shape != (shape := (len(self.ids), len(self.days))):
            raise InputError(
                f"{name} needs shape {shape}, with a row for each node, the depot included, "
                f"but has shape {array.shape}"
            )
        for node, day in np.argwhere(self._due & ~((array >= 0) & (array <= LARGEST))):
            hint = "; NaN stands for no visit" * (name == "demands")
            raise InputError(
                f"{name} must lie between 0 and {LARGEST:g}, but node {self.ids[node]} has "
                f"{plain(array[node, day])} on day {self.days[day]}{hint}"
            )
        if np.nan_to_num(array[self.depot]).any():
            raise InputError(f"{name} must be 0 at the depot, node {self.ids[self.depot]}")
        return np.where(self._due, array, 0.0)


def check_horizon(customers: int, days: int) -> None:
    for count, most, what in ((customers, MAX_CUSTOMERS, "customers"), (days, MAX_DAYS, "days")):
        if count > most:
            raise InputError(f"{count} {what} are more than the limit of {most} for several days")


def day_alone(problem: ConsistentProblem, day: int) -> NodeProblem:
    """Make a routing problem of one day, counted from 0. Its times are in units of distance."""
    places, pace = problem._places, problem._pace
    nodes = np.r_[problem.depot, np.flatnonzero(problem._due[:, day])]
    return NodeProblem(
        coordinates=None if places.coordinates is None else places.coordinates[nodes],
        distances=None if places.distances is None else places.distances[np.ix_(nodes, nodes)],
        metric=places.metric,
        rounding=places.rounding,
        ids=[problem.ids[node] for node in nodes],
        demands=np.nan_to_num(problem.demands[nodes, day]),
        service_times=problem.service_times[nodes, day] / pace,
        capacity=problem.capacity,
        max_length=problem.max_length / pace,
        vehicles=problem.vehicles,
    )
