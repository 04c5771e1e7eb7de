"""The search over several days on one heuristic rank. Importing this imports Numba."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from cooproute.families.consistent.candidates import candidates
from cooproute.heuristics.campaign import ADOPT_EVERY
from cooproute.heuristics.consistent.alns import DailyAlns
from cooproute.heuristics.consistent.completion import completed
from cooproute.heuristics.consistent.conrtr import SHAPES, ConRtr
from cooproute.heuristics.consistent.splitting import split_drivers
from cooproute.heuristics.consistent.week import Week, derived, timetable, week_columns
from cooproute.heuristics.cooling import Schedule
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
        self._temperatures, self._schedule = self._alns.temperatures(), Schedule()
        self._steps_a_task = 0.0
        self._seen = math.inf  # the best that the chain has found or been moved to
        self._adopted_at = -math.inf

    def start(self, budget: Budget) -> Outcome:
        harvest: list[Columns] = []
        if not (found := candidates(self._week, [self._alns.current()])):
            best = self._alns.run(budget, lambda: self._temperatures.at(0.5), harvest)
            found = candidates(self._week, [best, split_drivers(self._week, self._alns.current())])
        self._note(found)
        return Outcome(found, joined(harvest))

    def improve(
        self, heuristic: str, solution: Candidate, part: Part | None, budget: Budget
    ) -> Outcome:
        harvest: list[Columns] = []
        if heuristic == "alns":
            found = self._anneal(solution, budget, harvest)
        else:
            found = self._travel(budget, harvest)
        return Outcome(found, distinct(joined(harvest)))

    def _anneal(
        self, offered: Candidate, budget: Budget, harvest: list[Columns]
    ) -> list[Candidate]:
        now, schedule = budget.progress, self._schedule
        schedule.plan(now, self._steps_a_task)
        if offered.cost < self._seen and now - self._adopted_at >= ADOPT_EVERY:
            self._alns.move_to(offered.code)
            self._seen, self._adopted_at = offered.cost, now
        best = self._alns.run(
            budget, lambda: self._temperatures.at(schedule.cooled(budget.progress)), harvest
        )
        span = max(budget.progress - now, 1e-9)
        self._steps_a_task = budget.steps / span / self._week.places.depot
        found = candidates(self._week, [best])
        self._note(found)
        return found

    def _note(self, found: list[Candidate]) -> None:
        self._seen = min([self._seen, *(solution.cost for solution in found)])

    def _travel(self, budget: Budget, harvest: list[Columns]) -> list[Candidate]:
        """ConRTR only hopes to keep the spread, so the drivers that do not are left out."""
        found, self._conrtr.steps = [], 0
        for days in self._templates:
            if days is not None:
                table = timetable(self._week, days)
                harvest.append(week_columns(self._week, table, float(table.costs.sum())))
                found += candidates(self._week, [days])
            budget.steps = self._conrtr.steps
            if budget.over():
                break
        return found

    def _search_templates(self) -> Iterator[Ids | None]:
        for shape in itertools.cycle(self._rng.permutation(SHAPES).tolist()):
            yield from self._conrtr.search(shape)
