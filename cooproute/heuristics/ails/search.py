"""Adaptive iterated local search (Dell'Amico, Díaz Díaz, Hasle and Iori 2016, algorithms 1, 2)."""

import math

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.heuristics.ails.descent import descend
from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns.annealing import NO_PROBES, anneal, new_chain
from cooproute.heuristics.alns.recreate import AT_RANDOM
from cooproute.heuristics.moves.exchange import OR_OPT, RELOCATE, SWAP, THREE_OPT, TWO_OPT
from cooproute.heuristics.route.limits import capped_below_longest
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.route_pool import RoutePool, collect_routes
from cooproute.heuristics.route.segments import new_indexed_solution
from cooproute.heuristics.route.solution import LinkedSolution, copy_of, overwrite, value_of
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget

# Table 1 of the paper.
ITERATIONS_PER_STAGE = 10
MAX_REMOVED = 50
FULL_SEARCH_RATE = 0.15
ITERATIONS_BEFORE_KICK = 20_000

# Each local search is its moves and whether it flips. Between routes, the paper's 3-opt moves a
# segment of at most three tasks, which relocate and Or-opt do here.
FULL = (SWAP, RELOCATE, OR_OPT, TWO_OPT, THREE_OPT), True
LS1 = (SWAP, RELOCATE, TWO_OPT, THREE_OPT), True
LS2 = (SWAP, RELOCATE, OR_OPT, TWO_OPT), False

PROHIBITIVE = 1e30  # a penalty that no saving outweighs, since this search stays feasible


class Ails:
    """One run from a feasible solution. It can span several jobs."""

    finished = False

    def __init__(self, data: Tasks, sequence: Ids, rng: np.random.Generator) -> None:
        self._data, self._capped, self._rng = data, capped_below_longest(data, sequence), rng
        self._tasks = task_count(data)
        roulette = op.new_roulette(1, 1, op.pair_count(data))
        self._chain = new_chain(new_solution(data, sequence), roulette, new_rng(rng))
        self._chain.trial.min_penalty[0] = PROHIBITIVE, PROHIBITIVE  # so that no step lowers them
        self._tour = self._chain.trial.solution
        self._state = new_indexed_solution(self._tour)
        self._scores = np.zeros(op.pair_count(data)).reshape(-1, op.CONSTRUCTORS)
        self._scores[op.RANDOM :, AT_RANDOM:] = 1
        self._incumbent: LinkedSolution | None = None  # the local incumbent, which a kick replaces
        self._found: list[Ids] = []
        self._stage_length, self._iteration, self._countdown = ITERATIONS_PER_STAGE, 0, 0
        self.record = value_of(data, self._tour)

    def run(self, budget: Budget, route_pool: RoutePool) -> list[Ids]:
        """Go on until the budget ends, and give the last few local incumbents."""
        self._found = []
        if self._incumbent is None:
            self._descend(np.ones(len(self._tour.routes), bool), FULL, budget)
            self._new_stage(route_pool)
        while not budget.over():
            if self._countdown:
                self._iterate(budget, route_pool)
            else:
                self._kick(budget, route_pool)
        return self._found[-10:]

    def _iterate(self, budget: Budget, route_pool: RoutePool) -> None:
        """Algorithm 2: destroy and repair with a pair from the roulette, then search locally."""
        assert self._incumbent
        if self._iteration == self._stage_length:
            overwrite(self._tour, self._incumbent)
            self._stage_length, self._iteration = self._stage_length + 1, 0
        self._iteration += 1
        self._countdown -= 1
        pair = int(self._rng.choice(self._scores.size, p=self._scores.ravel() / self._scores.sum()))
        light = LS1 if self._tasks < 200 else LS2
        search = FULL if self._rng.random() < FULL_SEARCH_RATE else light
        most = max(1, min(self._tasks - 2, MAX_REMOVED))
        if self._destroy_and_repair(pair, 1, most, search, budget):
            value = value_of(self._data, self._tour)
            collect_routes(self._data, self._tour, route_pool, value)
            if value < value_of(self._data, self._incumbent) * (1 - 1e-11):
                self._scores.flat[pair] += 1
                self._new_stage(route_pool)

    def _kick(self, budget: Budget, route_pool: RoutePool) -> None:
        """Reinsert half or more of the tasks at random; fewer if the result is not feasible."""
        pair, most = op.RANDOM * op.CONSTRUCTORS + AT_RANDOM, self._tasks
        while most and not self._destroy_and_repair(pair, max(1, most // 2), most, FULL, budget):
            most //= 2
        self._new_stage(route_pool)

    def _new_stage(self, route_pool: RoutePool) -> None:
        self._incumbent, value = copy_of(self._tour), value_of(self._data, self._tour)
        self._stage_length, self._iteration = ITERATIONS_PER_STAGE, 0
        self._countdown = int(ITERATIONS_BEFORE_KICK * max(1, 20_000 / (self._tasks**2 + 1000)))
        self._found.append(sequence_of(self._data, self._tour))
        self._capped = capped_below_longest(self._data, self._found[-1])
        self.record = min(self.record, value)
        collect_routes(self._data, self._tour, route_pool, value)

    def _destroy_and_repair(
        self, pair: int, least: int, most: int, search: tuple[tuple[int, ...], bool], budget: Budget
    ) -> bool:
        """Make one ALNS step and a local search. An infeasible step is undone, and gives False."""
        chain, before = self._chain, copy_of(self._tour)
        overwrite(chain.trial.kept, before)
        chain.trial.penalties[1:] = PROHIBITIVE, PROHIBITIVE
        chain.roulette.wheel[:] = pair
        chain.roulette.min_removed[0] = least
        chain.roulette.max_removed[0] = most
        budget.steps += 1
        cost = anneal(self._capped, chain, math.inf, 1, NO_PROBES)
        if cost >= min(1e-12 * PROHIBITIVE, self._data.forbidden):
            overwrite(self._tour, before)
            return False
        moved = self._tour.nodes["next"] != before.nodes["next"]
        changed = np.zeros(len(self._tour.routes), bool)
        changed[self._tour.nodes["route"][moved]] = True
        self._descend(changed, search, budget)
        return True

    def _descend(
        self, changed: np.ndarray, search: tuple[tuple[int, ...], bool], budget: Budget
    ) -> None:
        moves, flips = search
        # Under rules the cheapest directions may break one, so only the moves turn streets round.
        flips &= self._data.depot > self._tasks and self._data.rules is None
        descend(self._capped, self._state, self._chain.rng, changed, moves, budget, flip=flips)
