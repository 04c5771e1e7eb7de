"""Randomized record-to-record travel (Groër 2008, algorithm 4.1)."""

from collections.abc import Iterator

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.moves.exchange import MOVES, RELOCATE
from cooproute.heuristics.moves.local_search import SearchPass, index_routes, run_pass
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.limits import capped_below_longest
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.route_pool import RoutePool, collect_routes
from cooproute.heuristics.route.segments import new_indexed_solution
from cooproute.heuristics.route.solution import UNSERVED, value_of
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids
from cooproute.model.budget import Budget
from cooproute.model.rtr_settings import DRAWN, RtrSettings

BATCH, BATCH_WITH_RULES = 2000, 200  # steps between two looks at the clock
SOLUTIONS_RETURNED = 50
PERTURBING_STEPS = 200  # of the ALNS, under the rules of a working day
# A descent may take this many times a job's allowance. After that it continues in the next job.
MAX_OVERRUN = 2.0


class RecordToRecord:
    """One run from a feasible solution, with parameters of its own. It can span several jobs."""

    def __init__(
        self, data: Tasks, sequence: Ids, rng: np.random.Generator, fixed: RtrSettings = DRAWN
    ) -> None:
        wanted = data.depot if fixed.neighbours == 0 else fixed.neighbours
        if wanted and wanted > data.neighbours.shape[1]:
            data = searchable(data, wanted)
        self._data, self._capped = data, capped_below_longest(data, sequence)
        self._rng, self._batch = rng, BATCH_WITH_RULES if data.rules else BATCH
        self._kernel_rng = new_rng(rng)
        self._state = new_indexed_solution(new_solution(data, sequence))
        index_routes(data, self._state)
        # The letters are the paper's. All are drawn, and then those that the user fixed replaced.
        self._sweeps = int(rng.integers(25, 76))  # I
        self._perturbations = int(rng.integers(5, 11))  # P
        self._neighbours = int(rng.integers(25, 76))  # N
        self._deviation = rng.uniform(0.005, 0.015)  # δ
        self._patience = int(rng.integers(5, 11))  # K
        self._all_moves = np.arange(MOVES, dtype=np.uint32)
        self._some_moves = rng.permutation(self._all_moves)[: rng.integers(2, MOVES + 1)]  # U
        self._first, self._neighbours = fixed.accept == "first", wanted or self._neighbours
        self._sweeps = fixed.sweeps or self._sweeps
        self._deviation = fixed.deviation or self._deviation
        if fixed.patience is not None:
            self._patience = max(1, fixed.patience)
        if fixed.perturbations is not None:
            self._perturbations = fixed.perturbations + 1  # the run ends right after its last one
        if fixed.moves:
            self._all_moves = self._some_moves = np.array(fixed.moves, np.uint32)
        self._stalls = 0  # k
        self._descent: Iterator[int] | None = None  # the descent in progress, if any
        self._least_total = self._total()  # the paper's record R
        self.record = value_of(data, self._state.solution)

    @property
    def finished(self) -> bool:
        return self._perturbations == 0

    def run(self, budget: Budget, route_pool: RoutePool) -> list[Ids]:
        """Go on until the run or the budget ends, and give the best local minima met."""
        minima: dict[float, Ids] = {}
        while not self.finished and not (minima and budget.over()):
            if self._descent is None:
                self._diversify(budget)
                self._descent = self._batches_downhill()
            self._descend(budget)
            cost, total = value_of(self._data, self._state.solution), self._total()
            collect_routes(self._data, self._state.solution, route_pool, cost)
            minima[cost] = sequence_of(self._data, self._state.solution)
            if self._descent is not None:
                break
            self._stalls += 1
            self._least_total = min(self._least_total, total)
            if cost < self.record * (1 - 1e-11):
                self.record, self._least_total, self._stalls = cost, total, 0
                self._capped = capped_below_longest(self._data, minima[cost])
            elif self._stalls == self._patience:
                self._perturb()
                # With the old record's threshold, the search could only undo the perturbation.
                self._least_total = self._total()
                self._perturbations -= 1
                self._stalls = 0
        return [minima[cost] for cost in sorted(minima)[:SOLUTIONS_RETURNED]]

    def _total(self) -> float:
        return float(
            self._state.solution.routes["cost"][1:].sum()
            + self._state.solution.routes["cost"][UNSERVED]
        )

    def _new_pass(self, moves: Ids, threshold: float) -> SearchPass:
        tasks = self._rng.permutation(task_count(self._data)).astype(np.uint32)
        return SearchPass(
            moves,
            tasks,
            self._neighbours,
            min(threshold, self._data.forbidden),
            self._first or threshold > 0,
        )

    def _diversify(self, budget: Budget) -> None:
        """Lines 5 to 11: make I passes, accepting any total below (1 + δ) R."""
        search_pass = self._new_pass(self._some_moves, (1 + self._deviation) * self._least_total)
        total = self._sweeps * len(search_pass.moves) * len(search_pass.tasks)
        for start in range(0, total, self._batch):
            if budget.over():
                return
            budget.steps += (steps := min(self._batch, total - start))
            self._run_pass(search_pass, start, steps)

    def _descend(self, budget: Budget) -> None:
        """Lines 12 to 18: reach a local minimum, even if that somewhat outlasts the job."""
        for steps in self._descent or ():
            budget.steps += steps
            if budget.stopped() or budget.used > MAX_OVERRUN:
                return
        self._descent = None

    def _batches_downhill(self) -> Iterator[int]:
        search_pass = self._new_pass(self._all_moves, 0.0)
        total, gains = len(search_pass.moves) * len(search_pass.tasks), 1
        while gains:
            gains = 0
            for start in range(0, total, self._batch):
                steps = min(self._batch, total - start)
                gains += self._run_pass(search_pass, start, steps)
                yield steps

    def _run_pass(self, search_pass: SearchPass, start: int, steps: int) -> int:
        return run_pass(self._capped, self._state, self._kernel_rng, search_pass, start, steps)

    def _perturb(self) -> None:
        """Move the visits whose demand is least for their detour (Li, Golden and Wasil 2005)."""
        if self._data.rules:
            self._ruin_and_recreate()
            return
        data, nodes = self._data, self._state.solution.nodes[: self._data.depot]
        visits = np.flatnonzero(nodes["route"] != UNSERVED)
        served = nodes[visits]
        ends = (np.minimum(served[side], data.depot) for side in ("prev", "next"))
        detours = served["cost_in"] + served["cost_out"] - legs(data.costs, *ends)
        # The noise makes repeated perturbations differ. Without demands, the detour alone decides.
        weights = data.demand[visits] if data.demand.any() else 1.0
        ratios = weights / np.maximum(detours, 1e-12) * self._rng.uniform(0.5, 1.5, len(visits))
        chosen = visits[np.argsort(ratios, kind="stable")[: min(20, len(visits) // 10 + 2)]]
        relocate = np.array([RELOCATE], np.uint32)
        search_pass = SearchPass(relocate, data.task[chosen], self._neighbours, data.forbidden)
        run_pass(self._capped, self._state, self._kernel_rng, search_pass, 0, len(chosen))

    def _ruin_and_recreate(self) -> None:
        """Perturb by steps of the ALNS, since no move adds or drops a task or a reload."""
        alns = Alns(self._capped, sequence_of(self._data, self._state.solution), self._rng)
        alns.wander(self._deviation * self._least_total / PERTURBING_STEPS, PERTURBING_STEPS)
        self._state = new_indexed_solution(new_solution(self._data, alns.last_feasible()))
        index_routes(self._data, self._state)
