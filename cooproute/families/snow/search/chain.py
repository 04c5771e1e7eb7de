"""One annealing chain for a snow plan, with its parameters scaled to the problem."""

import math
from collections.abc import Callable

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.search.annealing import CHAIN, MAX_ALWAYS_TIMED, Chain, anneal, restart
from cooproute.families.snow.search.construction import first_tasks
from cooproute.families.snow.search.recreate import new_workspace
from cooproute.families.snow.search.relations import relations_of
from cooproute.families.snow.search.routes import new_routes, new_undo
from cooproute.families.snow.search.timetable import new_timetable
from cooproute.families.snow.search.travel_times import new_travel
from cooproute.heuristics.cooling import Temperatures
from cooproute.model.arrays import Floats, Records
from cooproute.model.budget import Budget

START_TEMPERATURE, END_TEMPERATURE = 0.5, 0.06  # in units of the cost of driving a typical link
# The next three are in units of the geometric mean of a task's duration and a route's.
SMOOTHING = 3.0  # the initial width of the smooth maximum for the finish
MARGIN = 0.7  # the gap between related tasks below which the coupling penalty begins
MAX_WAIT = 0.3  # how much of a vehicle's waiting counts as work
# The coupling penalty: for a gap of 0, in typical links, and for waiting, per unit of time.
FOLLOW_PENALTY, WAIT_PENALTY = 0.5, 2.0
STEPS_PER_CALL = 400


class SnowSearch:
    def __init__(self, data: SnowData, rng: np.random.Generator) -> None:
        self._data, self._relations = data, relations_of(data)
        weights, roads, fleet = data.weights, data.roads, len(data.kind)
        time_matters = data.deadline < math.inf or weights._replace(deadheading=0.0) != (0,) * 5
        if not time_matters:
            roads = roads._replace(switching=np.where(roads.switching < np.inf, 0.0, np.inf))
        task, link = _typical(data.duration), _typical(roads.driving)
        longest = _finite(roads.driving).sum() + _finite(roads.switching).sum() + task
        self._travel = new_travel(roads, longest)
        self._table = new_timetable(data, time_matters=time_matters)
        groups = len(data.priority)
        travel_weight = weights.deadheading + weights.links * data.link_weight.sum() / fleet / 4
        slope = (
            weights.finish / fleet + weights.vehicles * data.vehicle_weight.mean() + travel_weight
        )
        slope += weights.tasks * data.task_weight.mean() * max(1.0, groups / fleet / 2)
        slope, small = slope or 1.0, groups <= MAX_ALWAYS_TIMED
        self._temperatures = Temperatures(
            START_TEMPERATURE * slope * (max(task, link) * 2 if small else link),
            END_TEMPERATURE * slope * link,
        )
        span = task * math.sqrt(max(1.0, groups / fleet))
        work = new_workspace(data, float(travel_weight), new_rng(rng))
        if not small:
            work.delta["margin"] = margin = MARGIN * span
            work.delta["follow_penalty"] = FOLLOW_PENALTY * slope * link / margin
            work.delta["wait_penalty"] = WAIT_PENALTY * slope
        best, state = np.zeros(len(self._table.plan), self._table.plan.dtype), np.zeros(1, CHAIN)
        state["late_penalty"], state["batch"], state["best"] = 5 * slope, 1, math.inf
        state["max_wait"] = math.inf if small else MAX_WAIT * span
        self._smoothing = (SMOOTHING / 10 if small else SMOOTHING) * span
        self._chain = Chain(new_routes(data), new_routes(data), new_undo(data), work, best, state)
        self.move_to(first_tasks(data, self._relations, self._travel, self._table, work.rng))

    def move_to(self, plan: Records) -> None:
        """Make the tasks of a plan the current routes."""
        tasks = plan[plan["action"] < len(self._data.place)]
        in_order = tasks[np.argsort(tasks["start"], kind="stable")]
        restart(self._data, self._travel, self._table, self._chain, in_order)

    def run(self, budget: Budget, cooled: Callable[[], float]) -> None:
        state, hot = self._chain.state, self._temperatures.hot
        while not budget.over():
            state["temperature"] = temperature = self._temperatures.at(cooled())
            state["smoothing"] = self._smoothing * max(temperature / hot, 0.02)
            steps = budget.batch(STEPS_PER_CALL)
            anneal(self._data, self._relations, self._travel, self._table, self._chain, steps)

    def take_best(self) -> Records | None:
        """Give the best feasible plan since the last call, if there is one."""
        state = self._chain.state[0]
        found, state["best"] = state["best"] < math.inf, math.inf
        return self._chain.best[: state["best_size"]].copy() if found else None


def _finite(times: Floats) -> Floats:
    return times[times < np.inf]


def _typical(times: Floats) -> float:
    known = _finite(times)
    return float(known.mean()) if len(known) else 1.0
