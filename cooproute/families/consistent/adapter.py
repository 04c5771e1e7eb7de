"""Converts between drivers' daily routes and the sequences that the search works on."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.consistent.candidates import candidate
from cooproute.families.consistent.directions import best_directions
from cooproute.families.consistent.family import ConsistentFamily
from cooproute.families.consistent.free_routing import price_of_consistency
from cooproute.families.consistent.problem import ConsistentProblem, day_alone
from cooproute.families.consistent.template import template_of
from cooproute.families.consistent.template_file import refuse_unfit_path, write_template_file
from cooproute.families.consistent.week import code_of, derived, new_week
from cooproute.families.shared.adapter import Adapter, SideRuns
from cooproute.families.shared.tasks.metrics import travel_matrix
from cooproute.families.shared.tasks.node_feasibility import why_infeasible
from cooproute.heuristics.route.sequences import route_numbers, split_routes
from cooproute.heuristics.route.tasks import route_keys
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns
from cooproute.model.numbers import counted
from cooproute.model.solution import Result, Route, Solution
from cooproute.parallel.protocol import Candidate

MAX_PROVED_ARCS = 60_000  # over all drivers and days

_log = logging.getLogger("cooproute")


class ConsistentAdapter(Adapter):
    def __init__(
        self,
        problem: ConsistentProblem,
        *,
        prove: bool = False,
        price: bool = False,
        save_template: str | None = None,
        least_visits: int | None = None,
    ) -> None:
        self._problem, self.compares, self._least_visits = problem, price, least_visits
        self._template_path = None if save_template is None else Path(save_template)
        if self._template_path:
            refuse_unfit_path(self._template_path, problem._options.get("template"))
        self._nodes = nodes = np.flatnonzero(problem._due.any(axis=1))
        self._days = np.flatnonzero(problem._due.any(axis=0))
        cells = np.ix_(nodes, self._days)
        self._customer = {problem.ids[node]: number for number, node in enumerate(nodes)}
        places = np.r_[nodes, problem.depot].astype(np.uint32)
        self.week = new_week(
            times=travel_matrix(problem._places, places) * problem._pace,
            due=problem._due[cells],
            demands=problem.demands[cells],
            service=problem.service_times[cells],
            capacity=problem.capacity,
            max_length=problem.max_length,
            max_spread=problem.max_spread,
            drivers=problem.vehicles,
            template=[
                np.array([self._customer[s] for s in r], np.uint32) for r in problem.template
            ],
        )
        days = len(problem.days)
        self._codes = np.r_[np.flatnonzero(problem._due), problem.depot * days].astype(np.uint32)
        self._visit = np.zeros(problem._due.size + 1, np.uint32)  # the inverse of `_codes`
        self._visit[self._codes] = np.arange(len(self._codes))
        self.family = ConsistentFamily(self.week, prove=prove and self._can_prove())

    def why_infeasible(self) -> str | None:
        problem = self._problem
        regulars = sum(map(bool, problem.template))
        if problem.vehicles is not None and regulars > problem.vehicles:
            return (
                f"the template needs {regulars} drivers, "
                f"but only {counted(problem.vehicles, 'vehicle')} may be used"
            )
        for day, name in enumerate(problem.days):
            if reason := why_infeasible(day_alone(problem, day)):
                unit = " (times are given as distances)" * (
                    problem._pace != 1 and "limit" in reason
                )
                return f"on day {name}, {reason}{unit}"
        return None

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        return ["matrix", "consistent"] if len(self._nodes) > 1 else []

    def proven_optimum(self) -> Candidate | None:
        if len(self._nodes) > 1:
            return None
        everyone = np.arange(len(self._nodes), dtype=np.uint32)
        return candidate(self.week, derived(self.week, [everyone]))

    def solution(self, found: Candidate) -> Solution:
        problem, calendar = self._problem, self.week.calendar
        regular = {stop: k for k, stops in enumerate(problem.template, 1) for stop in stops}
        unused = (number for number in count(1) if number not in {*regular.values()})
        routes = []
        for visits in sorted(split_routes(self.week.data, found.code), key=np.min):
            ids = [problem.ids[node] for node in self._nodes[calendar.customer[visits]]]
            driver = next((regular[stop] for stop in ids if stop in regular), None) or next(unused)
            days, starts = np.unique(calendar.day[visits], return_index=True)
            own = [
                Route(stops=tuple(ids[start:end]), day=int(self._days[day]) + 1, driver=driver)
                for day, start, end in zip(days, starts, [*starts[1:], None], strict=True)
            ]
            # Without a limit on the spread, the search has no reason to prefer a direction.
            turnable = math.isinf(problem.max_spread) and regular.keys().isdisjoint(ids)
            routes += best_directions(problem, own, {*ids}) if turnable else own
        routes.sort(key=lambda route: (route.day, route.driver))
        return Solution(routes=tuple(routes), cost=found.cost, cost_precision=1e-10 * found.cost)

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        problem = self._problem
        stops = [(stop, r.day or 0, r.driver or 0) for r in routes for stop in r.stops]
        codes = [problem._index[stop] * len(problem.days) + day - 1 for stop, day, _ in stops]
        drivers = np.unique([driver for *_, driver in stops], return_inverse=True)[1]
        return candidate(self.week, code_of(self.week, self._visit[codes], drivers))

    def stored(self, code: Ids) -> Ids:
        return np.asarray(self._codes[code])

    def restored(self, stored: Ids) -> Candidate | None:
        code = self._visit.take(stored, mode="clip")
        served = code != self.week.data.depot
        tidy = code_of(self.week, code[served], route_numbers(self.week.data, code)[served])
        return candidate(self.week, code) if np.array_equal(self._codes[tidy], stored) else None

    def restored_columns(self, stored: Columns) -> Columns:
        visits = self._visit.take(stored.visits, mode="clip")
        return replace(stored, visits=visits, keys=route_keys(self.week.data, visits, stored.sizes))

    def compare(self, result: Result, runs: SideRuns) -> Mapping[str, Any]:
        return price_of_consistency(self._problem, result, runs)

    def save_extras(self, result: Result) -> None:
        if path := self._template_path:
            template = template_of(self._problem, result.routes, self._least_visits)
            write_template_file(path, self._problem.name, template)
            _log.info("saved a template of %d customers as %s", sum(map(len, template)), path)

    def _can_prove(self) -> bool:
        arcs = self.week.places.vehicles * int(((self._problem._due.sum(axis=0) + 1) ** 2).sum())
        if arcs > MAX_PROVED_ARCS:
            _log.warning(
                "no bound is given: the integer program would have %d arcs, over the limit of %d",
                arcs,
                MAX_PROVED_ARCS,
            )
        return arcs <= MAX_PROVED_ARCS
