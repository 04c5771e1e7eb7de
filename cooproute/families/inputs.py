"""Takes problems and solutions in the many forms that users hold them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias

from cooproute.families.record import FamilyRecord
from cooproute.families.registry import NAMES, family_named, guess_family, output_of
from cooproute.io.files.source import Source
from cooproute.io.runs.out_folder import SOLUTION
from cooproute.io.runs.solution_json import solution_from
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.graphs import is_graph
from cooproute.model.problem import Problem
from cooproute.model.solution import Result, Route, Solution
from cooproute.model.streets import StreetProblem


class HasRoutes(Protocol):
    """The toolkit's `WorkingSolution`."""

    def to_routes(self) -> tuple[Route, ...]: ...


AnySolution: TypeAlias = (
    Result | HasRoutes | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]
)


def as_problem(problem: object) -> Problem:
    if is_graph(problem):
        return StreetProblem.from_networkx(problem)
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a problem, not {type(problem).__name__}; make one with "
            "cooproute.read(path) or another read function, or a class such as NodeProblem(...)"
        )
    return problem


def as_solution(problem: Problem, solution: AnySolution) -> Solution:
    if isinstance(solution, Result):
        return Solution(routes=solution.routes, cycles=solution.cycles, cost=solution.cost)
    if isinstance(solution, str | os.PathLike):
        return read_solution(problem, Path(solution))
    to_routes = getattr(solution, "to_routes", None)
    return solution_from(to_routes() if to_routes else solution, rules=bool(problem._rules))


def read_solution(problem: Problem, path: Path) -> Solution:
    if not _is_json(source := _open(path)):
        return output_of(problem).read_solution(source)
    document = source.json
    with prefix_errors(source.path):
        return solution_from(document, rules=bool(problem._rules))


class Provenance(NamedTuple):
    """What a solution file says about the problem that it solves."""

    family: FamilyRecord | None
    is_guess: bool  # whether the user's options may overrule `family`
    options: Mapping[str, Any]


def provenance_of(path: Path) -> Provenance:
    if not _is_json(source := _open(path)):
        return Provenance(guess_family(source), True, {})
    document = source.json
    fields = document if isinstance(document, dict) else {"routes": document}
    options = given if isinstance(given := fields.get("options"), dict) else {}
    if not (name := fields.get("problem")):
        # Routes made elsewhere may have the shape of a family's by chance, but not these fields.
        return Provenance(guess_family(fields), not (options or "cycles" in fields), options)
    if name not in NAMES:
        raise InputError(f"{path}: this cooproute knows no problem called {str(name)!r}")
    return Provenance(family_named(name), False, options)


def _open(path: Path) -> Source:
    return Source(path / SOLUTION if path.is_dir() else path)


def _is_json(source: Source) -> bool:
    return source.text.lstrip().startswith(("{", "["))
