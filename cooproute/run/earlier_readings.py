"""Keeps the runs usable that were stored when input was read by other rules.

In reading 1, tables had no rules, so its runs are checked and resumed as with `--plain-tables`.
Reading 3 corrected how tables and maps are read. An earlier run is checked against the problem that
it solved, and is resumed on the corrected one.
"""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from cooproute.families.inputs import AnySolution, as_solution
from cooproute.families.record import FamilyRecord
from cooproute.families.registry import check_solution, family_of, output_of
from cooproute.io.runs.stored_reading import reading_of
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem, fingerprint
from cooproute.model.solution import READING, Route, Solution, Verdict
from cooproute.run.held_notes import held_notes
from cooproute.run.retracing import retraced

_CHECKED = "the run was stored by an earlier cooproute, and is checked on the input as that read it"
AS_READ_NOW = "faults_as_read_now"
_OPTIONS_OF_READING_3 = ("columns", "layer", "oneway_codes", "tolerance", "max_snap")
_log = logging.getLogger("cooproute")


def read_for_resuming(
    family: FamilyRecord, path: Path, options: Mapping[str, Any], folder: Path | None
) -> Problem:
    return _read(family, path, options, reading_of(folder, resuming=True))


def for_resuming(problem: Problem, folder: object) -> Problem:
    return _without_rules(problem, reading_of(folder, resuming=True))


def read_for_checking(
    family: FamilyRecord, path: Path, options: Mapping[str, Any], solution: Path
) -> Problem:
    try:
        problem = _read(family, path, options, reading := reading_of(solution))
    except InputError as error:
        if (earlier := _read_earlier(family, path, options, reading)) is None:
            raise
        _log.warning("%s. It is now refused: %s", _CHECKED, error)
        return earlier
    return _as_solved(problem, solution, reading)


def for_checking(problem: Problem, solution: AnySolution) -> Problem:
    reading = reading_of(solution)
    return _as_solved(_without_rules(problem, reading), solution, reading)


def checked(problem: Problem, solution: Solution) -> Verdict:
    """Give the checker's verdict, with any faults that today's reading would add to it."""
    verdict = check_solution(problem, solution)
    more = {name: faults for name, faults in problem._facts.items() if name == AS_READ_NOW}
    return replace(verdict, details={**verdict.details, **more}) if more else verdict


def as_read_earlier(problem: Problem, reading: int) -> Problem | None:
    """Give the problem that a run of this reading solved, if that is another one."""
    if problem._path is None:
        return None
    earlier = _read_earlier(family_of(problem), problem._path, problem._options, reading)
    return earlier if earlier and fingerprint(earlier) != fingerprint(problem) else None


def carried_over(
    earlier: Problem, problem: Problem, solution: Solution
) -> tuple[tuple[Route, ...], tuple[str, ...]]:
    """Give an earlier problem's routes as the corrected one names them, and their faults there."""
    routes = retraced(output_of(earlier).network, output_of(problem).network, solution.routes)
    return routes, check_solution(problem, Solution(routes=routes, cycles=None)).faults


def _as_solved(problem: Problem, solution: AnySolution, reading: int) -> Problem:
    if (earlier := as_read_earlier(problem, reading)) is None:
        return problem
    _, faults = carried_over(earlier, problem, as_solution(earlier, solution))
    verdict = f"not feasible: {'; '.join(faults[:3])}. Solve afresh" if faults else "feasible too"
    earlier._facts = {AS_READ_NOW: [*faults]}
    _log.warning("%s. As the input is read now, the routes are %s", _CHECKED, verdict)
    return earlier


def _read(family: FamilyRecord, path: Path, options: Mapping[str, Any], reading: int) -> Problem:
    """Read the problem, even if a column that had no effect in reading 1 is now refused."""
    try:
        problem: Problem = family.read_with(path, options)
    except InputError as error:
        if (plain := _plain(family, options, reading)) == options:
            raise
        try:
            return _noted(family.read_with(path, plain))
        except InputError:
            raise error from None
    return _without_rules(problem, reading)


def _without_rules(problem: Problem, reading: int) -> Problem:
    family = family_of(problem)
    if problem._path and (options := _plain(family, problem._options, reading)) != problem._options:
        with suppress(InputError):
            with held_notes():
                plain = family.read_with(problem._path, options)
            if fingerprint(plain) != fingerprint(problem):
                return _noted(plain)
    return problem


def _plain(family: FamilyRecord, options: Mapping[str, Any], reading: int) -> Mapping[str, Any]:
    is_due = reading == 1 and "plain_tables" in family.options.declared()
    return {**options, "plain_tables": True} if is_due else options


def _read_earlier(
    family: FamilyRecord, path: Path, options: Mapping[str, Any], reading: int
) -> Problem | None:
    if reading < READING and options.keys().isdisjoint(_OPTIONS_OF_READING_3):
        with suppress(InputError), held_notes():
            problem: Problem = family.read_with(
                path, _plain(family, options, reading), earlier=True
            )
            return problem
    return None


def _noted(problem: Problem) -> Problem:
    _log.warning(
        "the stored run is from a cooproute that read no rules from tables, so --plain-tables "
        "holds for it; solve afresh to apply the rules"
    )
    return problem
