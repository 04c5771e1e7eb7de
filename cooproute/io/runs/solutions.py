"""Recognises a solution file by its content, and writes one by its name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cooproute.families.billing.problem import BillingProblem
from cooproute.families.consistent.daily_routes import is_daily_table, read_daily_routes
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.io.benchmarks.node_solutions import format_cvrplib, format_vrph, read_node_solution
from cooproute.io.files.atomic import write_text
from cooproute.io.files.source import Source
from cooproute.io.solution_json import format_json, parse_json, solution_from
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.problem import Problem
from cooproute.model.solution import Result, Solution
from cooproute.model.validation import one_of

_SUFFIXES = (".json", ".sol", ".vrph")


def read_solution(problem: Problem, path: Path) -> Solution:
    source = _open(path)
    path, text = source.path, source.text
    if not _is_json(text):
        if isinstance(problem, ConsistentProblem):
            return read_daily_routes(problem, source)
        if isinstance(problem, BillingProblem):
            raise InputError(f"{path}: a billing plan is a solution.json, with its cycles")
        if not isinstance(problem, NodeProblem):
            raise InputError(f"{path}: a street problem's solution is a solution.json, with walks")
        return read_node_solution(problem, source.lines)
    document = parse_json(path, text)
    try:
        return solution_from(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def recorded_problem(path: Path) -> tuple[str | None, Mapping[str, Any]]:
    """Give the kind of problem that a `solution.json` names, and the options it was read with."""
    source = _open(path)
    if not _is_json(source.text):
        return "consistent" if is_daily_table(source) else None, {}
    document = parse_json(source.path, source.text)
    fields = document if isinstance(document, dict) else {"routes": document}
    family, options, routes = (fields.get(name) for name in ("problem", "options", "routes"))
    if isinstance(routes, list) and any(isinstance(r, dict) and "day" in r for r in routes):
        family = family or ("billing" if "cycles" in fields else "consistent")
    return None if family is None else str(family), options if isinstance(options, dict) else {}


def write_solution(problem: Problem, result: Result, path: Path) -> None:
    suffix = one_of("the file's ending", path.suffix.lower(), _SUFFIXES)
    if suffix == ".json":
        write_text(path, format_json(result))
    elif not isinstance(problem, NodeProblem):
        daily = isinstance(problem, ConsistentProblem | BillingProblem)
        what = "days" if daily else "walks of a street problem"
        raise InputError(f"{path}: only .json can hold the {what}")
    elif result.cost is None:
        raise InputError(f"there is no solution to write to {path}: {result.reason}")
    elif suffix == ".sol":
        write_text(path, format_cvrplib(problem, result.routes, result.cost))
    else:
        write_text(path, format_vrph(problem, result.routes))


def _open(path: Path) -> Source:
    return Source(path / "solution.json" if path.is_dir() else path)


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))
