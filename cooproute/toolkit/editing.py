"""How tasks leave and enter the routes of a working solution."""

import math

import numpy as np

from cooproute.heuristics.moves.listing import put_in, take_out
from cooproute.heuristics.route.limits import feasible_detours
from cooproute.heuristics.route.sequences import tidied
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number
from cooproute.toolkit.choosing import is_fixed
from cooproute.toolkit.insertions import Insertions
from cooproute.toolkit.names import Task
from cooproute.toolkit.routes import Routes


class EditableRoutes(Routes):
    """The part of `WorkingSolution` that ejects and injects."""

    def eject(self, *tasks: Task) -> list[Task]:
        """Take served tasks out of their routes, and give them."""
        for visit in dict.fromkeys([self._visit(task) for task in tasks]):
            take_out(self._data, self._state, visit)
            self._record = math.inf
        if self._data.rules:  # a trip or a route may now have a reload and no task
            self._load(tidied(self._data, self._sequence()))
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
        if self._data.rules:
            sequence, gaps = self._gaps(np.array([after]))
            added = Insertions(self._data, sequence, gaps).cheapest(visit)[1][0]
            self._load(np.insert(sequence, gaps[0], added))
        else:
            put_in(self._data, self._state, visit, after)
            self._record = math.inf

    def _best_place(self, task: int) -> tuple[float, int | None, int]:
        """Give a task's regret, its best visit (None if it fits nowhere) and the node before it."""
        places, visits = np.r_[self._linked(), self._homes()], self._index.visits(task)
        if self._fixed:
            places = places[~is_fixed(self._data, self._state, places, self._fixed)]
        if not len(places):
            return -math.inf, None, 0
        detours = self._detours(visits, places)
        row, column = np.unravel_index(detours.argmin(), detours.shape)
        if detours[row, column] == math.inf:
            return -math.inf, None, 0
        routes = self._state.solution.nodes["route"][places]
        second = detours[:, routes != routes[column]].min(initial=math.inf)
        return second - detours[row, column], int(visits[row]), int(places[column])

    def _detours(self, visits: Indices, places: Indices) -> Floats:
        data, solution = self._data, self._state.solution
        if data.rules is None:
            return feasible_detours(data, solution.nodes, solution.routes, visits, places)
        insertions = Insertions(data, *self._gaps(places))
        return np.array([insertions.cheapest(visit)[0] for visit in visits.tolist()])

    def _gaps(self, places: Indices) -> tuple[Ids, Indices]:
        """Give the sequence with the places' empty routes added, and the position after each."""
        routes, slots = self._state.solution.routes, self._state.solution.nodes["route"][places]
        idle = np.unique(slots[routes["size"][slots] == 0])
        order = np.r_[1 + np.flatnonzero(routes["size"][1:]), idle].astype(np.intp)
        starts, lengths = np.zeros(len(routes), np.intp), routes["size"][order] + 1
        starts[order] = lengths.cumsum() - lengths
        sequence = np.r_[self._sequence(), self._data.depot + routes["vehicle"][idle]]
        return sequence.astype(np.uint32), starts[slots] + self._state.prefix["position"][places]
