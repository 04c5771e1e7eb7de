"""Reads a stop table, which has one place to serve in each row."""

import logging
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from cooproute.io.files.source import Source
from cooproute.io.files.table import Decimals, Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.places import PLACE_NAMES, Places, axes_among
from cooproute.io.tables.days import DAY_NAMES
from cooproute.model.arrays import Floats
from cooproute.model.geography import Geography
from cooproute.model.nodes import MAX_NODES
from cooproute.model.street_fields import bare

STOP_NAMES = {
    "id": ("id", "stop", "stopid", "customer", "customerid", "node", "nodeid", "name"),
    "name": ("name", "address", "label"),
    "demand": ("demand", "load", "quantity"),
    "service_time": ("servicetime", "service"),
    **{field: PLACE_NAMES[field] for field in ("x", "y", "lon", "lat")},
}
_SUMS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


@dataclass(frozen=True, kw_only=True)
class Stops:
    path: Path
    lines: list[Line]
    ids: list[str]
    labels: dict[str, str]
    demands: Floats
    service_times: Floats
    geography: Geography | None


def find_stop_table(source: Source, *, placed: bool) -> Stops | None:
    table = table_of_stops(source, placed=placed)
    return None if table is None else read_stops(table)


def table_of_stops(source: Source, *, placed: bool) -> Table | None:
    """Find a stop table, if there is one. It needs coordinates only if `placed` is set."""

    def is_header(cells: list[str]) -> bool:
        found = find_columns(cells, STOP_NAMES)
        return bool(axes_among(found)) or ("id" in found and not placed)

    return source.table(is_header, MAX_NODES)


def read_stops(table: Table, taken: Collection[int] = ()) -> Stops:
    """Read a stop table, but for the columns that another reader has `taken`."""
    columns, places = checked_columns(table, STOP_NAMES, taken), Places()
    numeric = [index for field, index in columns.items() if field not in ("id", "name")]
    axes = axes_among(columns)
    decimals = Decimals(table, table.cells_in(numeric))
    lines: dict[str, Line] = {}
    for number, (line, cells) in enumerate(table.rows, 1):
        name = cells[columns["id"]] if "id" in columns else str(number)
        for field in ("id", *axes):
            if field in columns and not cells[columns[field]]:
                raise line.error(f"the cell for {field} is empty")
        if lines.setdefault(name, line) is not line:
            daily = find_columns(table.columns, {"day": DAY_NAMES})
            hint = "; for visits on several days, use `cooproute consistent`" * bool(daily)
            raise line.error(f"the id {excerpt(name)} is on line {lines[name].number} too{hint}")
        for axis in axes:
            places.add(line, name, axis, cells[columns[axis]], decimals)

    def amounts(field: str) -> Floats:
        words = (
            (line, cells[columns[field]] if field in columns else "") for line, cells in table.rows
        )
        return np.array(
            [decimals.value(n, w, field, least=0, inf=False) if w else 0.0 for n, w in words]
        )

    refuse_sums(*[*lines.items()][-1])
    named = "name" in columns and columns["name"] != columns.get("id")
    names = [cells[columns["name"]] if named else "" for _, cells in table.rows]
    return Stops(
        path=table.heading.path,
        lines=list(lines.values()),
        ids=list(lines),
        labels={stop: name for stop, name in zip(lines, names, strict=True) if name},
        demands=amounts("demand"),
        service_times=amounts("service_time"),
        geography=places.geography(),
    )


def refuse_sums(last: str, line: Line) -> None:
    if bare(last).rstrip(":") in _SUMS:
        raise line.error(f"{excerpt(last)} looks like a row of sums; delete it, or rename it")


def checked_columns(
    table: Table, fields: Mapping[str, Sequence[str]], taken: Collection[int] = ()
) -> dict[str, int]:
    """Find the fields' columns in a table that must have rows, and warn of any others."""
    table.refuse_twin_columns()
    if not table.rows:
        raise table.heading.error("the table has no rows")
    columns = find_columns(table.columns, fields)
    note_unused(table, columns | {str(index): index for index in taken}, fields)
    return {field: index for field, index in columns.items() if index not in taken}


def note_unused(table: Table, columns: dict[str, int], fields: Mapping[str, Sequence[str]]) -> None:
    """Warn of each column that has content but no effect."""
    known = [name for names in fields.values() for name in names]
    for index, name in enumerate(table.columns):
        if index not in columns.values() and any(table.cells_in([index])):
            close = {*get_close_matches(bare(name), known, 1, 0.8)} - {*map(bare, table.columns)}
            logging.getLogger("cooproute").warning(
                "%s: the column %s has no effect%s",
                table.heading.path,
                excerpt(name or f"number {index + 1}"),
                "".join(f"; did you mean {word}?" for word in close),
            )
