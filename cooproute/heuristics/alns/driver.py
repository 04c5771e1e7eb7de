"""One rank's annealing of a whole problem, from job to job.

A run with steps to spare opens with a race: several constructions are cooled quickly, and the chain
continues from the best.
"""

import math

import numpy as np

from cooproute.heuristics.alns.absences import AbsenceSearch
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.alns.starts import another_start, with_a_route_fewer
from cooproute.heuristics.cooling import Schedule
from cooproute.heuristics.eax.long_routes import LongRoutes
from cooproute.heuristics.route.evaluate import has_lower_limits
from cooproute.heuristics.route.limits import is_one_tour, may_fit_fleet
from cooproute.heuristics.route.route_pool import RoutePool
from cooproute.heuristics.route.sequences import route_count, sequence_value
from cooproute.heuristics.route.tasks import Tasks, has_windy_choices, task_count
from cooproute.model.arrays import Floats, Ids
from cooproute.model.budget import Budget

ADOPT_EVERY = 0.05  # the least share of the run between two moves to an offered solution

MIN_RACE, MAX_RACE = 0.08, 0.4  # the share of the run that the race takes
RACE_FROM = 5000  # the steps per task that a run needs for the shortest race
SMALL = 400  # tasks; in larger problems the starts differ less, so the race is shorter
STARTS = 8  # about how many constructions race
START_HEAT = 0.2  # where a start's cooling begins, from 0 for hot to 1 for cold
MIN_START_STEPS, MAX_START_STEPS = 100, 3000  # steps per task, for each start
# A single route among one-way streets settles early on which way round it takes whole districts.
# Many short, hot starts find better ways than one long cooling.
WINDY_RACE, WINDY_RACE_FROM, WINDY_START_STEPS, WINDY_HEAT = 0.7, 1000, 200, 3.0

FEWER_VEHICLES_AT = (0.25, 0.4, 0.55)  # when to try one vehicle fewer, as shares of the run
# A solution with one vehicle fewer is kept even if it costs this share more, since the search can
# easily open a route again.
MAX_COST_RISE = 0.005
# Where the fewest vehicles come first, this share of the run goes to saving them.
FLEET_MINIMISATION = 0.5


