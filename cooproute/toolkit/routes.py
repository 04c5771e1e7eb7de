"""What a working solution knows of its routes and of its problem."""

import copy
import math
from typing import Any, Self

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.tasks.fleet_tasks import FleetTasks
from cooproute.heuristics.moves.local_search import index_routes
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.segments import IndexedSolution, new_indexed_solution
from cooproute.heuristics.route.sequences import sequence_value, split_routes
from cooproute.heuristics.route.solution import UNSERVED, value_of
from cooproute.heuristics.route.tasks import visit_count
from cooproute.model.arrays import Ids, Indices
from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number
from cooproute.parallel.protocol import Candidate
from cooproute.toolkit.names import Task, refusal
from cooproute.toolkit.task_index import TaskIndex

MAX_SPARE = 4000  # empty routes of all types of vehicle together


class Routes:
    """The part of `WorkingSolution` that leaves the routes as they are."""

    _index: TaskIndex
    _rng: np.random.Generator
    _fixed: set[tuple[int, int]]

    def _load(self, sequence: Ids) -> None:
        data = self._data = self._index.data
        spare = MAX_SPARE // len(data.rules.vehicles) if data.rules else data.vehicles
        self._state: IndexedSolution = new_indexed_solution(new_solution(data, sequence, spare))
        index_routes(data, self._state)
        self._record = math.inf  # the least total since a task last left or entered

    @property
    def tasks(self) -> list[Task]:
        """All the problem's tasks: the ids of nodes and stops, and the links of streets."""
        return list(self._index.names)

    @property
    def routes(self) -> list[list[Task]]:
        """The tasks of each route in order. Methods count the routes as this does, from 0."""
        name, reloads = self._index.name_of, visit_count(self._data)
        routes = split_routes(self._data, self._sequence())
        return [[*map(name, route[route < reloads].tolist())] for route in routes]

    @property
    def vehicles(self) -> list[str]:
        """The id of each route's type of vehicle, which is "vehicle" without a fleet."""
        sequence, names = self._sequence(), self._index.all_names.entries
        ends = sequence[sequence >= self._data.depot].tolist()
        return [str(names[end]) if self._data.rules else "vehicle" for end in ends]

    @property
    def reloads(self) -> list[list[tuple[int, str]]]:
        """For each route and each of its reloads: the number of tasks before it, and its place."""
        names, first = self._index.all_names.entries, visit_count(self._data)
        return [
            [
                (at - earlier, str(names[route[at]]))
                for earlier, at in enumerate(np.flatnonzero(route >= first).tolist())
            ]
            for route in split_routes(self._data, self._sequence())
        ]

    @property
    def unserved(self) -> list[Task]:
        served = set(self._data.task[self._served()].tolist())
        return [name for task, name in enumerate(self._index.names) if task not in served]

    @property
    def cost(self) -> float:
        """The problem's objective, for the tasks that are served, with the others' prizes."""
        data, solution = self._data, self._state.solution
        if data.rules:
            sequence, source = self._sequence(), self._index.source
            sequence = (
                source.in_best_windows(sequence) if isinstance(source, FleetTasks) else sequence
            )
            free = data._replace(rules=data.rules._replace(route_charge=0.0))
            return sequence_value(free, sequence) + data.offset
        serving = solution.routes["service"][1:].sum() if data.offset and not data.longest else 0
        lost = (solution.routes["cost"][1:] >= data.forbidden).any()
        return math.inf if lost else value_of(data, solution) + float(serving)

    @property
    def feasible(self) -> bool:
        """Whether all tasks that must be served are, within all limits."""
        return self._candidate() is not None

    def demand(self, task: Task) -> float:
        names, visit = self._index.all_names, self._index.own_visits(task)[0]
        if names.loads > 1:
            raise refusal("demand", [f"{names.loads} kinds of load"], "read them in the problem")
        return float((names.demands if self._data.rules else self._data.demand)[visit])

    def distance(self, origin: Task | None, destination: Task | None) -> float:
        """The least travel from the end of one task to the start of another. None is the depot."""
        data, index = self._data, self._index
        if None in (origin, destination) and (rule := index.all_names.homeless):
            raise refusal("distance with None for the depot", [rule], "name two tasks")
        homes = np.arange(data.depot, len(data.task))
        a, b = (homes if t is None else index.own_visits(t) for t in (origin, destination))
        within = 0.0 if data.rules else data.extent[a, None] + data.extent[b]
        least = float((legs(data.costs, a[:, None], b) - within).min())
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

    def _sequence(self) -> Ids:
        return sequence_of(self._data, self._state.solution)

    def _candidate(self) -> Candidate | None:
        whole = self._data.rules or len(self._served()) == len(self._index.names)
        return candidate(self._data, self._sequence()) if whole else None

    def _served(self) -> Indices:
        return np.flatnonzero(self._state.solution.nodes["route"][: visit_count(self._data)])

    def _linked(self) -> Indices:
        """Give the served visits and the reloads."""
        return np.flatnonzero(self._state.solution.nodes["route"][: self._data.depot])

    def _homes(self) -> Indices:
        """Give the depot node of each used route, and of an empty one of each type that is left."""
        sizes = self._state.solution.routes["size"][1:]
        used, idle = np.flatnonzero(sizes), np.flatnonzero(sizes == 0)
        kinds = self._state.solution.routes["vehicle"][1:][idle] if self._data.rules else idle[:1]
        spare = (
            idle[np.unique(kinds, return_index=True)[1]]
            if len(used) < self._data.vehicles
            else idle[:0]
        )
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
            others = np.flatnonzero(data.task[: visit_count(data)] != data.task[visit])
            own = np.array([visit])
            gaps = np.minimum(legs(data.costs, own, others), legs(data.costs, others, own))
            order = np.argsort(gaps if data.rules else gaps - data.extent[others], kind="stable")
            tasks = [*dict.fromkeys(data.task[others[order]].tolist())]
        if visit_count(data) == len(self._index.names):
            return np.array(tasks[:count], np.intp)
        return np.concatenate([np.zeros(0, np.intp), *map(self._index.visits, tasks[:count])])

    def _pair(self, a: Any, b: Any) -> tuple[int, int]:
        first, second = sorted(map(self._index.number, (a, b)))
        return first, second
