"""Balanced billing cycles: meters move to better days, a little at a time (Groër 2008, 3)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cooproute.families.billing.limits import Limits, derived_limits, even_routes
from cooproute.families.billing.options import MAX_DAYS, checked_limits
from cooproute.model.arrays import Indices
from cooproute.model.errors import InputError
from cooproute.model.node_values import as_numbers
from cooproute.model.nodes import NORMS, Metric, NodeProblem, Rounding
from cooproute.model.numbers import plain
from cooproute.model.problem import Identity, Problem
from cooproute.model.validation import one_of, whole_number

MAX_METERS_A_DAY = 2000  # for one reader, on today's routes


class Reader(NamedTuple):
    name: str
    meters: Indices  # node numbers
    limits: Limits


class BillingProblem(Problem):
    """Meters that are each read on one day of a cycle, and are to get short, balanced routes.

    `billing_days` gives each node's day today, from 1 to `days`, which is by default the last of
    them; the depot's entry is not used. No day moves by more than `max_shift` in a cycle, counting
    around the month. `readers` names each node's reader, and each reader is planned alone, with
    one route a day. The limits on a route's stops and length are derived for each reader where
    they are not given. The cost is the length of the target routes. For the rest see `NodeProblem`.
    """

    _family = "billing"

    def __init__(
        self,
        *,
        coordinates: ArrayLike,
        billing_days: ArrayLike,
        max_shift: int,
        days: int | None = None,
        readers: Iterable[object] | None = None,
        min_stops: int | None = None,
        max_stops: int | None = None,
        min_length: float | None = None,
        max_length: float | None = None,
        depot: int = 0,
        metric: Metric = "euclidean",
        rounding: Rounding = "none",
        ids: Iterable[object] | None = None,
        name: str = "",
    ) -> None:
        one_of("metric", metric, (*NORMS, "great_circle"))
        self._places = NodeProblem(
            coordinates=coordinates, depot=depot, metric=metric, rounding=rounding, ids=ids
        )
        self.name, self.ids, self.depot = name, self._places.ids, self._places.depot
        self._index = {name: node for node, name in enumerate(self.ids)}
        if len(self.ids) == 1:
            raise InputError("there are no meters")
        self.max_shift = whole_number("max_shift", max_shift, 1)
        self.billing_days = self._today(billing_days, days)
        self.days = whole_number("days", days or int(self.billing_days.max()), 2, MAX_DAYS)
        self._given = checked_limits(min_stops, max_stops, min_length, max_length)
        self._readers = [self._reader(*each) for each in self._territories(readers).items()]

    def __repr__(self) -> str:
        return f"BillingProblem(name={self.name!r}, meters={len(self.ids) - 1}, days={self.days})"

    def _task_count(self) -> int:
        return len(self.ids) - 1

    def _distance_rule(self) -> str:
        return self._places._distance_rule()

    def _identity(self) -> Identity:
        # Today's days and the shift only affect the transition, which `run.h5` does not hold.
        values, arrays = self._places._identity()
        values += ["billing", self.days, [tuple(reader.limits) for reader in self._readers]]
        values += [[len(reader.meters) for reader in self._readers]]
        return values, [*arrays, *(reader.meters for reader in self._readers)]

    def _today(self, values: ArrayLike, days: int | None) -> Indices:
        last = MAX_DAYS if days is None else whole_number("days", days, 2, MAX_DAYS)
        array = as_numbers("billing_days", values)
        if array.shape != (len(self.ids),):
            raise InputError(
                f"billing_days needs one value for each of the {len(self.ids)} nodes, "
                f"the depot included, but has shape {array.shape}"
            )
        array[self.depot] = 1
        for node in np.flatnonzero(~np.isin(array, np.arange(1, last + 1))):
            raise InputError(
                f"a billing day must be a whole number from 1 to {last}, "
                f"but meter {self.ids[node]} has {plain(array[node])}"
            )
        today = array.astype(np.intp)
        today[self.depot], today.flags.writeable = 0, False
        return today

    def _territories(self, readers: Iterable[object] | None) -> dict[str, list[int]]:
        """Readers are in the order of their names, so that the order of rows does not matter."""
        if not isinstance(readers, Iterable | None):
            raise InputError(
                f"readers must be a list with a name for each node, not {readers!r:.40}"
            )
        names = ["1"] * len(self.ids) if readers is None else [*readers]
        if len(names) != len(self.ids):
            raise InputError(f"there are {len(names)} readers' names for {len(self.ids)} nodes")
        territories: dict[str, list[int]] = {}
        for node, name in enumerate(names):
            if node == self.depot:
                continue
            if name is None or name != name:
                raise InputError(f"meter {self.ids[node]} has no reader")
            territories.setdefault(str(name), []).append(node)
        return {name: territories[name] for name in sorted(territories, key=lambda n: (len(n), n))}

    def _reader(self, name: str, nodes: list[int]) -> Reader:
        meters = np.array(nodes)
        if (most := np.bincount(self.billing_days[meters]).max()) > MAX_METERS_A_DAY:
            raise InputError(
                f"reader {name} has {most} meters on one day, more than the limit of "
                f"{MAX_METERS_A_DAY}; name the meters' readers if there are several"
            )
        routes = even_routes(self._places, meters, self.days)
        return Reader(name, meters, derived_limits(self._places, routes, self._given))
