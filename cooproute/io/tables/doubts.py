"""Notices what is probably wrong in a table, and names the rows."""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.io.tables.finding import GEOCODING, address_column
from cooproute.model.arrays import Floats, Mask
from cooproute.model.geography import EARTH_RADIUS, Geography
from cooproute.model.numbers import listed

# An outlier is this many times as far from the middle as any stop that is nearer.
JUMP, JUMP_ON_A_PLANE = 8, 50
NEAR, NEAR_FOR_A_DEPOT = 20_000, 150_000  # metres, within which nothing is an outlier
PROJECTED = 1e5
MAX_SHARE = 0.1  # more outliers, beyond two, are a second area


def refuse_unplaced(table: Table, ids: Sequence[str], axes: Mapping[str, int]) -> None:
    rows = [
        n for n, (_, cells) in enumerate(table.rows) if not all(cells[i] for i in axes.values())
    ]
    if rows:
        line, cells = table.rows[rows[0]]
        axis = next(axis for axis, index in axes.items() if not cells[index])
        names = listed([f"{excerpt(ids[n])} on {table.rows[n][0].label}" for n in rows])
        advice = f". {GEOCODING}" * (address_column(table.columns) is not None)
        raise line.error(f"the cell for {axis} is empty; these have no position: {names}{advice}")


def note_blanks(
    table: Table, index: int, is_due: Callable[[int], bool], name: Callable[[int], str]
) -> None:
    """Note the rows that are `due` to have an amount, and lack one although others have."""
    blank = [row for row, (_, cells) in enumerate(table.rows) if not cells[index]]
    if len(blank) < len(table.rows) and (rows := [*filter(is_due, blank)]):
        names = listed([f"{excerpt(name(row))} on {table.rows[row][0].label}" for row in rows])
        table.note(f"{excerpt(table.columns[index])} is blank, and taken as 0, for {names}")


def note_odd_positions(
    table: Table,
    ids: Sequence[str],
    lines: Sequence[Line],
    geography: Geography | None,
    depots: Collection[str],
) -> None:
    """Note stops at 0,0, stops far from all others, and those among them that seem swapped."""
    if geography is None or len(ids) < 2:
        return
    points, on_globe = np.array([geography.points[name] for name in ids]), geography.on_globe
    middle = np.quantile(points, 0.5, axis=0, method="lower")
    far = _distances(points, middle, on_globe=on_globe)
    # Small plane coordinates may be anywhere. Large ones are a map's, and like degrees.
    is_map = on_globe or np.abs(middle).max() > PROJECTED
    is_null = (np.abs(points).max(axis=1) == 0) & bool(is_map and np.abs(points).max() > 1)
    if_swapped = _distances(points[:, ::-1], middle, on_globe=on_globe)
    is_swapped = (if_swapped < far / JUMP) & (far > NEAR_FOR_A_DEPOT) & bool(is_map)
    notes: dict[str, list[str]] = {}
    for row in np.flatnonzero(_outliers(far, on_globe=on_globe) | is_null | is_swapped).tolist():
        cause = "far from the other stops"
        if is_null[row]:
            cause = "at 0,0, where failed geocoding puts a stop"
        elif if_swapped[row] < far[row] / JUMP:
            cause += f", as if {'lon and lat' if on_globe else 'x and y'} were swapped"
        elif ids[row] in depots and not (is_map and far[row] > NEAR_FOR_A_DEPOT):
            continue
        away = f"{far[row] / 1000:.0f} km" if on_globe else f"{far[row]:g}"
        notes.setdefault(cause, []).append(
            f"{excerpt(ids[row])} on {lines[row].label} ({away} away)"
        )
    for cause, names in notes.items():
        table.note(f"{cause}: {listed(names)}")


def _distances(points: Floats, middle: Floats, *, on_globe: bool) -> Floats:
    if not on_globe:
        return np.asarray(np.hypot(*(points - middle).T))
    (lons, lats), (lon, lat) = np.radians(points).T, np.radians(middle)
    east = np.cos(lats) * np.cos(lat) * np.sin((lons - lon) / 2) ** 2
    haversine = (np.sin((lats - lat) / 2) ** 2 + east).clip(0, 1)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine)))


def _outliers(far: Floats, *, on_globe: bool) -> Mask:
    ordered, most = np.sort(far), max(2, int(MAX_SHARE * len(far)))
    first = max(len(far) - most, len(far) // 2 + 1, 2)
    least = (
        JUMP * ordered[first - 1 : -1] if on_globe else JUMP_ON_A_PLANE * ordered[first - 1 : -1]
    )
    least = least.clip(min=NEAR) if on_globe else np.where(least > 0, least, np.inf)
    jumps = ordered[first:][ordered[first:] > least]
    return np.asarray(far >= jumps.min(initial=np.inf))
