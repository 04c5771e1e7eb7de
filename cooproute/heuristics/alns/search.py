"""Adaptive large neighbourhood search: the parts that act between batches of compiled steps."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns import settings
from cooproute.heuristics.alns.annealing import NO_PROBES, anneal, new_chain
from cooproute.heuristics.alns.last_feasible import last_feasible_solution
from cooproute.heuristics.cooling import Temperatures, calibrated
from cooproute.heuristics.route.evaluate import PENALTY
from cooproute.heuristics.route.limits import within_its_fleet
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.route_pool import RoutePool, collect_routes
from cooproute.heuristics.route.scales import leg_costs, unit_penalties
from cooproute.heuristics.route.solution import UNSERVED, charges_of, lengths_of, value_of
from cooproute.heuristics.route.tasks import Tasks, task_count, visit_count
from cooproute.model.arrays import Floats, Ids, Records
from cooproute.model.budget import Budget

MIN_BATCH, MAX_BATCH = 2**11, 2**15  # steps between two looks at the clock
WEIGHTS_EVERY = 4  # batches between two updates of the roulette's weights
PROBES = 3000  # trial steps from which the temperatures are calibrated
MAX_LENGTH_PENALTY = 50.0  # for each unit over the target, where the longest route is minimised


class Alns:
    """One annealing chain. It may start from, and pass through, infeasible solutions."""

    def __init__(self, data: Tasks, sequence: Ids, rng: np.random.Generator) -> None:
        self._whole_fleet = data
        self._data = data = within_its_fleet(data, sequence)
        self._targeted = data  # with the length limit of `_draw_target_length`, if that is used
        self._rng = rng
        roulette = op.new_roulette(2, settings.MAX_REMOVED, op.pair_count(data))
        self._chain = new_chain(new_solution(data, sequence), roulette, new_rng(rng))
        route_size = self._route_size()
        self._priors = settings.pair_priors(data, route_size)
        op.adapt_weights(roulette, self._priors)
        # At this penalty, an overload of one mean demand costs one mean leg.
        penalty = self._mean_leg() / (float(data.demand[:-1].mean()) or 1.0)
        penalty, per_time = unit_penalties(data) if data.rules else (penalty, 1.0)
        self._chain.trial.min_penalty[0] = 1e-3 * penalty, 1e-2 * per_time
        self._chain.trial.penalties[1:] = 10 * penalty, 10.0 * per_time
        self._chain.trial.insertion[0] = settings.insertion_settings(
            data, self._mean_leg(), route_size
        )

    def move_to(self, sequence: Ids) -> None:
        """Continue from another solution. Each route takes over the penalties of its tasks."""
        old, penalties = self._chain, self.task_penalties()
        if self._data.rules and self._data.rules.route_charge:
            self._data = self._targeted = within_its_fleet(self._whole_fleet, sequence)
        self._chain = new_chain(new_solution(self._data, sequence), old.roulette, old.rng)
        new = self._chain.trial
        new.min_penalty[:], new.insertion[:] = old.trial.min_penalty, old.trial.insertion
        self.set_task_penalties(penalties)

    def task_penalties(self) -> Records:
        """Give the penalties of each task's route, or of the first route if it is not served."""
        return self._chain.trial.penalties[np.maximum(self._routes_of_tasks(), 1)]

    def set_task_penalties(self, penalties: Records) -> None:
        """Give each route the geometric mean of its tasks' penalties."""
        trial, routes = self._chain.trial, self._routes_of_tasks()
        sizes = np.bincount(routes, minlength=len(trial.penalties))[1:]
        for limit in PENALTY.names or ():
            logs = np.log(penalties[limit])
            means = np.bincount(routes, logs, len(sizes) + 1)[1:] / np.maximum(sizes, 1)
            trial.penalties[limit][1:] = np.exp(np.where(sizes > 0, means, logs.mean()))

    def _routes_of_tasks(self) -> Ids:
        routes = self._chain.trial.solution.nodes["route"][: visit_count(self._data)]
        return np.maximum.reduceat(routes, self._data.first[:-1])

    def current(self) -> Ids:
        return sequence_of(self._data, self._chain.trial.solution)

    def last_feasible(self) -> Ids:
        """Give the latest feasible solution of a chain that began at one."""
        return sequence_of(
            self._data,
            last_feasible_solution(self._chain.last_feasible, self._chain.trial.solution),
        )

    def wander(self, temperature: float, steps: int) -> None:
        anneal(self._data, self._chain, temperature, steps, NO_PROBES)

    def calibrate(self) -> Temperatures:
        """Make some steps at temperature 0, and derive the temperatures from their deltas."""
        deltas = np.zeros(PROBES)
        anneal(self._data, self._chain, 0.0, PROBES, deltas)
        usual = calibrated(deltas[deltas < self._data.forbidden / 2], self._mean_leg())
        return settings.fitted_temperatures(self._data, usual, self._route_size(), self._legs())

    def run(
        self, budget: Budget, temperature: Callable[[], float], route_pool: RoutePool
    ) -> Ids | None:
        """Anneal until the budget is over, and give the best feasible solution met."""
        if self._lacks_spare_routes():
            self.move_to(self.current())  # relinking adds empty routes
        data, chain, solution = self._data, self._chain, self._chain.trial.solution
        chain.best.cost[0] = math.inf
        # Steps take longer under rules, and a small problem has soon tried what one target offers.
        least = min(MIN_BATCH // 4, 20 * visit_count(data)) if data.rules else MIN_BATCH
        for batch in itertools.count():
            if data.longest:
                self._draw_target_length()
            steps = budget.batch(min(max(least, visit_count(data)), MAX_BATCH))
            cost = anneal(self._targeted, chain, temperature(), steps, NO_PROBES)
            collect_routes(
                data,
                solution,
                route_pool,
                value_of(data, solution) if data.longest else cost + charges_of(data, solution),
            )
            if batch % WEIGHTS_EVERY == 0:
                op.adapt_weights(chain.roulette, self._priors)
            if budget.over():
                break
        return sequence_of(data, chain.best.solution) if chain.best.cost[0] < math.inf else None

    def _lacks_spare_routes(self) -> bool:
        """Say whether every route of some type is in use, though there are more such vehicles."""
        data, routes = self._data, self._chain.trial.solution.routes[1:]
        if data.rules is None:
            return bool(routes["size"].all() and len(routes) < data.vehicles)
        counts = np.minimum(data.rules.vehicles["count"], data.vehicles)
        slots = np.bincount(routes["vehicle"], minlength=len(counts))
        used = np.bincount(routes["vehicle"], routes["size"] > 0, len(counts))
        return bool(((used == slots) & (slots < counts)).any())

    def _draw_target_length(self) -> None:
        """Shorten the longest route by penalising all length beyond a target below it.

        The longest route alone would be a plateau on which most steps change nothing. The best
        target and penalty depend on the problem, so both are drawn anew for each batch.
        """
        lengths = lengths_of(self._chain.trial.solution)
        longest, mean = lengths.max(), lengths.sum() / self._data.vehicles
        target = longest - self._rng.random() * max(longest - mean, 0.002 * longest)
        if rules := self._data.rules:
            weight = MAX_LENGTH_PENALTY ** self._rng.random()
            self._targeted = self._data._replace(
                rules=rules._replace(target=float(target), weight=weight)
            )
            return
        penalty = MAX_LENGTH_PENALTY ** self._rng.random() if self._data.vehicles > 1 else 1e-9
        self._chain.trial.penalties["time"][1:] = penalty
        shortcut = self._data.shortcut * (1 + penalty)
        self._targeted = self._data._replace(max_length=float(target), shortcut=shortcut)

    def _route_size(self) -> float:
        used = int(np.count_nonzero(self._chain.trial.solution.routes["size"][1:]))
        return task_count(self._data) / max(used, 1)

    def _mean_leg(self) -> float:
        return float(self._legs().mean())

    def _legs(self) -> Floats:
        nodes = self._chain.trial.solution.nodes
        if self._data.rules:
            return leg_costs(self._data, self._chain.trial.solution)
        legs: Floats = nodes["cost_out"][nodes["route"] != UNSERVED]
        legs = legs[(legs > 0) & (legs < self._data.forbidden)]
        return legs if len(legs) else np.ones(1)
