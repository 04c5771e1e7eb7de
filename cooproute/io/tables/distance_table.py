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

MAX_CELLS = 25_000_000

_log = logging.getLogger("cooproute")


def read_distances(path: Path, ids: Sequence[str]) -> Floats:
    """Give the distance matrix. If no pair is given in both directions, it is symmetric."""
    if len(ids) ** 2 > MAX_CELLS:
        raise InputError(f"{path}: {len(ids)} stops are more than the limit of 5000 for --matrix")
    source, index = Source(path), {name: number for number, name in enumerate(ids)}
    matrix, fields = np.full((len(ids), len(ids)), np.nan), {"origin", "destination", "cost"}
    if table := source.table(lambda cells: match_fields(cells).keys() >= fields, MAX_CELLS):
        unknown = _fill_from_pairs(table, index, matrix)
    elif table := source.table(lambda cells: _names_stops(cells, index), MAX_CELLS):
        unknown = _fill_from_square(table, index, matrix)
    else:
        raise InputError(
            f"{path}: expected the stops' ids in the first row and in the first column, "
            "or the columns from, to and cost"
        )
    if unknown:
        _log.warning("%s: left out %s that no stop has", path, counted(len(unknown), "id"))
    np.fill_diagonal(matrix, 0)
    given = ~np.isnan(matrix)
    if np.count_nonzero(given & given.T) == len(ids):
        matrix = np.where(given, matrix, matrix.T)
    for a, b in np.argwhere(np.isnan(matrix))[:1].tolist():
        raise InputError(
            f"{path}: there is no distance from {excerpt(ids[a])} to {excerpt(ids[b])}; "
            "give one, or inf to forbid that leg"
        )
    return matrix


def _names_stops(cells: list[str], index: dict[str, int]) -> bool:
    return len(index.keys() & cells[1:]) > len(index) / 2


def _fill_from_pairs(table: Table, index: dict[str, int], matrix: Floats) -> set[str]:
    table.refuse_twin_columns()
    names = match_fields(table.columns)
    a, b, cost = (table.columns.index(names[f]) for f in ("origin", "destination", "cost"))
    decimals = Decimals(table, table.cells_in([cost]))
    for line, cells in table.rows:
        if cells[a] in index and cells[b] in index:
            _enter(matrix, index[cells[a]], index[cells[b]], line, cells[cost], decimals)
    return {*table.cells_in([a, b])} - index.keys()


def _fill_from_square(table: Table, index: dict[str, int], matrix: Floats) -> set[str]:
    decimals = Decimals(table, (cell for _, cells in table.rows for cell in cells[1:]))
    columns = [(i, index[name]) for i, name in enumerate(table.columns) if i and name in index]
    for line, cells in table.rows:
        for place, column in columns if cells[0] in index else ():
            _enter(matrix, index[cells[0]], column, line, cells[place], decimals)
    return {*table.columns[1:], *(cells[0] for _, cells in table.rows)} - {"", *index}


def _enter(matrix: Floats, a: int, b: int, line: Line, cell: str, decimals: Decimals) -> None:
    if a != b and cell:
        value, known = decimals.value(line, cell, "a distance", least=0, inf=True), matrix[a, b]
        if known == known and known != value:
            raise line.error(f"a distance is {cell} here, but {known:g} earlier")
        matrix[a, b] = value
