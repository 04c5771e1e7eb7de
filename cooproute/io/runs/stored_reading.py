"""Finds the version of the reading rules with which a run was made."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

from cooproute.io.runs.out_folder import RECORD, SOLUTION
from cooproute.model.solution import READING

_MARKS_OF_A_RUN = {"problem", "stopped_by", "seed", "found_by", "options"}


def reading_of(stored: object, *, resuming: bool = False) -> int:
    """`stored` is a solution, its file or a run's folder. What is no run counts as today's."""
    if isinstance(stored, str | os.PathLike):
        path = Path(stored)
        if resuming and (path / RECORD).exists():
            from cooproute.io.runs.run_record import recorded_reading

            return recorded_reading(path / RECORD)
        if path.name in ("solution.sol", "solution.vrph"):  # these say nothing of their run
            path = path.parent
        try:
            stored = json.loads((path / SOLUTION if path.is_dir() else path).read_bytes())
        except (OSError, ValueError, RecursionError):
            return READING
    if not (isinstance(stored, Mapping) and stored.keys() >= _MARKS_OF_A_RUN):
        return READING
    if "reading" in stored:
        return 2 if stored["reading"] == 2 else READING
    routes = routes if isinstance(routes := stored.get("routes"), list) else []
    return READING if any(isinstance(r, Mapping) and "schedule" in r for r in routes) else 1
