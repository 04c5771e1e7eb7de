"""ConRTR for the ConVRP: record-to-record travel on template routes (Groër 2008, section 2.3).

The template holds the customers with several visits, and the daily routes are derived from it. Its
limits are artificial. They tighten when a daily route breaks a true limit, and loosen when all
daily routes have slack.
"""

from collections.abc import Generator, Iterator

import numpy as np

from cooproute.compiled.rng import new_rng
from cooproute.families.consistent.search.completion import completed
from cooproute.families.consistent.week import Timetable, Week, derived, timetable
from cooproute.heuristics.construct.clarke_wright import savings
from cooproute.heuristics.construct.first_solution import fit_fleet
from cooproute.heuristics.moves.exchange import RELOCATE, SWAP, TWO_OPT
from cooproute.heuristics.moves.local_search import SearchPass, index_routes, run_pass
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.segments import new_indexed_solution
from cooproute.heuristics.route.sequences import route_costs, split_routes
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.model.arrays import Floats, Ids

SWEEPS = 30  # I
PATIENCE = 5  # J
DEVIATION = 0.01  # alpha
SHAPES = (0.6, 1.0, 1.4)  # lambda
RETRIES = 5  # how often step 4.d is tried
MAX_TIGHTENINGS = 40  # how often step 2.d is tried; with a small fleet it might never end
MIN_TIGHTENING = 0.01
NEIGHBOURS = 30


class ConRtr:
    def __init__(self, week: Week, rng: np.random.Generator) -> None:
        self._week, self._rng = week, rng
        self.steps = 0
        places, visits = week.places, np.diff(week.calendar.first)
        regulars = np.flatnonzero(visits > 1).astype(np.uint32)
        self._part = None
        if len(regulars) > 1:
            # Written as one route, these customers can be cut out as a subproblem.
            sequence = np.r_[regulars, places.depot].astype(np.uint32)
            self._part = Subproblem(places, sequence, np.zeros(1, np.uint32))
            self._data = self._part.data
        self._expansion = len(regulars) * week.calendar.days / week.data.depot  # E

    def construct(self, shape: float) -> tuple[Ids, Ids]:
        """Step 2: give a template by savings and its daily routes, which may break the spread."""
        week, template = self._week, np.empty(0, np.uint32)
        if self._part is None:
            return template, self._days(template, keep_limits=True)
        self._limit(
            week.data.capacity * self._expansion, week.data.max_length / self._expansion**0.5
        )
        for _ in range(MAX_TIGHTENINGS):
            template = fit_fleet(self._data, savings(self._data, shape))
            days = self._days(template)
            if not self._tighten(timetable(week, days)):
                return template, days
        return template, self._days(template, keep_limits=True)

    def search(self, shape: float) -> Iterator[Ids | None]:
        """Run steps 2 to 5. Yields each template's daily routes, and None where it may pause."""
        feasible, days = self.construct(shape)
        yield days
        record, stalls = self._length(feasible), 0
        while self._part and stalls < PATIENCE:
            template = yield from self._local_search(
                feasible, (1 + DEVIATION) * self._length(feasible)
            )
            for _ in range(RETRIES):
                template = yield from self._local_search(template, 0.0)
                table = timetable(self._week, days := self._days(template))
                yield days
                if not self._tighten(table):
                    self._loosen(table)
                    feasible = template
                    break
            stalls = 0 if self._length(feasible) < record * (1 - 1e-9) else stalls + 1
            record = min(record, self._length(feasible))

    def _local_search(self, template: Ids, threshold: float) -> Generator[None, None, Ids]:
        """Diversify below a threshold, or without one descend to a local minimum."""
        data, rng = self._data, new_rng(self._rng)
        state = new_indexed_solution(new_solution(data, template))
        index_routes(data, state)
        moves = np.array([RELOCATE, SWAP, TWO_OPT], np.uint32)
        tasks = self._rng.permutation(data.depot).astype(np.uint32)
        search_pass = SearchPass(moves, tasks, NEIGHBOURS, min(threshold, data.forbidden))
        sweeps, gains = 0, 1
        while sweeps < SWEEPS if threshold else gains:
            gains = run_pass(data, state, rng, search_pass, 0, len(moves) * len(tasks))
            sweeps, self.steps = sweeps + 1, self.steps + len(tasks)
            yield None
        return sequence_of(data, state.solution)

    def _days(self, template: Ids, *, keep_limits: bool = False) -> Ids:
        """Skip the customers that are not due, and insert those that have one visit."""
        routes = []
        if self._part:
            routes = split_routes(self._week.places, self._part.whole_sequence(template))
        self.steps += self._week.places.depot
        return completed(
            self._week, derived(self._week, routes), self._rng, keep_limits=keep_limits
        )

    def _length(self, template: Ids) -> float:
        return float(route_costs(self._data, template).sum()) if self._part else 0.0

    def _tighten(self, table: Timetable) -> bool:
        """Lower each limit by half its mean violation, and say whether there was any."""

        def lowered(limit: float, values: Floats, true_limit: float) -> float:
            if not len(over := values[values > true_limit] - true_limit):
                return limit
            return max(limit / 2, limit - max(over.mean() / 2, MIN_TIGHTENING * limit))

        true, before = self._week.data, (self._data.capacity, self._data.max_length)
        capacity = lowered(before[0], table.route_loads, true.capacity)
        max_length = lowered(before[1], table.route_lengths, true.max_length)
        self._limit(capacity, max_length)
        return (capacity, max_length) != before

    def _loosen(self, table: Timetable) -> None:
        """Raise each limit by half the least slack of any daily route (after step 4.c)."""
        data, true = self._data, self._week.data
        self._limit(
            data.capacity + (true.capacity - table.route_loads.max()) / 2,
            data.max_length + (true.max_length - table.route_lengths.max()) / 2,
        )

    def _limit(self, capacity: float, max_length: float) -> None:
        self._data = self._data._replace(capacity=float(capacity), max_length=float(max_length))
