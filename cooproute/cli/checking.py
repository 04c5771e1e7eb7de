"""Verifies a solution under the options that it records."""

import json
import logging
import math
from pathlib import Path
from typing import Any

import typer

from cooproute import api
from cooproute.cli.problems import KINDS
from cooproute.cli.status import NO_SOLUTION
from cooproute.cli.summary import as_flags, verdict_summary
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.io.runs.solutions import recorded_problem
from cooproute.model.errors import InputError
from cooproute.model.numbers import plain
from cooproute.model.problem import Problem
from cooproute.model.solution import route_document

_log = logging.getLogger("cooproute")


def run_checker(
    file: Path, solution: Path, options: dict[str, Any], *, assign_drivers: bool, as_json: bool
) -> None:
    problem = _problem(file, solution, options)
    if not assign_drivers:
        verdict = api.check(problem, solution)
    elif isinstance(problem, ConsistentProblem):
        verdict = api.assign_drivers(problem, solution)
    else:
        raise InputError(f"--assign-drivers needs routes with days, and {solution} has none")
    if as_json:
        cost = plain(verdict.cost) if math.isfinite(verdict.cost) else None
        answer: dict[str, Any] = {"feasible": bool(verdict), "cost": cost, "faults": verdict.faults}
        if assign_drivers and verdict:
            answer["routes"] = [route_document(route) for route in verdict.routes]
        print(json.dumps({**answer, **verdict.details, "options": problem._options}))
    else:
        print(verdict_summary(problem, verdict))
    for fault in verdict.faults:
        _log.error("%s: %s", solution, fault)
    if not verdict:
        raise typer.Exit(NO_SOLUTION)


def _problem(file: Path, solution: Path, options: dict[str, Any]) -> Problem:
    """Read the problem as the solution says it was, or else as the first kind with such options."""
    family, recorded = recorded_problem(solution)
    if family is not None and family not in KINDS:
        raise InputError(f"{solution}: this cooproute knows no problem called {family!r}")
    known = {name: kind.option_names for name, kind in KINDS.items()}
    if family == "consistent" and not recorded and not options.keys() <= known[family]:
        family = None  # it was a guess from the routes' days
    family = family or next((name for name in KINDS if options.keys() <= known[name]), "routing")
    if foreign := {name: value for name, value in options.items() if name not in known[family]}:
        raise InputError(f"{as_flags(foreign)} does not apply to {solution}, a {family} solution")
    for name, value in recorded.items():
        if name in known[family] and name not in options:
            _log.warning("checking with %s, as %s records", as_flags({name: value}), solution)
            options[name] = value
    problem: Problem = getattr(api, KINDS[family].reader)(file, **options)
    return problem
