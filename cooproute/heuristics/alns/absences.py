"""Fits the tasks into too few routes, by SISR's absences (Christiaens and Vanden Berghe 2020).

All limits are kept, and tasks that fit nowhere wait outside. The longer one has waited, the higher
its prize, until it pushes out others that are easier to place.
"""

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns.annealing import NO_PROBES, anneal, new_chain
from cooproute.heuristics.alns.settings import MAX_REMOVED, insertion_settings, pair_priors
from cooproute.heuristics.route.limits import feasible_cost
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.replay import replay
from cooproute.heuristics.route.scales import unit_penalties
from cooproute.heuristics.route.sequences import route_count, route_numbers
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks, task_count, visit_count
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget

STEPS = 24  # between two counts of the absences
FIRST_PRIZE, PRIZE_STEP = 30.0, 1.0  # in units of the temperature
STRICT = 1e12  # the factor on the penalties


class AbsenceSearch:
    """Begins at a sequence without its infeasible routes, and with at most `data.vehicles`."""

    def __init__(
        self, data: Tasks, sequence: Ids, temperature: float, rng: np.random.Generator
    ) -> None:
        assert data.rules
        self.vehicles, self._data = data.vehicles, data
        self._temperature, self._rng = temperature, rng
        rules = data.rules._replace(
            visits=data.rules.visits.copy(),
            prizes=data.rules.prizes.copy(),
            optional=np.ones(task_count(data), bool),
            has_optional=True,
        )
        self._relaxed = data._replace(rules=rules, longest=False, forbidden=STRICT * data.forbidden)
        self._required = ~data.rules.optional
        self._raise_prizes(self._required, FIRST_PRIZE)
        roulette = op.new_roulette(2, MAX_REMOVED, op.pair_count(data))
        op.set_weights(roulette, pair_priors(data))
        solution = new_solution(self._relaxed, self._kept(sequence), data.vehicles)
        self._chain = new_chain(solution, roulette, new_rng(rng))
        self._chain.trial.insertion[0] = insertion_settings(data, temperature)
        self._penalties = tuple(STRICT * penalty for penalty in unit_penalties(data))

    def run(self, budget: Budget) -> Ids | None:
        """Search until every required task is served, and give that solution."""
        data, chain, rng = self._data, self._chain, self._rng
        routes = chain.trial.solution.nodes["route"][: visit_count(data)]
        while True:
            absent = self._required & (np.maximum.reduceat(routes, data.first[:-1]) == UNSERVED)
            if not absent.any():
                sequence = sequence_of(data, chain.trial.solution)
                if feasible_cost(data, sequence) is not None:
                    return sequence
            elif rng.random() < 0.7:
                # Seeds follow the order of the tasks, so these steps pass an absent one.
                waiting = np.flatnonzero(absent)
                start = waiting[rng.integers(len(waiting))] - rng.integers(1, STEPS)
                chain.memory["cursor"] = start % len(absent)
            else:
                chain.memory["cursor"] = rng.integers(len(absent))
            if budget.over():
                return None
            self._raise_prizes(absent, PRIZE_STEP)
            chain.trial.penalties[1:] = self._penalties
            anneal(self._relaxed, chain, self._temperature, budget.batch(STEPS), NO_PROBES)

    def _kept(self, sequence: Ids) -> Ids:
        """Drop the infeasible routes, and then small ones until few enough are left."""
        routes, kept = route_numbers(self._data, sequence), replay(self._data, sequence).feasible
        sizes = np.bincount(routes) * self._rng.uniform(1, 2, route_count(self._data, sequence))
        kept[np.argsort(-sizes * kept, kind="stable")[self.vehicles :]] = False
        return np.asarray(sequence[kept[routes]])

    def _raise_prizes(self, tasks: np.ndarray, amount: float) -> None:
        rules, real = self._relaxed.rules, visit_count(self._data)
        assert rules
        rules.prizes[tasks] += amount * self._temperature
        rules.visits["prize"][:real] += tasks[self._data.task[:real]] * (amount * self._temperature)
