"""Takes solutions in the many forms that users hold them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from cooproute.io.solution_json import solution_from
from cooproute.io.solutions import read_solution
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Result, Solution

AnySolution: TypeAlias = Result | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]


def as_solution(problem: NodeProblem, solution: AnySolution) -> Solution:
    if isinstance(solution, Result):
        return Solution(routes=solution.routes, cost=solution.cost)
    if isinstance(solution, str | os.PathLike):
        return read_solution(problem, Path(solution))
    return solution_from(solution)


def as_problem(problem: object) -> NodeProblem:
    if not isinstance(problem, NodeProblem):
        raise InputError(
            f"expected a problem, not {type(problem).__name__}; "
            "make one with cooproute.read(path) or cooproute.NodeProblem(...)"
        )
    return problem
