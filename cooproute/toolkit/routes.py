"""What a working solution knows of its routes, and how tasks leave and enter them."""

import copy
import math
from typing import Any, Self

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.heuristics.moves.listing import put_in, take_out
from cooproute.heuristics.moves.local_search import index_routes
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.limits import feasible_detours
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.segments import IndexedSolution, new_indexed_solution
from cooproute.heuristics.route.sequences import split_routes
from cooproute.heuristics.route.solution import UNSERVED, value_of
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number
from cooproute.parallel.protocol import Candidate
from cooproute.toolkit.choosing import is_fixed
from cooproute.toolkit.task_index import Task, TaskIndex


class Routes:
    """The part of `WorkingSolution` that makes no moves."""

    _index: TaskIndex
    _rng: np.random.Generator
    _fixed: set[tuple[int, int]]

    def _load(self, sequence: Ids) -> None:
        data = self._data = self._index.data
        self._state: IndexedSolution = new_indexed_solution(
            new_solution(data, sequence, spare=data.vehicles)
        )
        index_routes(data, self._state)
        self._record = math.inf  # the least total since a task last left or entered

    @property
    def tasks(self) -> list[Task]:
        """All the problem's tasks: the ids of nodes and stops, and the links of streets."""
        return list(self._index.names)

    @property
    def routes(self) -> list[list[Task]]:
        """The tasks of each route in order. Methods count the routes as this does, from 0."""
        names, data = self._index.names, self._data
        return [
            [names[task] for task in data.task[r]] for r in split_routes(data, self._sequence())
        ]

    @property
    def unserved(self) -> list[Task]:
        served = set(self._data.task[self._served()].tolist())
        return [name for task, name in enumerate(self._index.names) if task not in served]

    @property
    def cost(self) -> float:
        """The problem's objective, for the tasks that are served."""
        data, solution = self._data, self._state.solution
        serving = solution.routes["service"][1:].sum() if data.offset and not data.longest else 0
        lost = (solution.routes["cost"][1:] >= data.forbidden).any()
        return math.inf if lost else value_of(data, solution) + float(serving)

    @property
    def feasible(self) -> bool:
        """Whether all tasks are served within all limits."""
        return self._candidate() is not None

    def demand(self, task: Task) -> float:
        return float(self._data.demand[self._data.first[self._index.number(task)]])

    def distance(self, origin: Task | None, destination: Task | None) -> float:
        """The least travel from the end of one task to the start of another. None is the depot."""
        data, index = self._data, self._index
        a, b = (
            np.array([data.depot]) if t is None else index.visits(index.number(t))
            for t in (origin, destination)
        )
        least = float(
            (legs(data.costs, a[:, None], b) - (data.extent[a, None] + data.extent[b])).min()
        )
        return math.inf if least >= data.forbidden / 2 else max(least, 0.0)

    def neighbours(self, task: Task, count: int = 25) -> list[Task]:
        """The nearest other tasks, nearest first."""
        visit = self._data.first[self._index.number(task)]
        near = self._data.task[self._nearest(visit, whole_number("count", count, 0))]
        return [self._index.names[other] for other in dict.fromkeys(near.tolist())]

    def copy(self) -> Self:
        """Give an independent solution. The two draw from one stream of random numbers."""
        return copy.deepcopy(
            self, {id(part): part for part in (self._index, self._data, self._rng)}
        )

    def fix(self, a: Task, b: Task) -> None:
        """Keep these two tasks together, whenever one follows the other."""
        self._fixed.add(self._pair(a, b))

    def unfix(self, a: Task, b: Task) -> None:
        self._fixed.discard(self._pair(a, b))

    def eject(self, *tasks: Task) -> list[Task]:
        """Take served tasks out of their routes, and give them."""
        for visit in dict.fromkeys([self._visit(task) for task in tasks]):
            take_out(self._data, self._state, visit)
            self._record = math.inf
        return list(tasks)

    def eject_route(self, route: int) -> list[Task]:
        self._slot(route)
        return self.eject(*self.routes[route])

    def eject_neighbourhood(self, task: Task, size: int) -> list[Task]:
        """Eject a task and up to `size` - 1 others, drawn from twice as many nearest tasks."""
        others, visit = whole_number("size", size, 1) - 1, self._visit(task)
        near = self._nearest(visit, 2 * others)
        near = near[self._state.solution.nodes["route"][near] != UNSERVED]
        drawn = self._data.task[self._rng.permutation(near)[:others]]
        return self.eject(task, *(self._index.names[other] for other in drawn))

    def inject(self, *tasks: Task, in_order: bool = False) -> list[Task]:
        """Put each unserved task where it adds least, and give those that fit nowhere.

        The one that would lose most by missing its best route goes first, unless `in_order`.
        """
        waiting, left_over = [*dict.fromkeys(map(self._index.number, tasks))], []
        for task in set(waiting) & set(self._data.task[self._served()].tolist()):
            raise InputError(f"the task {self._index.names[task]!r} is served already")
        while waiting:
            offers = [self._best_place(task) for task in waiting[: 1 if in_order else None]]
            turn = max(range(len(offers)), key=lambda index: offers[index][0])
            task, (_, visit, after) = waiting.pop(turn), offers[turn]
            if visit is None:
                left_over.append(self._index.names[task])
            else:
                self._put(visit, after)
        return left_over

    def _put(self, visit: int, after: int) -> None:
        put_in(self._data, self._state, visit, after)
        self._record = math.inf

    def _best_place(self, task: int) -> tuple[float, int | None, int]:
        """Give a task's regret, its best visit (None if it fits nowhere) and the node before it."""
        places, visits = np.r_[self._served(), self._homes()], self._index.visits(task)
        if self._fixed:
            places = places[~is_fixed(self._data, self._state, places, self._fixed)]
        detours = self._detours(visits, places)
        row, column = np.unravel_index(detours.argmin(), detours.shape)
        if detours[row, column] == math.inf:
            return -math.inf, None, 0
        routes = self._state.solution.nodes["route"][places]
        second = detours[:, routes != routes[column]].min(initial=math.inf)
        return second - detours[row, column], int(visits[row]), int(places[column])

    def _detours(self, visits: Indices, places: Indices) -> Floats:
        return feasible_detours(self._data, *self._state.solution[:2], visits, places)

    def _sequence(self) -> Ids:
        return sequence_of(self._data, self._state.solution)

    def _candidate(self) -> Candidate | None:
        whole = len(self._served()) == len(self._index.names)
        return candidate(self._data, self._sequence()) if whole else None

    def _served(self) -> Indices:
        return np.flatnonzero(self._state.solution.nodes["route"][: self._data.depot])

    def _homes(self) -> Indices:
        """Give the depot node of each used route, and of an empty one if a vehicle is left."""
        sizes = self._state.solution.routes["size"][1:]
        used, idle = np.flatnonzero(sizes), np.flatnonzero(sizes == 0)
        spare = idle[: int(len(used) < self._data.vehicles)]
        return self._data.depot + 1 + np.concatenate([used, spare])

    def _slot(self, route: int) -> int:
        """Turn a user's number of a route, which skips empty routes, into the search's."""
        used = np.flatnonzero(self._state.solution.routes["size"][1:])
        return 1 + int(used[whole_number("the route", route, 0, len(used) - 1)])

    def _visit(self, task: Task) -> int:
        for visit in self._index.visits(self._index.number(task)).tolist():
            if self._state.solution.nodes["route"][visit] != UNSERVED:
                return int(visit)
        raise InputError(f"the task {task!r} is not served")

    def _nearest(self, visit: int, count: int | None) -> Indices:
        """Give all the visits of the `count` nearest other tasks, nearest first."""
        data = self._data
        tasks = [*dict.fromkeys(data.task[data.neighbours[visit]].tolist())]
        if count is None or count > len(tasks):
            others, own = np.flatnonzero(data.task[:-1] != data.task[visit]), np.array([visit])
            gaps = np.minimum(legs(data.costs, own, others), legs(data.costs, others, own))
            order = np.argsort(gaps - data.extent[others], kind="stable")
            tasks = [*dict.fromkeys(data.task[others[order]].tolist())]
        if data.depot == len(self._index.names):
            return np.array(tasks[:count], np.intp)
        return np.concatenate([np.zeros(0, np.intp), *map(self._index.visits, tasks[:count])])

    def _pair(self, a: Any, b: Any) -> tuple[int, int]:
        first, second = sorted(map(self._index.number, (a, b)))
        return first, second
