"""Reads the answers of OSRM's table service and of Valhalla's matrix service."""

import logging
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from cooproute.io.files.source import Source
from cooproute.io.files.text import excerpt
from cooproute.io.reading import SUMMARY
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.geography import Geography
from cooproute.model.numbers import LARGEST, counted, listed
from cooproute.model.written.units import METRES

# Metres between a stop and the router's place for it. Beyond the first, no other may fit better.
NEAR, FAR = 50.0, 500.0

_FLAGS = {"distances": "--matrix", "durations": "--durations"}
_log = logging.getLogger("cooproute")


def is_router_matrix(source: Source) -> bool:
    return bool(re.match(r'\s*\{\s*["}]', source.text))


def read_router_matrix(
    source: Source, ids: Sequence[str], noun: str, geography: Geography | None
) -> tuple[Floats, str]:
    """Give metres or minutes, and that unit. The answer's places are the table's rows, in order."""
    answer, key = source.json, f"{noun}s"
    with prefix_errors(source.path):
        tables, metres = _tables(answer)
        if key not in tables and noun == "duration":
            raise InputError("it has no durations; ask the router for them")
        if key not in tables:
            _log.warning(
                "%s: it has no distances, so the costs are its durations in seconds; "
                "for metres, ask OSRM for annotations=distance",
                source.path,
            )
        matrix = _square(tables.get(key, tables.get("durations")), len(ids))
        _check_places(source, ids, geography)
    if isinstance(guessed := answer.get("fallback_speed_cells"), list) and guessed:
        count = counted(len(guessed), "leg")
        _log.warning(
            "%s: for %s the router found no road, and took a straight line", source.path, count
        )
    used = "durations" if key not in tables else key
    idle = "".join(
        f"; its {other} are read only as {_FLAGS[other]}" for other in tables.keys() - {used}
    )
    _log.log(SUMMARY, "%s: read the %s%s", source.path.name, used, idle)
    if noun == "duration":
        return matrix / 60, "min"
    return ((matrix * metres).round(6), "m") if key in tables else (matrix, "")


def _tables(answer: dict[str, Any]) -> tuple[dict[str, Any], float]:
    """Give the distances and the durations that there are, and the metres in a unit."""
    if "error" in answer or answer.get("code", "Ok") != "Ok":
        cause = answer.get("message") or answer.get("error") or answer["code"]
        raise InputError(f"the router answered with an error: {excerpt(str(cause))}")
    tables, unit = answer, answer.get("units", "m")
    if "sources_to_targets" in answer:
        tables, unit = answer["sources_to_targets"], answer.get("units", "km")
    if isinstance(tables, list):  # Valhalla's verbose form
        try:
            names = {"distances": "distance", "durations": "time"}
            tables = {key: [[leg[n] for leg in row] for row in tables] for key, n in names.items()}
        except (KeyError, TypeError):
            raise InputError("each of sources_to_targets needs a distance and a time") from None
    tables = tables if isinstance(tables, dict) else {}
    if not (found := {key: tables[key] for key in ("distances", "durations") if tables.get(key)}):
        raise InputError("expected OSRM's distances or durations, or Valhalla's sources_to_targets")
    if str(unit) not in METRES:
        raise InputError(f"its unit, {excerpt(str(unit))}, is unknown")
    return found, METRES[unit]


def _square(rows: Any, size: int) -> Floats:
    try:
        matrix = np.array(rows, np.float64)  # null becomes NaN
    except (TypeError, ValueError, OverflowError):
        matrix = np.zeros(0)
    if matrix.ndim != 2:
        raise InputError("its matrix must be rows of numbers, all of one length")
    if matrix.shape != (size, size):
        raise InputError(
            f"its matrix is {len(matrix)} by {matrix.shape[1]}, but there are {size} stops with "
            "the depot; ask the router for all rows of the table, in their order"
        )
    np.fill_diagonal(matrix, 0)
    matrix[(matrix < 0) & (matrix > -1)] = 0  # OSRM's rounding, between stops at one place
    if ((matrix < 0) | (np.isfinite(matrix) & (matrix > LARGEST))).any():
        raise InputError(f"its matrix must lie between 0 and {LARGEST:g}")
    return np.where(np.isnan(matrix), np.inf, matrix)


def _check_places(source: Source, ids: Sequence[str], geography: Geography | None) -> None:
    """The answer has no ids, but its positions show whether it is for these stops."""
    answer = source.json
    sources = _positions(answer.get("sources"), len(ids))
    targets = _positions(answer.get("destinations", answer.get("targets")), len(ids))
    if sources is None:
        return
    if targets is not None and np.abs(sources - targets).max() > 0.005:
        raise InputError("its sources and its destinations are not the same places in one order")
    if geography and geography.on_globe:
        own = geography.plane([geography.points[name] for name in ids])
        taken = geography.plane(sources)
        gaps = np.hypot(*(own - taken).T).tolist()

        def is_odd(row: int) -> bool:
            nearest = np.hypot(*(own - taken[row]).T).min()
            return bool(gaps[row] > min(FAR, NEAR + 10 * nearest))

        rows = (row for row, gap in enumerate(gaps) if gap > NEAR and is_odd(row))
        if far := [f"{ids[row]} ({gaps[row]:.0f} m)" for row in rows]:
            _log.warning(
                "%s: its places are far from these stops; is it in the table's order? %s",
                source.path,
                listed(far),
            )


def _positions(places: Any, size: int) -> Floats | None:
    try:
        places = places[0] if len(places) == 1 and isinstance(places[0], list) else places
        points = np.array([p.get("location") or (p["lon"], p["lat"]) for p in places], np.float64)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        return None
    return points if points.shape == (size, 2) and np.isfinite(points).all() else None
