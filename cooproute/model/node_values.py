"""Checks the values that users give for the nodes of a problem, in any of their forms."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import DEMAND
from cooproute.model.fleet.task_values import TaskValues
from cooproute.model.numbers import LARGEST, plain


class NodeValues:
    def __init__(self, ids: tuple[str, ...], depot: int) -> None:
        self._ids, self._depot = ids, depot

    @cached_property
    def _nodes(self) -> dict[str, int]:
        return {name: node for node, name in enumerate(self._ids)}

    def node(self, name: Hashable, role: str) -> int:
        if str(name) not in self._nodes:
            raise InputError(f"{role}, {str(name)!r}, is not the id of any node")
        return self._nodes[str(name)]

    def numbers(self, name: str, values: Any, *, at_depot: bool = False) -> Floats:
        """Take one number for all customers, one for each node, or a mapping from ids."""
        ids, size = self._ids, len(self._ids)
        if isinstance(values, Mapping):
            given = dict(self._by_node(name, values))
            values = [given.get(node, 0) for node in range(size)]
        array = as_numbers(name, 0 if values is None else values)
        if array.ndim == 0:
            array = np.where(np.arange(size) == self._depot, 0.0, array)
        if array.shape != (size,):
            raise InputError(
                f"{name} needs one value for each of the {size} nodes, the depot included, "
                f"but has shape {array.shape}"
            )
        for node in np.flatnonzero(~((array >= 0) & (array <= LARGEST))):
            raise InputError(
                f"{name} must lie between 0 and {LARGEST:g}, "
                f"but node {ids[node]} has {plain(array[node])}"
            )
        if array[self._depot] and not at_depot:
            raise InputError(
                f"{name} must be 0 at the depot, but node {ids[self._depot]} has "
                f"{plain(array[self._depot])}; set it to 0 or choose another depot"
            )
        return frozen(array)

    def named_loads(self, given: Any) -> Mapping[str, Any] | None:
        """Give the amounts by the name of each load, or None if they are of one without a name.

        The keys of a mapping are ids if one of them is an id, and no value is a list.
        """
        if not isinstance(given, Mapping):
            return None
        is_flat = all(isinstance(value, Real | Mapping) for value in given.values())
        if not (is_flat and any(str(key) in self._nodes for key in given)):
            return {str(load): sizes for load, sizes in given.items()}
        if not any(isinstance(value, Mapping) for value in given.values()):
            return None
        loads: dict[str, dict[Any, Any]] = {}
        for key, value in given.items():
            for load, size in (value if isinstance(value, Mapping) else {DEMAND: value}).items():
                loads.setdefault(str(load), {})[key] = size
        return loads

    def for_tasks(
        self, service_times: Any, loads: Mapping[str, Any], others: Mapping[str, Any]
    ) -> TaskValues:
        values = TaskValues(self._ids.__getitem__)
        times = self.numbers("service_times", service_times, at_depot=True)
        values.add("service_times", enumerate(times.tolist()))
        if _is_one_number(service_times):
            values.for_all.append(("service_times", None))
        for name, given in loads.items():
            named = self.named_loads(given)
            named = {DEMAND: given} if named is None else named
            columns = [self.numbers(name, sizes).tolist() for sizes in named.values()]
            rows = (dict(zip(named, row, strict=True)) for row in zip(*columns, strict=True))
            values.add(name, enumerate(rows))
            values.for_all += [(name, load) for load in named if _is_one_number(named[load])]
        for name, given in others.items():
            if given is not None:
                values.add(name, self._by_node(name, given))
        return values

    def _by_node(self, name: str, given: Any) -> Iterable[tuple[int, Any]]:
        if isinstance(given, Mapping):
            return ((self.node(key, f"a key of {name}"), value) for key, value in given.items())
        listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if len(listed) != len(self._ids):
            raise InputError(
                f"{name} needs one value for each of the {len(self._ids)} nodes, the depot "
                "included, or a mapping from ids to values"
            )
        return enumerate(listed)


def as_numbers(name: str, values: Any) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} is not a regular array of numbers: {error}") from None


def frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def _is_one_number(value: Any) -> bool:
    return value is not None and not isinstance(value, Mapping) and np.ndim(value) == 0
