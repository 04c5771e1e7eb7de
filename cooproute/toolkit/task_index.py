"""A problem as the toolkit sees it: the search's arrays, and the names that users call tasks by."""

import copy
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cooproute.families.shared.compilation import ensure_compiled
from cooproute.families.shared.tasks.source import TaskSource, tasks_of
from cooproute.heuristics.route.neighbours import kernel_variant, searchable
from cooproute.heuristics.route.tasks import Tasks, visit_count
from cooproute.model.arrays import Indices
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.streets import StreetProblem
from cooproute.toolkit.names import Names, Task, names_in

_KNOWN: "WeakKeyDictionary[object, TaskIndex]" = WeakKeyDictionary()


class TaskIndex:
    """Translates between users' names of tasks and the search's numbers.

    On a worker `source` is None, since a worker is sent arrays and not the problem.
    """

    def __init__(self, data: Tasks, names: Names, source: TaskSource | None = None) -> None:
        self.data = data if data.neighbours.size or len(names.tasks) < 2 else searchable(data)
        self.names, self.all_names, self.source = names.tasks, names, source

    @cached_property
    def _numbers(self) -> dict[Task, int]:
        if self.data.rules is None:
            return {name: task for task, name in enumerate(self.names)}
        tasks = self.data.task[: visit_count(self.data)].tolist()
        return dict(zip(self.all_names.entries, tasks, strict=False))

    def name_of(self, visit: int) -> Task:
        """Name a visit's task, which in a group is the member that it serves."""
        return (
            self.all_names.entries[visit] if self.data.rules else self.names[self.data.task[visit]]
        )

    def number(self, name: Any) -> int:
        """Give a task's number. An integer is read as a node's id, unless streets are tasks."""
        known = self._numbers
        plain = isinstance(name, int | np.integer) and isinstance(self.names[0], str)
        if (
            not isinstance(name, str | int | np.integer)
            or (key := str(name) if plain else name) not in known
        ):
            raise InputError(f"there is no task {name!r:.40}")
        return known[key]  # type: ignore[index]

    def visits(self, task: int) -> Indices:
        return np.arange(self.data.first[task], self.data.first[task + 1], dtype=np.intp)

    def own_visits(self, name: Any) -> Indices:
        """Give the visits of a named task, without those of the others in its group."""
        visits = self.visits(self.number(name))
        spelt = [self.name_of(visit) for visit in visits.tolist()]
        key = name if name in spelt else str(name)
        return visits[[each == key for each in spelt]]


def variants_for(data: Tasks) -> list[str]:
    """Name the variants of the kernels that the toolkit needs compiled."""
    own = kernel_variant(data)
    return [*["matrix"] * (data.rules is None), own, f"toolkit-{own}"]


def task_index_of(problem: object) -> TaskIndex:
    if not isinstance(problem, NodeProblem | StreetProblem):
        raise InputError(
            f"the toolkit works on a NodeProblem or a StreetProblem, not {type(problem).__name__}"
        )
    if problem not in _KNOWN:
        source = tasks_of(copy.copy(problem))  # a copy, or `_KNOWN` would keep the problem alive
        if reason := source.why_infeasible():
            raise InputError(f"the problem has no solution: {reason}")
        if not source.names:
            raise InputError("the problem has no tasks")
        for variant in variants_for(source.data):
            ensure_compiled(variant)
        _KNOWN[problem] = TaskIndex(source.data, names_in(source), source)
    return _KNOWN[problem]
