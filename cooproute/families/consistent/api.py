"""The public functions of this family."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from cooproute.families.consistent import FAMILY
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.inputs import AnySolution, as_solution
from cooproute.families.record import AnyPath
from cooproute.families.registry import check_solution
from cooproute.model.errors import InputError
from cooproute.model.solution import Verdict


def read_consistent(
    path: AnyPath,
    *,
    max_spread: float | None = None,
    vehicles: int | None = None,
    capacity: float | None = None,
    max_length: float | None = None,
    depot: str | int | Sequence[float] | None = None,
    rounding: str = "auto",
    speed: float | None = None,
    matrix: AnyPath | None = None,
    template: AnyPath | None = None,
    columns: str | Mapping[str, str] | None = None,
    layer: str | Sequence[str] | None = None,
) -> ConsistentProblem:
    """Read a VRPH file with several days, or a table of visits; see `ConsistentProblem`.

    `matrix` names a table of distances, and `template` a file from `write_template`.
    """
    problem: ConsistentProblem = FAMILY.read(**locals())
    return problem


def assign_drivers(problem: ConsistentProblem, solution: AnySolution) -> Verdict:
    """Measure how consistent routes can be that were made one day at a time.

    The verdict's routes have the drivers that keep the most customers with one, and the directions
    that narrow those customers' arrivals. Its faults are only those of the days themselves.
    """
    from cooproute.families.consistent.measuring import measured

    return measured(_consistent(problem), as_solution(problem, solution))


def write_template(
    problem: ConsistentProblem,
    solution: AnySolution,
    path: AnyPath,
    *,
    least_visits: int | None = None,
) -> list[list[str]]:
    """Save each driver's regular customers in order, for other days, and give them.

    By default a regular has two visits or more, and one in five days.
    """
    from cooproute.families.consistent.template import template_of
    from cooproute.families.consistent.template_file import write_template_file

    if not (verdict := check_solution(_consistent(problem), as_solution(problem, solution))):
        raise InputError(f"the solution does not fit the problem: {'; '.join(verdict.faults[:5])}")
    template = template_of(problem, verdict.routes, least_visits)
    write_template_file(Path(path), problem.name, template)
    return template


def _consistent(problem: object) -> ConsistentProblem:
    if not isinstance(problem, ConsistentProblem):
        raise InputError(f"expected a ConsistentProblem, not {type(problem).__name__}")
    return problem
