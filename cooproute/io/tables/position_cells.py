"""Reads positions as people write them: in one cell, in WKT, or in degrees and minutes."""

import re
from dataclasses import replace
from statistics import median_low

import numpy as np

from cooproute.io.files.angles import DECIMAL, MAX_LENGTH, UNSIGNED, degrees_in
from cooproute.io.files.decimals import LATITUDES, LONGITUDES
from cooproute.io.files.table import Table
from cooproute.io.files.text import excerpt
from cooproute.io.geodesy import to_globe
from cooproute.io.tables.schema import folded
from cooproute.model.street_fields import Title, bare

_POINT = re.compile(
    r"(?:SRID=(\d+);)? ?(?:MULTI)?POINT ?Z?M? ?\( ?\(? ?(\S+) +([^\s)]+)[^()]*\)? ?\)",
    re.IGNORECASE,
)


def with_position_columns(table: Table) -> Table:
    """Split a column of whole positions into two, unless it holds something else."""
    index = next((i for i, title in enumerate(table.columns) if bare(title) == "position"), None)
    names = {*map(bare, table.columns)}
    is_placed = names >= {"x", "y"} or not (
        names.isdisjoint(LATITUDES) or names.isdisjoint(LONGITUDES)
    )
    if index is None or is_placed or not isinstance(title := table.columns[index], Title):
        return table
    pairs = [_halves(cells[index]) for _, cells in table.rows]
    if 2 * sum(map(bool, pairs)) <= sum(map(bool, table.cells_in([index]))):
        return table
    for (line, cells), pair in zip(table.rows, pairs, strict=True):
        if cells[index] and not pair:
            raise line.error(f"{title} is {excerpt(cells[index])}, which is no position")
    points = (_POINT.fullmatch(cell[:MAX_LENGTH]) for cell in table.cells_in([index]))
    wkt = [point[1] for point in points if point]  # their coordinate systems
    axes = _axes(table, title, [pair for pair in pairs if pair], is_wkt=bool(wkt))
    if systems := {*wkt} - {None, "0", "4326"}:
        if len({*wkt}) > 1 or len(wkt) < sum(map(bool, pairs)):
            raise table.heading.error(f"{excerpt(title)} has several coordinate systems")
        axes, pairs = ("lon", "lat"), _converted(table, pairs, f"EPSG:{systems.pop()}")
    rows = []
    for (line, cells), pair in zip(table.rows, pairs, strict=True):
        a, b = pair or ("", "")
        if re.search("[NS]" if axes[0] == "lon" else "[EW]", a):
            a, b = b, a
        # The degree sign keeps these cells from deciding the decimal mark of the table's own.
        sign = "\N{DEGREE SIGN}" * (axes[0] != "x")
        rows.append(
            (line, [*cells, *(c + sign * bool(re.fullmatch(f"-?{UNSIGNED}", c)) for c in (a, b))])
        )
    title.use = " and ".join(axes)
    return replace(table, columns=[*table.columns, *axes], rows=rows)


def _halves(cell: str) -> tuple[str, str] | None:
    if len(cell) > MAX_LENGTH:
        return None
    if found := _POINT.fullmatch(cell):
        return (found[2], found[3]) if all(map(DECIMAL.fullmatch, found.group(2, 3))) else None
    text = " ".join(cell.strip("()[] ").split())
    for between in (" ?[;/|] ?", ", ", "(?<=[NSEW]),? ?(?=.)", ",? ?(?=[NSEW].)", " ", ","):
        halves = [half for half in re.split(between, text) if half]
        if between == "," and len(halves) == 4:  # decimal commas
            halves = [",".join(halves[:2]), ",".join(halves[2:])]
        if len(halves) == 2 and all(_size(half) is not None for half in halves):
            # A lone 15,62 is one number.
            return None if re.fullmatch(r"-?\d+,\d{3,}", text) else (halves[0], halves[1])
    return None


def _size(text: str) -> float | None:
    sizes = (degrees_in(text, axis) for axis in ("lon", "lat"))
    return next((abs(size) for size in sizes if size is not None), None)


def _axes(
    table: Table, title: str, pairs: list[tuple[str, str]], *, is_wkt: bool
) -> tuple[str, str]:
    """Tell the order by the header, the letters or the sizes. Web maps put the latitude first."""
    word, cells = folded(str(title)), "".join(half for pair in pairs for half in pair)
    # Medians, so that one mistyped cell is refused and does not change how the others are read.
    first, second = (median_low(_size(pair[side]) or 0.0 for pair in pairs) for side in (0, 1))
    if not is_wkt and (stated := re.search("(lat).*(lon|lng)|(lon|lng).*lat", word)):
        return ("lat", "lon") if stated[1] else ("lon", "lat")
    if re.search("[NS]", cells):
        return "lon", "lat"
    is_whole = not re.search("[.,\N{DEGREE SIGN}]", cells)
    if "xy" in word or is_whole or max(first, second) > 180 or min(first, second) > 90:
        return "x", "y"
    if is_wkt or first > 90:
        return "lon", "lat"
    if second <= 90:
        table.note(
            f"{excerpt(title)} is read as latitude, longitude; for the other order, name it lon_lat"
        )
    return "lat", "lon"


def _converted(
    table: Table, pairs: list[tuple[str, str] | None], system: str
) -> list[tuple[str, str] | None]:
    given = np.array([[n.replace(",", ".") for n in pair] for pair in pairs if pair], np.float64)
    points = to_globe(table.heading.path, system)(given).tolist()
    texts = ((f"{lon:.9f}", f"{lat:.9f}") for lon, lat in points)
    return [pair and next(texts) for pair in pairs]
