"""Takes solutions in the many forms that users hold them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from cooproute.io.runs.solutions import read_solution
from cooproute.io.solution_json import solution_from
from cooproute.model.errors import InputError
from cooproute.model.graphs import is_graph
from cooproute.model.problem import Problem
from cooproute.model.solution import Result, Route, Solution
from cooproute.model.streets import StreetProblem


class HasRoutes(Protocol):
    def to_routes(self) -> tuple[Route, ...]: ...


AnySolution: TypeAlias = (
    Result | HasRoutes | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]
)


def as_solution(problem: Problem, solution: AnySolution) -> Solution:
    if isinstance(solution, Result):
        return Solution(routes=solution.routes, cycles=solution.cycles, cost=solution.cost)
    if isinstance(solution, str | os.PathLike):
        return read_solution(problem, Path(solution))
    to_routes = getattr(solution, "to_routes", None)  # of a working solution
    return solution_from(to_routes() if to_routes else solution)


def as_problem(problem: object) -> Problem:
    if is_graph(problem):
        return StreetProblem.from_networkx(problem)
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a problem, not {type(problem).__name__}; make one with "
            "cooproute.read(path) or another read function, or a class such as NodeProblem(...)"
        )
    return problem
