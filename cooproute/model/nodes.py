"""Routing over points: the capacitated vehicle routing problem and its plain cases."""

from collections.abc import Iterable
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.numbers import LARGEST, plain
from cooproute.model.objective import Objective, checked_objective
from cooproute.model.problem import Identity, Problem
from cooproute.model.validation import distinct_names, limit, one_of, whole_number

Metric = Literal[
    "euclidean", "manhattan", "maximum", "great_circle", "att", "geo", "geom", "xray1", "xray2"
]
Rounding = Literal["none", "nearest", "down", "up"]

MAX_NODES = 200_000
MAX_MATRIX_NODES = 10_000
NORMS = ("euclidean", "manhattan", "maximum")


class NodeProblem(Problem):
    """Customers to be served from one depot by identical vehicles.

    Give `coordinates` (a row of 2 or 3 for each node), or `distances` (a square matrix, from row
    to column, with `inf` for a forbidden link), or both, in which case the matrix counts. The depot
    is one of the nodes, and `depot` is its position. `max_length` limits a route's travel plus its
    `service_times`; the cost is travel alone, or with the `objective` "longest" the greatest
    such length. `ids` name the nodes in solutions, and are their positions by default.
    """

    _family = "routing"

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        demands: ArrayLike | None = None,
        capacity: float | None = None,
        vehicles: int | None = None,
        max_length: float | None = None,
        service_times: ArrayLike | None = None,
        objective: Objective = "total",
        depot: int = 0,
        metric: Metric = "euclidean",
        rounding: Rounding = "none",
        ids: Iterable[object] | None = None,
        name: str = "",
    ) -> None:
        self.name = name
        self.metric = one_of("metric", metric, get_args(Metric))
        self.rounding = one_of("rounding", rounding, get_args(Rounding))
        self.coordinates = None if coordinates is None else _coordinates(coordinates, metric)
        self.distances = None if distances is None else _distances(distances)
        size = self._size()
        self.ids = distinct_names(range(size) if ids is None else ids, size, "id", "nodes")
        self.depot = whole_number("depot", depot, 0, size - 1)
        self.demands = self._per_node("demands", demands)
        self.service_times = self._per_node("service_times", service_times)
        if capacity is None and self.demands.any():
            raise InputError("there are demands but no capacity; give one, or inf for no limit")
        self.capacity = limit("capacity", capacity)
        self.max_length = limit("max_length", max_length)
        self.vehicles = None if vehicles is None else whole_number("vehicles", vehicles, 1)
        self.objective = checked_objective(objective, self.vehicles)
        self._labels: dict[str, str] = {}  # the names of stops, by id
        self._geography: Geography | None = None

    def __repr__(self) -> str:
        return f"NodeProblem(name={self.name!r}, customers={len(self.ids) - 1})"

    def _task_count(self) -> int:
        return len(self.ids) - 1

    def _distance_rule(self) -> str:
        if self.distances is not None:
            return "the given matrix, not rounded"
        rule = {"none": "not rounded", "nearest": "rounded to the nearest integer"}
        metric = "great circles in metres" if self.metric == "great_circle" else self.metric
        return f"{metric}, {rule.get(self.rounding, f'rounded {self.rounding}')}"

    def _identity(self) -> Identity:
        values: list[object] = [self.ids, self.capacity, self.max_length, self.vehicles]
        values += [self.objective, self.depot, self.rounding]
        values += ["matrix" if self.distances is not None else self.metric]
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

    def _per_node(self, name: str, values: ArrayLike | None) -> Floats:
        size = len(self.ids)
        array = as_numbers(name, 0 if values is None else values)
        if array.ndim == 0:
            array = np.where(np.arange(size) == self.depot, 0.0, array)
        if array.shape != (size,):
            raise InputError(
                f"{name} needs one value for each of the {size} nodes, the depot included, "
                f"but has shape {array.shape}"
            )
        for node in np.flatnonzero(~((array >= 0) & (array <= LARGEST))):
            raise InputError(
                f"{name} must lie between 0 and {LARGEST:g}, "
                f"but node {self.ids[node]} has {plain(array[node])}"
            )
        if array[self.depot]:
            raise InputError(
                f"{name} must be 0 at the depot, but node {self.ids[self.depot]} has "
                f"{plain(array[self.depot])}; set it to 0 or choose another depot"
            )
        return frozen(array)


def check_size(size: int, *, needs_matrix: bool) -> None:
    if size < 1:
        raise InputError("there are no nodes, not even a depot")
    most = MAX_MATRIX_NODES if needs_matrix else MAX_NODES
    if size > most:
        reason = " for distances that need a matrix" if needs_matrix else ""
        raise InputError(f"{size} nodes are more than the limit of {most}{reason}")


def as_numbers(name: str, values: Any) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not a regular array of numbers: {error}") from None


def frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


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


def _distances(values: ArrayLike) -> Floats:
    array = as_numbers("distances", values)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"distances must be a square matrix, but have shape {array.shape}")
    # No route stays at a node, and files put anything on the diagonal.
    np.fill_diagonal(array, 0)
    for row, column in np.argwhere(~((array >= 0) & ((array <= LARGEST) | np.isinf(array)))):
        raise InputError(
            f"distances must lie between 0 and {LARGEST:g}, or be inf for a forbidden link, "
            f"but row {row}, column {column} is {plain(array[row, column])}"
        )
    return frozen(array)
