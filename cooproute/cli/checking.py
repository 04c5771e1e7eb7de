"""Verifies a solution under the options that it records."""

import json
import logging
import math
from pathlib import Path
from typing import Any

import typer

from cooproute.cli.status import NO_SOLUTION
from cooproute.cli.summary import as_flags, verdict_summary
from cooproute.families.inputs import Provenance, provenance_of, read_solution
from cooproute.families.record import FamilyRecord
from cooproute.families.registry import all_families
from cooproute.model.errors import InputError
from cooproute.model.numbers import plain
from cooproute.model.solution import route_document
from cooproute.run.earlier_readings import checked, read_for_checking

_log = logging.getLogger("cooproute")


def run_checker(file: Path, solution: Path, asked: dict[str, Any], *, as_json: bool) -> None:
    family = _family(provenance := provenance_of(solution), asked)
    if foreign := _foreign(family, asked):
        raise InputError(
            f"{as_flags(foreign)} does not apply to {solution}, a {family.name} solution"
        )
    flag = next((name for name in family.check_flags if asked.pop(name, False)), None)
    for name, value in provenance.options.items():
        if name in family.options.declared() and name not in asked:
            _log.warning("checking with %s, as %s records", as_flags({name: value}), solution)
            asked[name] = value
    problem = read_for_checking(family, file, asked, solution)
    if flag:
        verdict = family.load("api", flag)(problem, solution)
    else:
        verdict = checked(problem, read_solution(problem, solution))
    if as_json:
        cost = plain(verdict.cost) if math.isfinite(verdict.cost) else None
        answer: dict[str, Any] = {"feasible": bool(verdict), "cost": cost, "faults": verdict.faults}
        if (flag or problem._rules) and verdict:
            answer["routes"] = [route_document(route) for route in verdict.routes]
        print(json.dumps({**answer, **verdict.details, "options": problem._options}))
    else:
        print(verdict_summary(problem, verdict))
    for fault in verdict.faults:
        _log.error("%s: %s", solution, fault)
    if not verdict:
        raise typer.Exit(NO_SOLUTION)


def _family(provenance: Provenance, asked: dict[str, Any]) -> FamilyRecord:
    """Take the family that the solution names. Failing that, take one that has these options."""
    if provenance.family and not provenance.is_guess:
        return provenance.family
    families = [*filter(None, [provenance.family]), *all_families()]
    flags = {name for family in families for name in family.check_flags}
    fitting = (family for family in families if _foreign(family, asked).keys() <= flags)
    return next(fitting, families[0])


def _foreign(family: FamilyRecord, asked: dict[str, Any]) -> dict[str, Any]:
    known = {*family.options.declared(), *family.check_flags}
    return {name: value for name, value in asked.items() if name not in known}
