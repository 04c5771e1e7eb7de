"""Prints what an inspection has found, and draws it."""

import json
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from cooproute.cli.summary import headline, table
from cooproute.io.files.text import bare_name
from cooproute.io.maps.halting import FAR
from cooproute.io.runs.out_folder import PLOT_FORMATS
from cooproute.model.errors import InputError
from cooproute.model.numbers import counted, listed
from cooproute.model.problem import distance_rule
from cooproute.report.inspection_plot import draw_inspection
from cooproute.run.inspection import Inspection, inspect_file

MAX_NAMED = 20

_log = logging.getLogger("cooproute")


def run_inspection(
    file: Path, command: str | None, options: dict[str, Any], out: Path | None, *, as_json: bool
) -> None:
    found = inspect_file(file, command, options)
    if as_json or not _share_a_screen():
        for doubt in found.doubts:
            _log.warning("%s", doubt)
    picture = _drawn(found, out or Path("runs", bare_name(file)))
    if as_json:
        print(json.dumps(found.document() | {"picture": picture and str(picture)}))
        return
    rows = {"problem": headline(found.problem), "read for": f"cooproute {found.family.command}"}
    rows |= {"depot": listed(found.depots), "distances": distance_rule(found.problem)}
    if streets := found.street_names():
        rows["unreachable"] = f"{counted(len(streets), 'street')}: {listed(streets, MAX_NAMED)}"
    if stops := found.lost_stops:
        rows["cut off"] = f"{counted(len(stops), 'stop')}: {listed(stops, MAX_NAMED)}"
    rows["solvable"] = (
        f"no: {found.impossible}" if found.impossible else "nothing speaks against it"
    )
    rows |= {"picture": str(picture)} if picture else {}
    parts = {
        "as read": found.summary,
        "doubts": found.doubts or ["none"],
        "from the street": _gaps(found),
    }
    print(
        table(rows, *("\n  ".join([f"{name}:", *lines]) for name, lines in parts.items() if lines))
    )


def _gaps(found: Inspection) -> list[str]:
    """List every stop that is far from its street, and the farthest of the others."""
    geography, gaps = found.geography, sorted(found.gaps.items(), key=lambda pair: -pair[1])
    unit = " m" if geography and geography.on_globe else ""
    count = max(MAX_NAMED, sum(gap > FAR for _, gap in gaps) if unit else 0)
    lines = [f"{gap:8g}{unit}  {stop}" for stop, gap in gaps[:count]]
    return lines + [f"and {len(gaps) - count} nearer; --json lists all"] * (len(gaps) > count)


def _drawn(found: Inspection, out: Path) -> Path | None:
    if found.geography is None:
        return None
    path = out if out.suffix[1:].lower() in PLOT_FORMATS else out / "inspect.png"
    try:
        draw_inspection(found.sketch(), path)
    except InputError as error:  # the rest is of use all the same
        _log.warning("%s", error)
        return None
    return path


def _share_a_screen() -> bool:
    """Say whether a note on standard error would stand twice beside the report."""
    with suppress(OSError, ValueError):
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    return False
