"""Reads the distances between stops: a square matrix with ids, a list of pairs, or JSON."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cooproute.io.files.decimals import Decimals
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.io.tables.finding import accounted
from cooproute.io.tables.router_matrix import is_router_matrix, read_router_matrix
from cooproute.io.tables.schema import Schema
from cooproute.io.tables.vocabulary import COSTS, DURATIONS, ENDS
from cooproute.model.arrays import Floats, Indices
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.numbers import counted
from cooproute.model.street_fields import SYNONYMS, match_fields
from cooproute.model.written.headers import header, match_rules
from cooproute.model.written.units import METRES, MINUTES, minutes_in

MAX_CELLS = 25_000_000

_VALUE_NAMES = {
    "distance": ("distance", "length", *METRES),
    "duration": ("duration", "time", "traveltime", "drivingtime", "minutes", "seconds", "cost"),
}

# What routers, and the programs that save their answers, write where they found no way.
_NULLS = ("null", "none", "nan", "na", "n/a", "#n/a", "<na>", "nil", "-", "\N{INFINITY}")
_PAIRS = Schema(
    {end: SYNONYMS[end] for end in ("origin", "destination")}
    | {"cost": ("cost",)}
    | {noun: (noun,) for noun in _VALUE_NAMES},
    {**ENDS, "distance": f"{COSTS['distance']} {COSTS['length']}", "duration": DURATIONS},
    with_units=_VALUE_NAMES,
)

_log = logging.getLogger("cooproute")


def read_distances(path: Path, ids: Sequence[str]) -> Floats:
    return read_matrix(path, ids)[0]


def read_durations(path: Path, ids: Sequence[str], geography: Geography | None = None) -> Floats:
    """Give the driving times, which become minutes if the table names their unit."""
    return read_matrix(path, ids, "duration", geography)[0]


def read_matrix(
    path: Path, ids: Sequence[str], noun: str = "distance", geography: Geography | None = None
) -> tuple[Floats, str]:
    """Give the matrix, and the unit in its first cell or in its column's name, if there is one.

    If no pair is given in both directions, it is symmetric.
    """
    if len(ids) ** 2 > MAX_CELLS:
        raise InputError(f"{path}: {len(ids)} stops are more than the limit of 5000 for a matrix")
    source, index = Source(path), {name: number for number, name in enumerate(ids)}
    if is_router_matrix(source):
        matrix, unit = read_router_matrix(source, ids, noun, geography)
        _note_nulls(path, ids, noun, np.argwhere(np.isinf(matrix)))
        return matrix, unit
    matrix = np.full((len(ids), len(ids)), np.nan)
    if table := source.table(lambda row: bool(_pair_columns(_PAIRS.titles(row), noun)), MAX_CELLS):
        table = accounted(replace(table, columns=_PAIRS.titles(table.columns)), _PAIRS)
        titles = _pair_columns(table.columns, noun)
        table.mark(dict(zip(("from", "to", noun), map(table.columns.index, titles), strict=True)))
        entries = _Entries(matrix, noun, titles[2])
        unknown = _fill_from_pairs(table, titles, index, entries)
    elif table := source.table(lambda cells: _names_stops(cells, index), MAX_CELLS):
        entries = _Entries(matrix, noun, table.columns[0])
        unknown = _fill_from_square(table, index, entries)
        for stop in _blank_islands(table, index, matrix):
            matrix[stop], matrix[:, stop] = np.inf, np.inf
            entries.nulls += [(stop, other) for other in range(len(ids)) if other != stop]
    else:
        raise InputError(
            f"{path}: expected the stops' ids in the first row and in the first column, "
            f"or the columns from, to and {noun.replace('distance', 'cost')}"
        )
    if unknown:
        _log.warning("%s: left out %s that no stop has", path, counted(len(unknown), "id"))
    _note_nulls(path, ids, noun, np.array(entries.nulls))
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


def _note_nulls(path: Path, ids: Sequence[str], noun: str, legs: Indices) -> None:
    if len(legs):
        first = " to ".join(excerpt(ids[node]) for node in legs[0])
        _log.warning(
            "%s: it has no %s for %s, such as from %s, so those are forbidden",
            *(path, noun, counted(len(legs), "leg"), first),
        )


class _Entries:
    def __init__(self, matrix: Floats, noun: str, title: str) -> None:
        self._matrix, self._what, self._are_times = matrix, f"a {noun}", noun == "duration"
        self.nulls: list[tuple[int, int]] = []
        self.unit = header(title).unit or header(title).name
        self._in_a_minute = 1 / MINUTES.get(self.unit, 1) if self._are_times else 1

    def add(self, a: int, b: int, line: Line, cell: str, decimals: Decimals) -> None:
        if a == b or not cell:
            return
        is_written = self._are_times and not cell.replace(".", "").isdigit()
        if not cell[0].isdigit() and cell.casefold() in _NULLS:
            value: float | None = math.inf
            self.nulls.append((a, b))
        else:
            value = minutes_in(cell) if is_written else None
        if value is None:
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


def _blank_islands(table: Table, index: dict[str, int], matrix: Floats) -> list[int]:
    """Find stops whose row and column are blank, as pandas saves nulls. One blank may be a slip."""
    is_blank, named = np.isnan(matrix), {*table.columns} & {cells[0] for _, cells in table.rows}
    is_island = np.asarray((is_blank & is_blank.T).all(axis=0))
    return [stop for name, stop in index.items() if name in named and is_island[stop]]


def _fill_from_square(table: Table, index: dict[str, int], entries: _Entries) -> set[str]:
    decimals = Decimals(table, (cell for _, cells in table.rows for cell in cells[1:]))
    columns = [(i, index[name]) for i, name in enumerate(table.columns) if i and name in index]
    for line, cells in table.rows:
        for place, column in columns if cells[0] in index else ():
            entries.add(index[cells[0]], column, line, cells[place], decimals)
    return {*table.columns[1:], *(cells[0] for _, cells in table.rows)} - {"", *index}
