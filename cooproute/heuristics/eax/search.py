"""One rank's search of a problem with a single route, from job to job.

A larger population finds better tours and takes longer in proportion. So the first is small, and
shows the rank's speed. Each later one is as large as can converge before the run ends.
"""

import math

import numpy as np

from cooproute.heuristics.eax.evolution import CHILDREN_PER_TASK, Evolution
from cooproute.heuristics.eax.graph import order_of, tour_graph
from cooproute.heuristics.route.sequences import sequence_value
from cooproute.heuristics.route.tasks import Tasks, has_windy_choices, task_count
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget

MIN_MEMBERS, MAX_MEMBERS = 8, 1000
MAX_ENTRIES = 4_000_000  # members times nodes, which takes 64 MB
FINISH_AT = 0.93  # the share of the run by which a population should have converged
MAX_LIFE = 0.1  # the share of the run that it gets, if other searches may turn streets round


class TourSearch:
    def __init__(self, data: Tasks, tour: Ids, rng: np.random.Generator) -> None:
        self._data, self._rng, self._graph = data, rng, tour_graph(data, tour)
        self._evolution = Evolution(self._graph, MIN_MEMBERS, rng)
        self._adopted = math.inf  # the cost of the last tour that this population has adopted
        self._last_job: tuple[float, int] | None = None  # the progress at its start, and its steps
        self._steps_per_run = 0.0

    def advance(self, offered: Ids, budget: Budget) -> list[Ids]:
        """Evolve for one job. A population that is nearly done is crossed with the offered tour."""
        found, began, cost = [], budget.progress, sequence_value(self._data, offered)
        self._plan(offered, began)
        while not (budget.over() and self._evolution.members):
            evolution = self._evolution
            evolution.advance(budget)
            if (evolution.converged or budget.progress > FINISH_AT) and cost < self._adopted:
                evolution.adopt(order_of(self._data, self._graph, offered))
                self._adopted = cost
            elif evolution.converged:
                found.append(evolution.best())
                self._begin(offered, budget.progress)
        self._last_job = began, budget.steps
        return [*found, self._evolution.best()]

    def _plan(self, offered: Ids, now: float) -> None:
        """Measure the rank's speed, and fit the population to it."""
        if self._last_job is None:
            return
        began, steps = self._last_job
        speed = steps / max(now - began, 1e-9)
        if self._steps_per_run:
            self._steps_per_run += 0.1 * (speed - self._steps_per_run)
            done = self._evolution.children_each / task_count(self._data)
            self._evolution.shrink(self._affordable(now, done))
        else:
            self._steps_per_run = speed
            self._begin(offered, now)

    def _begin(self, offered: Ids, now: float) -> None:
        if has_windy_choices(self._data):  # the other searches may have found better ones
            self._graph = tour_graph(self._data, offered)
        self._evolution = Evolution(self._graph, self._affordable(now, 0.0), self._rng)
        self._adopted = math.inf

    def _affordable(self, now: float, done: float) -> int:
        """Give the most members that can converge, if each has had `done` children for a task."""
        needed = max(CHILDREN_PER_TASK - done, 0.05) * task_count(self._data)
        share = max(FINISH_AT - now, (1 - FINISH_AT) / 2)
        if has_windy_choices(self._data):
            share = min(share, MAX_LIFE)
        steps = self._steps_per_run * share
        most = min(MAX_MEMBERS, MAX_ENTRIES / len(self._graph.enters))
        return max(MIN_MEMBERS, int(min(most, steps / needed)))
