"""The ALNS over several days: the parts that act between batches of compiled steps."""

import math
from collections.abc import Callable

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.families.consistent.search import ruin
from cooproute.families.consistent.search.annealing import MEMORY, Chain, anneal
from cooproute.families.consistent.search.roster import code_in, new_roster
from cooproute.families.consistent.week import Week, timetable, week_columns
from cooproute.heuristics.alns import operators
from cooproute.heuristics.alns.best import new_best
from cooproute.heuristics.cooling import Temperatures
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.columns import Columns

BATCH = 2**11  # steps between two looks at the clock
HOT, COLD = 0.4, 0.04  # the temperatures in mean legs, for customers with one visit
USUAL_ROUTE = 10  # visits; longer routes need more heat to change their layout
FIRST_PENALTY = 3.0  # for each unit of excess time, and in mean legs for each mean demand

# The initial weights, in the order of `ruin` and `recreate`. A pair's is the product of its two.
DESTRUCTOR_PRIORS = (45, 12, 18, 4, 1, 12, 8)
CONSTRUCTOR_PRIORS = (45, 45, 10)


class DailyAlns:
    """One annealing chain over the daily routes. It may pass through infeasible weeks."""

    def __init__(self, week: Week, code: Ids, rng: np.random.Generator) -> None:
        self._week, self._rng = week, new_rng(rng)
        destructors = np.array(DESTRUCTOR_PRIORS, float)
        if week.calendar.pinned.any():  # these operators would move the template's customers
            destructors[[ruin.STRINGS, ruin.DAY_STRINGS, ruin.REVERSE, ruin.DAY_REVERSE]] = 0
        self._priors = np.outer(destructors, CONSTRUCTOR_PRIORS).ravel()
        self._roulette = operators.new_roulette(0, 0, len(self._priors))
        operators.adapt_weights(self._roulette, self._priors)
        self._link(code)
        self._unit = self._mean_leg() / (float(week.data.demand[:-1].mean()) or 1.0)
        self._set_penalties(FIRST_PENALTY * self._unit, FIRST_PENALTY, FIRST_PENALTY)

    def move_to(self, code: Ids) -> None:
        old = self._chain.roster
        used = old.trial.penalties[old.trial.solution.routes["size"] > 0]
        load, time = (float(np.exp(np.log(used[limit]).mean())) for limit in ("load", "time"))
        self._link(code)
        self._set_penalties(load, time, old.spread["penalty"][0])

    def current(self) -> Ids:
        return code_in(self._week, self._chain.roster.trial.solution)

    def temperatures(self) -> Temperatures:
        """Start hot enough to change a driver on all days, and end at the scale of one day."""
        visits = self._week.data.depot / len(self._week.calendar.pinned)
        sizes, leg = self._chain.roster.trial.solution.routes["size"], self._mean_leg()
        heat_factor = max(1.0, float(sizes[sizes > 0].mean()) / USUAL_ROUTE)
        return Temperatures(HOT * visits * heat_factor * leg, COLD * heat_factor**0.5 * leg)

    def run(
        self, budget: Budget, temperature: Callable[[], float], route_pool: list[Columns]
    ) -> Ids | None:
        """Anneal until the budget is over, and give the best feasible solution met."""
        week = self._week
        if self._lacks_idle_drivers():
            self.move_to(self.current())  # relinking adds idle drivers
        chain = self._chain
        chain.best.cost[0] = math.inf
        while True:
            cost = anneal(week.data, week.calendar, chain, temperature(), budget.batch(BATCH))
            table = timetable(week, self.current())
            route_pool.append(week_columns(week, table, cost + week.data.offset))
            operators.adapt_weights(self._roulette, self._priors)
            if budget.over():
                return code_in(week, chain.best.solution) if chain.best.cost[0] < math.inf else None

    def _mean_leg(self) -> float:
        nodes = self._chain.roster.trial.solution.nodes
        legs = nodes["cost_out"][nodes["route"] != UNSERVED]
        legs = legs[(legs > 0) & (legs < self._week.data.forbidden)]
        return float(legs.mean()) if len(legs) else 1.0

    def _lacks_idle_drivers(self) -> bool:
        roster = self._chain.roster
        sizes = np.bincount(roster.driver, roster.trial.solution.routes["size"])
        return bool(sizes.all()) and len(sizes) < self._week.places.vehicles

    def _link(self, code: Ids) -> None:
        roster, memory = new_roster(self._week, code), np.zeros(1, MEMORY)
        self._chain = Chain(
            roster, new_best(roster.trial.solution), self._roulette, memory, self._rng
        )

    def _set_penalties(self, load: float, time: float, spread: float) -> None:
        roster = self._chain.roster
        roster.trial.min_penalty[0] = 1e-3 * self._unit, 1e-2
        roster.trial.penalties[1:] = load, time
        roster.spread["penalty"] = spread
