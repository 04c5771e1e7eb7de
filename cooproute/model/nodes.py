"""Routing over points: the capacitated vehicle routing problem and its plain cases."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from cooproute.model import validation
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.fleet.resolve import FleetInput, fleet_size, route_rules
from cooproute.model.fleet.vehicle import Vehicle
from cooproute.model.geography import Geography
from cooproute.model.node_values import NodeValues, as_numbers, frozen
from cooproute.model.numbers import LARGEST, counted, plain
from cooproute.model.objective import Objective, checked_objective
from cooproute.model.problem import Identity, Problem
from cooproute.model.validation import distinct_names, limit, whole_number

Metric = Literal[
    "euclidean", "manhattan", "maximum", "great_circle", "att", "geo", "geom", "xray1", "xray2"
]
Rounding = Literal["none", "nearest", "down", "up"]

MAX_NODES = 200_000
MAX_MATRIX_NODES = 10_000
MAX_DECIMALS = 9
KM_PER_HOUR = 1000 / 60  # in metres a minute
NORMS = ("euclidean", "manhattan", "maximum")


class NodeProblem(Problem):
    """Customers to be served by vehicles, from one depot unless the rules say otherwise.

    Give `coordinates` (a row of 2 or 3 for each node), or `distances` (a square matrix, from row
    to column, with `inf` for a forbidden link), or both, in which case the matrix counts. The depot
    is one of the nodes, and `depot` is its position. `max_length` limits a route's travel plus its
    `service_times`; the cost is travel alone, or with the `objective` "longest" the greatest
    such length. `ids` name the nodes in solutions, and are their positions by default.

    The keywords from `fleet` on are the rules of a working day, which docs/fleets.md explains.
    Those for customers take a value for each node, or map ids to values. `demands`, `pickups` and
    `capacity` may map the names of several loads to theirs. With the metric "great_circle",
    distances are metres, times are minutes and speeds are km/h.
    """

    _family = "routing"

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        demands: ArrayLike | Mapping[Any, Any] | None = None,
        capacity: float | Mapping[str, float] | None = None,
        vehicles: int | None = None,
        max_length: float | None = None,
        service_times: ArrayLike | Mapping[Any, float] | None = None,
        objective: Objective = "total",
        depot: int = 0,
        metric: Metric = "euclidean",
        rounding: Rounding = "none",
        ids: Iterable[object] | None = None,
        name: str = "",
        decimals: int = 0,
        fleet: Iterable[Vehicle] | None = None,
        depots: Iterable[Hashable] | None = None,
        reloads: Iterable[Hashable] | None = None,
        durations: ArrayLike | None = None,
        speed: float | None = None,
        max_duration: float | None = None,
        time_windows: Iterable[Any] | None = None,
        release_times: Iterable[Any] | None = None,
        pickups: ArrayLike | Mapping[Any, Any] | None = None,
        backhauls: bool = False,
        prizes: Iterable[Any] | None = None,
        skills: Iterable[Any] | None = None,
        one_of: Iterable[Any] | None = None,
    ) -> None:
        self.name = name
        self.metric = validation.one_of("metric", metric, get_args(Metric))
        self.rounding = validation.one_of("rounding", rounding, get_args(Rounding))
        self.decimals = whole_number("decimals", decimals, 0, MAX_DECIMALS)
        if self.decimals and rounding == "none":
            raise InputError("decimals go with a rounding: nearest, down or up")
        self.coordinates = None if coordinates is None else _coordinates(coordinates, metric)
        self.distances = None if distances is None else _matrix("distances", distances)
        size = self._size()
        self.ids = distinct_names(range(size) if ids is None else ids, size, "id", "nodes")
        self.depot = whole_number("depot", depot, 0, size - 1)
        nodes = NodeValues(self.ids, self.depot)
        self.max_length = limit("max_length", max_length)
        self.vehicles = None if vehicles is None else whole_number("vehicles", vehicles, 1)
        for_tasks = {"time_windows": time_windows, "release_times": release_times}
        for_tasks |= {"prizes": prizes, "skills": skills, "one_of": one_of}
        others = fleet, depots, reloads, durations, speed, max_duration, pickups
        named_loads = nodes.named_loads(demands) is not None or isinstance(capacity, Mapping)
        given = any(value is not None for value in (*for_tasks.values(), *others))
        if given or named_loads or backhauls or objective == "vehicles":
            if speed is not None and durations is not None:
                raise InputError("there is a speed and there are durations; give only one of them")
            vehicle_input = FleetInput(
                fleet=fleet,
                depot=self.depot,
                depots=depots,
                reloads=reloads,
                capacity=capacity,
                max_length=self.max_length,
                max_duration=max_duration,
                speed=speed,
                backhauls=backhauls,
                site_of=nodes.node,
                speed_unit=KM_PER_HOUR if metric == "great_circle" else 1.0,
                has_durations=durations is not None,
                durations=None if durations is None else self._own_matrix("durations", durations),
                matrix=self._own_matrix,
                needs_capacity=True,
            )
            values = nodes.for_tasks(
                service_times, {"demands": demands, "pickups": pickups}, for_tasks
            )
            self._rules = rules = route_rules(
                vehicle_input, values, np.ones(size, bool), apart=True
            )
            self.demands = frozen(rules.deliveries[:, 0].copy())
            self.service_times = frozen(rules.service.copy())
            self.capacity = max(kind.capacity[0] for kind in rules.types)
        else:
            self.demands = nodes.numbers("demands", demands)
            self.service_times = nodes.numbers("service_times", service_times)
            if capacity is None and self.demands.any():
                raise InputError("there are demands but no capacity; give one, or inf for no limit")
            self.capacity = limit("capacity", capacity)
        self.objective = checked_objective(objective, fleet_size(self._rules, self.vehicles))
        self._labels: dict[str, str] = {}  # the names of stops, by id
        self._geography: Geography | None = None

    def __repr__(self) -> str:
        return f"NodeProblem(name={self.name!r}, customers={self._task_count()})"

    def _task_count(self) -> int:
        return int(self._rules.is_task.sum()) if self._rules else len(self.ids) - 1

    def _distance_rule(self) -> str:
        if self.distances is not None:
            return "the given matrix, not rounded"
        rule = {"none": "not rounded", "nearest": "rounded to the nearest integer"}
        metric = "great circles in metres" if self.metric == "great_circle" else self.metric
        if self.decimals:
            way = "" if self.rounding == "nearest" else f" {self.rounding}"
            return f"{metric}, rounded{way} to {counted(self.decimals, 'decimal')}"
        return f"{metric}, {rule.get(self.rounding, f'rounded {self.rounding}')}"

    def _identity(self) -> Identity:
        values: list[object] = [self.ids, self.capacity, self.max_length, self.vehicles]
        values += [self.objective, self.depot, self.rounding]
        values += ["matrix" if self.distances is not None else self.metric]
        values += [self.decimals] if self.decimals else []
        travel = self.coordinates if self.distances is None else self.distances
        return values, [travel, self.demands, self.service_times]

    def _size(self) -> int:
        sizes = [len(array) for array in (self.coordinates, self.distances) if array is not None]
        if not sizes:
            raise InputError("give coordinates or distances")
        if sizes[0] != sizes[-1]:
            raise InputError(f"there are {sizes[0]} coordinates but {sizes[1]} rows of distances")
        if self.distances is not None and self.rounding != "none":
            raise InputError("a given matrix is never rounded; leave out rounding")
        check_size(
            sizes[0],
            needs_matrix=self.distances is not None or self.metric not in (*NORMS, "great_circle"),
        )
        return sizes[0]

    @cached_property
    def _positions_of_ids(self) -> dict[str, int]:
        return {name: node for node, name in enumerate(self.ids)}

    def _own_matrix(self, name: str, values: ArrayLike) -> Floats:
        check_size(len(self.ids), needs_matrix=True)
        if len(matrix := _matrix(name, values)) != len(self.ids):
            raise InputError(f"there are {len(self.ids)} nodes but {len(matrix)} rows of {name}")
        return matrix


def check_size(size: int, *, needs_matrix: bool) -> None:
    if size < 1:
        raise InputError("there are no nodes, not even a depot")
    most = MAX_MATRIX_NODES if needs_matrix else MAX_NODES
    if size > most:
        reason = " for distances that need a matrix" if needs_matrix else ""
        raise InputError(f"{size} nodes are more than the limit of {most}{reason}")


def _coordinates(values: ArrayLike, metric: str) -> Floats:
    array = as_numbers("coordinates", values)
    widths = (2, 3) if metric in NORMS else (3,) if metric.startswith("xray") else (2,)
    if array.ndim != 2 or array.shape[1] not in widths:
        raise InputError(
            f"coordinates need a row of {' or '.join(map(str, widths))} numbers for each node, "
            f"but have shape {array.shape}"
        )
    for row in np.flatnonzero(~(np.abs(array) <= LARGEST).all(axis=1)):
        raise InputError(f"coordinates must lie within ±{LARGEST:g}, but row {row} is {array[row]}")
    if metric == "great_circle":
        for row in np.flatnonzero((np.abs(array) > (360, 90)).any(axis=1)):
            raise InputError(f"row {row}, {array[row]}, is not a longitude and a latitude")
    return frozen(array)


def _matrix(name: str, values: ArrayLike) -> Floats:
    array = as_numbers(name, values)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} must be a square matrix, but have shape {array.shape}")
    # No route stays at a node, and files put anything on the diagonal.
    np.fill_diagonal(array, 0)
    for row, column in np.argwhere(~((array >= 0) & ((array <= LARGEST) | np.isinf(array)))):
        raise InputError(
            f"{name} must lie between 0 and {LARGEST:g}, or be inf for a forbidden link, "
            f"but row {row}, column {column} is {plain(array[row, column])}"
        )
    return frozen(array)
