"""The ConVRP search on one heuristic rank. Importing this imports Numba."""

import itertools
from collections.abc import Iterator

import numpy as np

from cooproute.families.consistent.candidates import candidates
from cooproute.families.consistent.search.alns import DailyAlns
from cooproute.families.consistent.search.completion import completed
from cooproute.families.consistent.search.conrtr import SHAPES, ConRtr
from cooproute.families.consistent.search.splitting import split_drivers
from cooproute.families.consistent.week import Week, derived, timetable, week_columns
from cooproute.families.shared.annealer import Annealer
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns, distinct, joined
from cooproute.parallel.protocol import Candidate, Outcome, Part


class WeekSearcher:
    def __init__(self, week: Week, rng: np.random.Generator) -> None:
        self._week, self._rng = week, rng
        if week.calendar.pinned.any():
            start = completed(week, derived(week, week.template), rng)
        else:
            self._conrtr = ConRtr(week, rng)
            self._templates = self._search_templates()
            start = self._conrtr.construct(rng.uniform(SHAPES[0], SHAPES[-1]))[1]
        self._alns = DailyAlns(week, start, rng)
        self._temperatures, self._chain = self._alns.temperatures(), Annealer(week.places.depot)

    def start(self, budget: Budget) -> Outcome:
        route_pool: list[Columns] = []
        if not (found := candidates(self._week, [self._alns.current()])):
            best = self._alns.run(budget, lambda: self._temperatures.at(0.5), route_pool)
            found = candidates(self._week, [best, split_drivers(self._week, self._alns.current())])
        return Outcome(self._chain.note(found), joined(route_pool))

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        route_pool: list[Columns] = []
        if heuristic == "alns":
            found = self._anneal(solution, budget, route_pool)
        else:
            found = self._run_conrtr(budget, route_pool)
        return Outcome(found, distinct(joined(route_pool)))

    def _anneal(
        self, offered: Candidate, budget: Budget, route_pool: list[Columns]
    ) -> list[Candidate]:
        if self._chain.adopts(offered, budget):
            self._alns.move_to(offered.code)
        chain, temperatures = self._chain, self._temperatures
        best = self._alns.run(budget, lambda: temperatures.at(chain.cooled(budget)), route_pool)
        chain.end_job(budget)
        return chain.note(candidates(self._week, [best]))

    def _run_conrtr(self, budget: Budget, route_pool: list[Columns]) -> list[Candidate]:
        """ConRTR does not enforce the spread, so solutions and drivers over it are dropped."""
        found, self._conrtr.steps = [], 0
        for days in self._templates:
            if days is not None:
                table = timetable(self._week, days)
                route_pool.append(week_columns(self._week, table, float(table.costs.sum())))
                found += candidates(self._week, [days])
            budget.steps = self._conrtr.steps
            if budget.over():
                break
        return found

    def _search_templates(self) -> Iterator[Ids | None]:
        for shape in itertools.cycle(self._rng.permutation(SHAPES).tolist()):
            yield from self._conrtr.search(shape)
