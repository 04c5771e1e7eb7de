"""A solution that the seven moves can be applied to."""

from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from cooproute.families.registry import check_solution
from cooproute.heuristics.ails.flip import in_best_directions
from cooproute.heuristics.moves.listing import FOUND, feasible_moves, make_move
from cooproute.heuristics.moves.local_search import index_routes
from cooproute.heuristics.route.limits import capped_at
from cooproute.heuristics.route.sequences import join_routes, sequence_key
from cooproute.heuristics.route.solution import UNSERVED, copy_of, lengths_of, overwrite
from cooproute.model.arrays import Ids, Indices, Records
from cooproute.model.entries import names_of
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.rtr_settings import MOVES, move_number
from cooproute.model.solution import Result, Route, Solution
from cooproute.model.streets import StreetProblem
from cooproute.toolkit.choosing import NOISE, allowed_rise, in_scan_order, is_fixed, ranked
from cooproute.toolkit.routes import Routes
from cooproute.toolkit.rules import DOWNHILL, MAX_TABU, Rules
from cooproute.toolkit.task_index import Task, TaskIndex, task_index_of

BATCH = 64  # nodes whose moves are listed at once
TABU_CANDIDATES = 200  # the least number of the best moves that a tabu search keeps to try


class WorkingSolution(Routes):
    """Routes for some or all tasks of a problem. No move or injection breaks a limit.

    `routes` is a `Result`, or lists of tasks in order; by default no task is served. Moves lower
    the total travel. Where the objective is the longest route, they never lengthen that one.
    """

    def __init__(
        self,
        problem: NodeProblem | StreetProblem,
        routes: Result | Iterable[Iterable[Task]] = (),
        *,
        seed: int | None = None,
    ) -> None:
        index = task_index_of(problem)
        if isinstance(routes, Result):
            if faults := check_solution(problem, Solution(routes=routes.routes)).faults:
                raise InputError(f"the result does not fit the problem: {'; '.join(faults[:5])}")
            assert index.source
            sequence = index.source.sequence(routes.routes)
        else:
            sequence = sequence_from(index, routes)
        self._begin(index, sequence, np.random.default_rng(seed))

    def _begin(self, index: TaskIndex, sequence: Ids, rng: np.random.Generator) -> None:
        self._index, self._rng, self._fixed = index, rng, set()
        self._tabu = deque[int](maxlen=MAX_TABU)
        self._load(sequence)

    def __repr__(self) -> str:
        return f"WorkingSolution(cost={self.cost:g}, unserved={len(self.unserved)})"

    def search(self, move: str, task: Task, rules: Rules = DOWNHILL) -> bool:
        """Try one of `MOVES` around a served task, and say whether it was made."""
        visit, routes = self._visit(task), self._state.solution.nodes["route"]
        near = self._nearest(visit, _checked(rules).neighbours)
        near = np.r_[near[routes[near] != UNSERVED], self._homes()]
        return self._choose(move_number(move), [(visit, near)], rules)

    def search_routes(
        self, move: str, a: int, b: int | None = None, rules: Rules = DOWNHILL
    ) -> bool:
        """Try one of `MOVES` everywhere between two routes, or within one, near or not."""
        routes, depot = self._state.solution.nodes["route"], self._data.depot
        first, second = (
            np.flatnonzero(routes == self._slot(r)) for r in (a, a if b is None else b)
        )
        sides = [(first, second), (second, first)][: 1 + (b not in (None, a))]
        tries = [(v, other[other != v]) for own, other in sides for v in own[own < depot].tolist()]
        return self._choose(move_number(move), tries, _checked(rules))

    def improve(self, moves: str | Iterable[str] = MOVES, rules: Rules = DOWNHILL) -> bool:
        """Try each move on each served task once, and say whether any was made."""
        names, tasks = self._index.names, self._data.task[self._served()]
        order = [names[task] for task in self._rng.permutation(tasks)]
        kinds = names_of(
            "a move",
            moves if isinstance(moves, str) or not isinstance(moves, Iterable) else [*moves],
        )
        return sum(self.search(move, task, rules) for move in kinds for task in order) > 0

    def to_routes(self) -> tuple[Route, ...]:
        """Give the routes as `check` and `solve` take them, with their walks on streets."""
        if self._index.source is None:
            raise InputError("a heuristic's rank has no streets or ids to spell out; use `routes`")
        return self._index.source.routes(self._sequence())

    def _choose(self, kind: int, tries: list[tuple[int, Indices]], rules: Rules) -> bool:
        data, state = self._data, self._state
        if data.longest:
            longest = float(lengths_of(state.solution).max()) * (1 + 1e-12)
            data = capped_at(data, longest)
        total, tabu = self._total(), rules.accept == "tabu"
        self._record = min(self._record, total)
        rise, moves = allowed_rise(rules, total, self._record, self._rng), np.zeros(0, FOUND)
        ordered = ((v, in_scan_order(state, v, near, rules, self._rng)) for v, near in tries)
        # A long route's 3-opt moves would not all fit in memory, so they are listed in batches and
        # only the best are kept.
        for visit, near in (
            (v, n[i : i + BATCH]) for v, n in ordered for i in range(0, len(n), BATCH)
        ):
            more = feasible_moves(data, state, kind, visit, near)
            more = more[more["delta"] < rise]
            for cut in ("a0", "a1", "b0", "b1") if rules.fixed_edges and self._fixed else ():
                more = more[~is_fixed(data, state, more[cut], self._fixed)]
            moves = ranked(state, np.concatenate([moves, more]), rules, total)
            moves = moves[: TABU_CANDIDATES + 4 * rules.tabu_size if tabu else 1]
            if len(moves) and rules.choose == "first" and not (tabu or rules.fewest_routes):
                break
        if tabu:
            return self._make_unless_tabu(kind, moves, rules.tabu_size)
        if len(moves):
            make_move(data, state, kind, moves)
        return len(moves) > 0

    def _make_unless_tabu(self, kind: int, moves: Records, size: int) -> bool:
        state, recent = self._state, {*[*self._tabu][-size:]}
        before = copy_of(state.solution)
        for index in range(len(moves)):
            slots = {int(state.solution.nodes["route"][moves[index][cut]]) for cut in ("a0", "b0")}
            old = self._keys(slots)
            make_move(self._data, state, kind, moves[index:])
            new = self._keys(slots) - old
            if new and (recent.isdisjoint(new) or self._total() < self._record * (1 - NOISE)):
                self._tabu.extend(old)
                return True
            overwrite(state.solution, before)
            index_routes(self._data, state)
        return False

    def _keys(self, slots: set[int]) -> set[int]:
        """Hash the routes that are not empty."""
        routes = self._state.solution.nodes["route"][: self._data.depot]
        positions = self._state.prefix
        members = (np.flatnonzero(routes == slot) for slot in slots)
        orders = (own[np.argsort(positions["position"][own])] for own in members if len(own))
        return {sequence_key(self._data, np.r_[order, self._data.depot]) for order in orders}

    def _total(self) -> float:
        return float(self._state.solution.routes["cost"][1:].sum())


def _checked(rules: object) -> Rules:
    if not isinstance(rules, Rules):
        raise InputError(f"rules must be Rules(...), not {rules!r:.40}")
    return rules


def working(index: TaskIndex, sequence: Ids, rng: np.random.Generator) -> WorkingSolution:
    """Make a working solution from a sequence, where the problem itself is not at hand."""
    solution = WorkingSolution.__new__(WorkingSolution)
    solution._begin(index, sequence, rng)
    return solution


def sequence_from(index: TaskIndex, routes: Any) -> Ids:
    def listed(items: Any) -> list[Any]:
        if isinstance(items, str) or not isinstance(items, Iterable):
            raise InputError(f"routes must be lists of tasks, not {items!r:.40}")
        return list(items)

    data = index.data
    tasks = [[*map(index.number, listed(route))] for route in listed(routes)]
    sequence = join_routes(data, [data.first[route] for route in tasks])
    for task in np.flatnonzero(np.bincount(data.task[sequence])[: len(index.names)] > 1):
        raise InputError(f"the task {index.names[task]!r} is served more than once")
    return in_best_directions(data, sequence)
