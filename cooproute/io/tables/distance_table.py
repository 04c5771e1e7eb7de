"""Reads the distances between stops, from a square matrix with ids or from a list of pairs."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cooproute.io.files.source import Source
from cooproute.io.files.table import Decimals, Table
from cooproute.io.files.text import Line, excerpt
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.numbers import counted
from cooproute.model.street_fields import match_fields
from cooproute.model.written.headers import header, match_rules
from cooproute.model.written.units import METRES, MINUTES, minutes_in

MAX_CELLS = 25_000_000

_VALUE_NAMES = {
    "distance": ("distance", "length", *METRES),
    "duration": ("duration", "time", "traveltime", "drivingtime", "minutes", "seconds", "cost"),
}

_log = logging.getLogger("cooproute")


def read_distances(path: Path, ids: Sequence[str]) -> Floats:
    return read_matrix(path, ids)[0]


def read_durations(path: Path, ids: Sequence[str]) -> Floats:
    """Give the driving times, which become minutes if the table names their unit."""
    return read_matrix(path, ids, "duration")[0]


def read_matrix(path: Path, ids: Sequence[str], noun: str = "distance") -> tuple[Floats, str]:
    """Give the matrix, and the unit in its first cell or in its column's name, if there is one.

    If no pair is given in both directions, it is symmetric.
    """
    if len(ids) ** 2 > MAX_CELLS:
        raise InputError(f"{path}: {len(ids)} stops are more than the limit of 5000 for a matrix")
    source, index = Source(path), {name: number for number, name in enumerate(ids)}
    matrix = np.full((len(ids), len(ids)), np.nan)
    if table := source.table(lambda cells: bool(_pair_columns(cells, noun)), MAX_CELLS):
        titles = _pair_columns(table.columns, noun)
        entries = _Entries(matrix, noun, titles[2])
        unknown = _fill_from_pairs(table, titles, index, entries)
    elif table := source.table(lambda cells: _names_stops(cells, index), MAX_CELLS):
        entries = _Entries(matrix, noun, table.columns[0])
        unknown = _fill_from_square(table, index, entries)
    else:
        raise InputError(
            f"{path}: expected the stops' ids in the first row and in the first column, "
            f"or the columns from, to and {noun.replace('distance', 'cost')}"
        )
    if unknown:
        _log.warning("%s: left out %s that no stop has", path, counted(len(unknown), "id"))
    np.fill_diagonal(matrix, 0)
    given = ~np.isnan(matrix)
    if np.count_nonzero(given & given.T) == len(ids):
        matrix = np.where(given, matrix, matrix.T)
    for a, b in np.argwhere(np.isnan(matrix))[:1].tolist():
        raise InputError(
            f"{path}: there is no {noun} from {excerpt(ids[a])} to {excerpt(ids[b])}; "
            "give one, or inf to forbid that leg"
        )
    return matrix, entries.unit


class _Entries:
    def __init__(self, matrix: Floats, noun: str, title: str) -> None:
        self._matrix, self._what, self._are_times = matrix, f"a {noun}", noun == "duration"
        self.unit = header(title).unit or header(title).name
        self._in_a_minute = 1 / MINUTES.get(self.unit, 1) if self._are_times else 1

    def add(self, a: int, b: int, line: Line, cell: str, decimals: Decimals) -> None:
        if a == b or not cell:
            return
        is_written = self._are_times and not cell.replace(".", "").isdigit()
        if (value := minutes_in(cell) if is_written else None) is None:
            value = decimals.value(line, cell, self._what, least=0, inf=True) / self._in_a_minute
        if (known := self._matrix[a, b]) == known and known != value:
            raise line.error(f"{self._what} is {cell} here, but {known:g} earlier")
        self._matrix[a, b] = value


def _pair_columns(cells: list[str], noun: str) -> list[str]:
    """Give the titles of the two ends and of the value, if there are all three."""
    found = match_fields(cells)
    if not found.keys() >= {"origin", "destination"}:
        return []
    own = match_rules(cells, _VALUE_NAMES).get(noun)
    value = found.get("cost") if noun == "distance" else None
    value = value or (own and own.title)
    return [found["origin"], found["destination"], value] if value else []


def _names_stops(cells: list[str], index: dict[str, int]) -> bool:
    return len(index.keys() & cells[1:]) > len(index) / 2


def _fill_from_pairs(
    table: Table, titles: list[str], index: dict[str, int], entries: _Entries
) -> set[str]:
    table.refuse_twin_columns()
    a, b, cost = map(table.columns.index, titles)
    decimals = Decimals(table, table.cells_in([cost]))
    for line, cells in table.rows:
        if cells[a] in index and cells[b] in index:
            entries.add(index[cells[a]], index[cells[b]], line, cells[cost], decimals)
    return {*table.cells_in([a, b])} - index.keys()


def _fill_from_square(table: Table, index: dict[str, int], entries: _Entries) -> set[str]:
    decimals = Decimals(table, (cell for _, cells in table.rows for cell in cells[1:]))
    columns = [(i, index[name]) for i, name in enumerate(table.columns) if i and name in index]
    for line, cells in table.rows:
        for place, column in columns if cells[0] in index else ():
            entries.add(index[cells[0]], column, line, cells[place], decimals)
    return {*table.columns[1:], *(cells[0] for _, cells in table.rows)} - {"", *index}
