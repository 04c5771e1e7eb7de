"""A problem as the toolkit sees it: the search's arrays, and the names that users call tasks by."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from cooproute.families.shared.compilation import ensure_compiled
from cooproute.families.shared.tasks.source import TaskSource, tasks_of
from cooproute.heuristics.route.neighbours import kernel_variant, searchable
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Indices
from cooproute.model.errors import InputError
from cooproute.model.fleet.wording import rule_names
from cooproute.model.nodes import NodeProblem
from cooproute.model.streets import StreetProblem

Task: TypeAlias = str | int  # a node's id, or a street's link

_KNOWN: "WeakKeyDictionary[object, TaskIndex]" = WeakKeyDictionary()


class TaskIndex:
    """Translates between users' names of tasks and the search's numbers.

    On a worker `source` is None, since a worker is sent arrays and not the problem.
    """

    def __init__(self, data: Tasks, names: list[Task], source: TaskSource | None = None) -> None:
        self.data = data if data.neighbours.size or len(names) < 2 else searchable(data)
        self.names, self.source = names, source

    @cached_property
    def _numbers(self) -> dict[Task, int]:
        return {name: task for task, name in enumerate(self.names)}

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


def variants_for(data: Tasks) -> list[str]:
    """Name the variants of the kernels that the toolkit needs compiled."""
    return ["matrix", kernel_variant(data), f"toolkit-{kernel_variant(data)}"]


def refusal(call: str, names: Sequence[str]) -> InputError:
    """Word the error of a call that cannot honour the rules of a working day."""
    return InputError(f"{call} cannot honour this problem's rules: {', '.join(names) or 'a fleet'}")


def task_index_of(problem: object) -> TaskIndex:
    if not isinstance(problem, NodeProblem | StreetProblem):
        raise InputError(
            f"the toolkit works on a NodeProblem or a StreetProblem, not {type(problem).__name__}"
        )
    if problem._rules:
        raise refusal("the toolkit", rule_names(problem._rules))
    if problem not in _KNOWN:
        source = tasks_of(copy.copy(problem))  # a copy, or `_KNOWN` would keep the problem alive
        if reason := source.why_infeasible():
            raise InputError(f"the problem has no solution: {reason}")
        if not source.names:
            raise InputError("the problem has no tasks")
        for variant in variants_for(source.data):
            ensure_compiled(variant)
        _KNOWN[problem] = TaskIndex(source.data, source.names, source)
    return _KNOWN[problem]
