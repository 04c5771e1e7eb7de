"""A solution that the seven moves can be applied to."""

from collections import Counter, deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from cooproute.families.registry import check_solution
from cooproute.heuristics.ails.flip import in_best_directions
from cooproute.heuristics.moves.listing import FOUND, feasible_moves, make_move
from cooproute.heuristics.moves.local_search import index_routes
from cooproute.heuristics.route.limits import capped_at, capped_below_longest
from cooproute.heuristics.route.sequences import join_routes, sequence_key
from cooproute.heuristics.route.slots import first_copies
from cooproute.heuristics.route.solution import UNSERVED, copy_of, lengths_of, overwrite
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids, Indices, Records
from cooproute.model.entries import names_of
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.rtr_settings import MOVES, move_number
from cooproute.model.solution import Result, Route, Solution
from cooproute.model.streets import StreetProblem
from cooproute.toolkit.choosing import NOISE, allowed_rise, in_scan_order, is_fixed, ranked
from cooproute.toolkit.completion import completed
from cooproute.toolkit.editing import EditableRoutes
from cooproute.toolkit.names import Task
from cooproute.toolkit.rules import DOWNHILL, MAX_TABU, Rules
from cooproute.toolkit.task_index import TaskIndex, task_index_of

BATCH = 64  # nodes whose moves are listed at once
TABU_CANDIDATES = 200  # the least number of the best moves that a tabu search keeps to try


class WorkingSolution(EditableRoutes):
    """Routes for some or all tasks of a problem. No move or injection breaks a limit.

    `routes` is a `Result`, its `Route`s, or lists of tasks in order; by default no task is served.
    Moves lower the total cost. They never lengthen the longest route where that is the objective,
    nor add a route where the fewest vehicles are.
    """

    def __init__(
        self,
        problem: NodeProblem | StreetProblem,
        routes: Result | Iterable[Route] | Iterable[Iterable[Task]] = (),
        *,
        seed: int | None = None,
    ) -> None:
        index = task_index_of(problem)
        given = routes.routes if isinstance(routes, Result) else tuple(_listed(routes))
        if isinstance(routes, Result) or (given and all(isinstance(r, Route) for r in given)):
            if faults := check_solution(problem, Solution(routes=given)).faults:
                raise InputError(f"the result does not fit the problem: {'; '.join(faults[:5])}")
            assert index.source
            sequence = index.source.sequence(given)
        else:
            sequence = sequence_from(index, given)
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
        data, state = self._capped(), self._state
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

    def _capped(self) -> Tasks:
        """Add the limits within which a lower total does not harm the objective."""
        data, solution = self._data, self._state.solution
        if data.rules and data.longest:
            return capped_below_longest(data, self._sequence())
        if data.rules and data.rules.route_charge:
            return data._replace(vehicles=int(np.count_nonzero(solution.routes["size"][1:])))
        if data.longest:
            return capped_at(data, float(lengths_of(solution).max()) * (1 + 1e-12))
        return data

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
        data, solution, keys = self._data, self._state.solution, set()
        for slot in slots:
            if len(own := np.flatnonzero(solution.nodes["route"][: data.depot] == slot)):
                end = data.depot + (int(solution.routes["vehicle"][slot]) if data.rules else 0)
                route = np.r_[own[np.argsort(self._state.prefix["position"][own])], end]
                keys.add(sequence_key(data, first_copies(data, route) if data.rules else route))
        return keys

    def _total(self) -> float:
        # Under rules the routes are credited with their prizes, and the unserved owe them all.
        return float(self._state.solution.routes["cost"][0 if self._data.rules else 1 :].sum())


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
    data, named = index.data, [*map(_listed, _listed(routes))]
    tasks = [[*map(index.number, route)] for route in named]
    for task, times in Counter(task for route in tasks for task in route).most_common(1):
        if times > 1:
            what = "or its group " * (data.rules is not None)
            raise InputError(f"the task {index.names[task]!r} {what}is served more than once")
    if data.rules:
        return completed(data, [[index.own_visits(t).tolist() for t in route] for route in named])
    return in_best_directions(data, join_routes(data, [data.first[route] for route in tasks]))


def _listed(items: Any) -> list[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"routes must be lists of tasks, not {items!r:.40}")
    return list(items)
