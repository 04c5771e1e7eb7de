"""Lists the families, and finds the one that a problem or a solution belongs to.

Importing this does not import NumPy, so that `--help` stays quick.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from cooproute.families.record import FamilyRecord

if TYPE_CHECKING:
    from cooproute.families.shared.output import Output
    from cooproute.io.files.source import Source
    from cooproute.model.problem import Problem
    from cooproute.model.solution import Solution, Verdict

# Each is a folder here, whose `__init__.py` has its record as FAMILY. `--help` keeps this order.
NAMES = (
    "routing",
    "plow",
    "consistent",
    "billing",
    "snow",
    "sweep",
)


def family_named(name: str) -> FamilyRecord:
    record: FamilyRecord = import_module(f"cooproute.families.{name}").FAMILY
    return record


def all_families() -> list[FamilyRecord]:
    return [*map(family_named, NAMES)]


def family_of(problem: "Problem") -> FamilyRecord:
    return family_named(problem._family)


def guess_family(solution: "Source | Mapping[str, Any]") -> FamilyRecord | None:
    """Find the family of a solution that does not name one, by the solution's shape."""
    outputs = ((family, family.load("output", family.output)) for family in all_families())
    return next((family for family, output in outputs if output.recognises(solution)), None)


def check_solution(problem: "Problem", solution: "Solution") -> "Verdict":
    family = family_of(problem)
    verdict: Verdict = family.load("check", family.checker)(problem, solution)
    return verdict


def output_of(problem: "Problem") -> "Output[Any]":
    family = family_of(problem)
    output: Output[Any] = family.load("output", family.output)(problem)
    return output