class AlnsDriver:
    def __init__(
        self, data: Tasks, angles: Floats | None, sequence: Ids, rng: np.random.Generator
    ) -> None:
        self._data, self._angles, self._rng = data, angles, rng
        self.alns = Alns(data, sequence, rng)
        self.temperatures = self.alns.calibrate()
        self.long_routes = LongRoutes(rng)
        self._schedule = Schedule()
        self._steps_per_task = 0.0  # the estimate for a whole run at this rank's speed
        self._best_seen = math.inf  # the best value that the chain has found or been moved to
        self._adopted_at = -math.inf
        self._racing = self._has_raced = False
        self._fewer_vehicles_at = list(FEWER_VEHICLES_AT)
        self._is_windy_tour = has_windy_choices(data) and is_one_tour(data)
        self._absences: AbsenceSearch | None = None
        self._saves_vehicles = bool(data.rules and data.rules.route_charge)

    @property
    def follows_the_run(self) -> bool:
        """Whether the last job annealed at the temperature that the run's progress gives."""
        return self._schedule.is_single and not (self._racing or self._saves_vehicles)

    def restart_at(self, sequence: Ids, now: float) -> None:
        self.alns.move_to(sequence)
        self._best_seen = min(self._best_seen, sequence_value(self._data, sequence))
        self._adopted_at = now

    def advance(self, offered: Ids, budget: Budget, route_pool: RoutePool) -> list[Ids]:
        """Anneal for one job. Now and then the chain moves to the offered solution, if better."""
        now = budget.progress
        if self._saves_vehicles and (found := self._save_a_vehicle(offered, budget)) is not None:
            return found
        if now < (until := self._race_until()):
            self._adopted_at, self._racing = -math.inf, True
            steps = until * self._steps_per_task / STARTS
            steps = min(max(steps, MIN_START_STEPS), MAX_START_STEPS)
            steps = WINDY_START_STEPS if self._is_windy_tour else steps
            return self._race(int(steps * task_count(self._data)), budget, route_pool)
        if self._racing:
            self._schedule.begin(now, now, self._steps_per_task)
            self._racing, self._has_raced = False, True
        self._schedule.plan(now, self._steps_per_task)
        due = now - self._adopted_at >= ADOPT_EVERY
        if due and sequence_value(self._data, offered) < self._best_seen:
            self.restart_at(offered, now)
        alns = self._chain_with_fewer_vehicles(now) or self.alns
        best = alns.run(
            budget, lambda: self.temperatures.at(self._schedule.cooled(budget.progress)), route_pool
        )
        span = max(budget.progress - now, 1e-9)
        self._steps_per_task = budget.steps / span / task_count(self._data)
        if best is None:
            return []
        cooled = self._schedule.cooled(budget.progress)
        if (shorter := self.long_routes.reordered(self._data, best, cooled, budget)) is not best:
            alns.move_to(best := shorter)
        value = sequence_value(self._data, best)
        if alns is not self.alns:
            rival = sequence_value(self._data, self.alns.current())
            if value < (1 + MAX_COST_RISE) * rival:
                self.alns.move_to(best)
        self._best_seen = min(self._best_seen, value)
        return [best]

    def _save_a_vehicle(self, offered: Ids, budget: Budget) -> list[Ids] | None:
        """Search for a solution with a route fewer, or give None once that phase is over."""
        data, now, found = self._data, budget.progress, list[Ids]()
        while not budget.over():
            fewer = route_count(data, offered) - 1
            if now >= FLEET_MINIMISATION or not may_fit_fleet(data, offered, fewer):
                self._saves_vehicles, self._has_raced = bool(found), True
                self._schedule.begin(now, START_HEAT, self._steps_per_task)
                return found or None
            if self._absences is None or self._absences.vehicles > fewer:
                smaller, temperature = data._replace(vehicles=fewer), self.temperatures.at(0.3)
                self._absences = AbsenceSearch(smaller, offered, temperature, self._rng)
            if (smaller_fleet := self._absences.run(budget)) is not None:
                found.append(offered := smaller_fleet)
        return found

    def _race_until(self) -> float:
        """Give the share of the run at which the race ends, or 0 if there is no race to run."""
        if self._is_windy_tour and not self._has_raced:
            return WINDY_RACE * (self._steps_per_task >= WINDY_RACE_FROM)
        if self._has_raced or self._steps_per_task < RACE_FROM:
            return 0.0
        most = max(MIN_RACE, MAX_RACE * min(1.0, SMALL / task_count(self._data)) ** 2)
        return min(most, MIN_RACE * self._steps_per_task / RACE_FROM)

    def _race(self, steps: int, budget: Budget, route_pool: RoutePool) -> list[Ids]:
        """Cool new constructions quickly, since annealing cannot mend every poor layout."""
        found = []
        while True:
            start = another_start(self._data, self._angles, self._rng)
            own_budget = budget.sub_budget(steps)
            best = self._cool(start, own_budget, route_pool)
            budget.steps += own_budget.steps
            found += [] if best is None else [best]
            if budget.over():
                return found

    def _cool(self, start: Ids, budget: Budget, route_pool: RoutePool) -> Ids | None:
        alns, temperatures = Alns(self._data, start, self._rng), self.temperatures
        heat = START_HEAT
        if self._is_windy_tour:
            heat, temperatures = 0.0, temperatures._replace(hot=WINDY_HEAT * temperatures.hot)
        return alns.run(budget, lambda: temperatures.reheated(heat, budget.spent), route_pool)

    def _chain_with_fewer_vehicles(self, now: float) -> Alns | None:
        """Give a chain with a vehicle fewer when one is due, since steps seldom empty a route."""
        if not self._fewer_vehicles_at or now < self._fewer_vehicles_at[0]:
            return None
        self._fewer_vehicles_at = [share for share in self._fewer_vehicles_at if share > now]
        data, current = self._data, self.alns.current()
        fewer = route_count(data, current) - 1
        needs_whole_fleet = data.longest or has_lower_limits(data)
        if needs_whole_fleet or fewer < 1 or not may_fit_fleet(data, current, fewer):
            return None
        data = data._replace(vehicles=fewer)
        chain = Alns(data, with_a_route_fewer(data, current, self._rng), self._rng)
        chain.set_task_penalties(self.alns.task_penalties())
        return chain
