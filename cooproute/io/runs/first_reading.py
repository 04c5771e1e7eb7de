"""Keeps the meaning of runs that were stored before tables' columns could hold rules.

Such a run does not record a `reading`. It is checked and resumed as with `--plain-tables`.
"""

import json
import logging
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cooproute.io.runs.out_folder import RECORD, SOLUTION
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem, fingerprint


def as_stored(problem: Problem, stored: object, *, resuming: bool = False) -> Problem:
    """Give the problem that a solution or a run's folder was made for."""
    if problem._read_plain and _is_of_first_reading(stored, resuming=resuming):
        with suppress(InputError):
            if fingerprint(plain := problem._read_plain()) != fingerprint(problem):
                return _noted(plain)
    return problem


def read_as_stored(
    read: Callable[..., Problem], options: Mapping[str, Any], stored: Path | None, *, resuming: bool
) -> Problem:
    """Read the problem for a stored run, even if a column that had no effect is now refused."""
    try:
        problem = read(**options)
    except InputError as error:
        if not _is_of_first_reading(stored, resuming=resuming):
            raise
        try:
            return _noted(read(**{**options, "plain_tables": True}))
        except (InputError, KeyError):  # other families do not have the option
            raise error from None
    return as_stored(problem, stored, resuming=resuming)


def _noted(problem: Problem) -> Problem:
    logging.getLogger("cooproute").warning(
        "the stored run is from a cooproute that read no rules from tables, so --plain-tables "
        "holds for it; solve afresh to apply the rules"
    )
    return problem


def _is_of_first_reading(stored: object, *, resuming: bool) -> bool:
    if isinstance(stored, str | os.PathLike):
        path = Path(stored)
        if resuming and (path / RECORD).exists():
            from cooproute.io.runs.run_record import records_a_reading

            return not records_a_reading(path / RECORD)
        if path.name in ("solution.sol", "solution.vrph"):  # these say nothing of their run
            path = path.parent
        try:
            stored = json.loads((path / SOLUTION if path.is_dir() else path).read_bytes())
        except (OSError, ValueError, RecursionError):
            return False
    # Routes made elsewhere have no `reading` either, but they lack the marks of a run.
    return (
        isinstance(stored, Mapping)
        and stored.keys() >= {"problem", "stopped_by", "seed", "found_by", "options"}
        and "reading" not in stored
        and not any(isinstance(r, Mapping) and "schedule" in r for r in _routes(stored))
    )


def _routes(document: Mapping[str, Any]) -> list[object]:
    return routes if isinstance(routes := document.get("routes"), list) else []
