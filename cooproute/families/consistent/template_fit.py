"""Fits a template, made on other days, to the days of a problem.

Stored runs are matched by the fitted template, so the rule here must never change.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.checking.nodes import distance
from cooproute.model.errors import InputError
from cooproute.model.numbers import allowance

if TYPE_CHECKING:
    from cooproute.families.consistent.problem import ConsistentProblem

Template: TypeAlias = tuple[tuple[str, ...], ...]  # each driver's customers, in order

MAX_CANDIDATES = 12  # customers of each kind, when one must be released
FORBIDDEN = 1e100  # for a forbidden link, since infinite times cannot be compared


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


def fitted(problem: "ConsistentProblem", routes: object) -> tuple[Template, tuple[str, ...]]:
    """Keep the customers that have visits, but release some where they alone would break a limit.

    Gives the template that is left, and those released.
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
    def __init__(self, problem: "ConsistentProblem") -> None:
        self._problem = problem
        self._time = cache(
            lambda a, b: min(distance(problem._places, a, b) * problem._pace, FORBIDDEN)
        )

    def within_limits(self, nodes: list[int]) -> list[int]:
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
        """Add up the excesses, each as a share of its limit, and blame customers in three ways."""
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
