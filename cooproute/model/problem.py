"""What shared code can ask of a problem of any family."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np

from cooproute.model.fleet.rules import RouteRules

Identity: TypeAlias = tuple[list[object], list[Any]]  # plain values, and arrays


class Problem(ABC):
    """The subclasses are public, so the members that only cooproute uses have an underscore."""

    name: str
    _family: ClassVar[str]  # its name in the registry
    _options: Mapping[str, Any] = {}  # the options that it was read with, which results record
    _dropped: Sequence[Mapping[str, Any]] = ()  # unreachable tasks, left out on request
    _rules: RouteRules | None = None  # those of a working day, if it has any
    _facts: Mapping[str, Any] = {}  # further fields for its results, from reading it
    _path: Path | None = None  # the file that it was read from

    @abstractmethod
    def _task_count(self) -> int: ...

    @abstractmethod
    def _distance_rule(self) -> str:
        """Say in users' words how distances are computed and rounded."""

    @abstractmethod
    def _identity(self) -> Identity:
        """List all that decides which solutions are feasible and what they cost.

        Stored runs are matched by this, so what it gives for a problem must never change.
        """


def count_tasks(problem: Problem) -> int:
    return problem._task_count()


def distance_rule(problem: Problem) -> str:
    return problem._distance_rule()


def fingerprint(problem: Problem) -> str:
    values, arrays = problem._identity()
    if problem._rules:
        more_values, more_arrays = problem._rules.identity()
        values, arrays = values + more_values, arrays + more_arrays
    digest = hashlib.sha256(repr(values).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()
