"""Fits a template that was made on other days to the days of a problem.

A stored run is matched to its problem by the fitted template, so this rule must never change.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Protocol, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats, Mask
from cooproute.model.checking.nodes import distance
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import allowance

Template: TypeAlias = tuple[tuple[str, ...], ...]  # each driver's customers, in order

MAX_CANDIDATES = 12  # When customers must be released, this many are tried by each of three scores.
# A forbidden link takes this time, since the differences of infinite times are undefined.
FORBIDDEN = 1e100


class _Problem(Protocol):
    """What a `ConsistentProblem` has set by the time that it fits its template."""

    ids: tuple[str, ...]
    depot: int
    demands: Floats
    service_times: Floats
    capacity: float
    max_length: float
    max_spread: float
    _places: NodeProblem
    _pace: float
    _due: Mask
    _index: dict[str, int]


def checked_template(routes: object) -> Template:
    def items(values: object) -> list[object]:
        if isinstance(values, str | bytes | dict) or not isinstance(values, Iterable):
            raise InputError(f"a template needs a list of ids for each driver, not {values!r:.40}")
        return list(values)

    template = tuple(tuple(map(str, items(route))) for route in items(routes))
    for stop, count in Counter(stop for route in template for stop in route).most_common(1):
        if count > 1:
            raise InputError(f"the template lists {stop} {count} times")
    return template


def fitted(problem: _Problem, routes: object) -> tuple[Template, tuple[str, ...]]:
    """Give the template that fits, and the customers that were released from it.

    Customers without visits are left out. Others are released where a driver's template customers
    alone would break a limit.
    """
    template, released, given = [], [], checked_template(routes)
    if any(given) and not any(stop in problem._index for route in given for stop in route):
        raise InputError("the template has none of these customers; are the ids spelt alike?")
    for route in given:
        known = [problem._index[stop] for stop in route if stop in problem._index]
        nodes = [node for node in known if problem._due[node].any()]
        kept = _Repair(problem).within_limits(nodes)
        template.append(tuple(problem.ids[node] for node in kept))
        released += [problem.ids[node] for node in sorted({*nodes} - {*kept})]
    return tuple(template), tuple(released)


class _Repair:
    def __init__(self, problem: _Problem) -> None:
        self._problem = problem
        self._time = cache(
            lambda a, b: min(distance(problem._places, a, b) * problem._pace, FORBIDDEN)
        )

    def within_limits(self, nodes: list[int]) -> list[int]:
        """Greedily remove the customers whose removal leaves the least violation."""
        while (found := self._violation(nodes))[0] > 0:
            tried = {
                nodes[i]
                for score in found[1]
                for i in np.argsort(-score, stable=True)[:MAX_CANDIDATES]
            }
            left = {n: self._violation([other for other in nodes if other != n])[0] for n in tried}
            gone = sorted(tried, key=lambda node: (left[node], node))[: 1 + len(nodes) // 200]
            nodes = [node for node in nodes if node not in gone]
        return nodes

    def _violation(self, nodes: Sequence[int]) -> tuple[float, list[Floats]]:
        """Give the sum of the excesses, each as a share of its limit, and three scores.

        The scores say how much each customer adds to the load, the time and the spread.
        """
        problem, chosen = self._problem, np.array(nodes, np.intp)
        due, demands = problem._due[chosen], np.nan_to_num(problem.demands[chosen])
        arrivals, spent, lengths = np.zeros(due.shape), np.zeros(due.shape), []
        for day in np.flatnonzero(due.any(axis=0)):
            stops = [problem.depot, *chosen[due[:, day]].tolist(), problem.depot]
            legs = np.array([*map(self._time, stops, stops[1:])])
            service = problem.service_times[stops[1:-1], day]
            arrivals[due[:, day], day] = np.cumsum(legs[:-1] + np.r_[0, service[:-1]])
            spent[due[:, day], day] = legs[:-1] + service + legs[1:]
            lengths.append(legs.sum() + service.sum())
        spreads = arrivals.max(axis=1) - arrivals.min(axis=1, where=due, initial=np.inf)
        violation = _excess(demands.sum(axis=0), problem.capacity)
        violation += _excess(np.array(lengths), min(problem.max_length, FORBIDDEN / 2))
        violation += _excess(spreads, problem.max_spread)
        return violation, [demands.max(axis=1), np.ptp(spent, axis=1) + spent.max(axis=1), spreads]


def _excess(values: Floats, limit: float) -> float:
    over = values[values > limit + allowance(limit) / 8] - limit
    return float(over.sum() / (limit or 1.0))
