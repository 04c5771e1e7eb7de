"""Finds the rows of a table that are no data: sums, and the header printed again."""

import math
import re
from dataclasses import replace

from cooproute.io.files.table import Table
from cooproute.io.files.text import excerpt
from cooproute.io.tables.schema import Schema, folded
from cooproute.io.tables.vocabulary import SUMS
from cooproute.model.numbers import listed

LABEL_WITHIN = 3  # cells
MAX_SUMS = 2000  # more such labels are names

_SUMS = {*map(folded, SUMS.split())}
_STEMS = ("tota", "sum", "som", "gesamt", "ergebnis")
_PLACED_BY = ("lon", "lat", "x", "y", "position", "origin", "destination")


def is_sum_label(cell: str) -> bool:
    """Recognise such as Total, Summe: and the Monday Total that a spreadsheet writes."""
    words = cell.split()
    return bool(words) and not _SUMS.isdisjoint(map(folded, (cell, words[0], words[-1])))


def without_sums(table: Table, schema: Schema) -> Table:
    """A stop may be called Total, so a row of sums must also lack a place, or add up."""
    rows, last = table.rows, len(table.rows) - 1
    again = {n for n, (_, cells) in enumerate(rows) if cells == table.columns}
    labels = {
        n: cell
        for n in _rows_with_a_stem(table)
        for cell in rows[n][1][:LABEL_WITHIN]
        if is_sum_label(cell)
    }
    fields = [schema.field_of(title) for title in table.columns]
    places = [index for index, field in enumerate(fields) if field in _PLACED_BY]
    amounts = [index for index, field in enumerate(fields) if field not in ("id", "day")]
    sums: list[int] = []
    for n in sorted({*labels, last} - {-1})[:MAX_SUMS]:
        cells = rows[n][1]
        given = [cells[i] for i in places if cells[i] and cells[i] != labels.get(n)]
        if n in labels and places and not given:
            sums.append(n)
        elif n == last and (n in labels or not (given or cells[0])):
            others = {*sums, *again}
            above = [row for number, (_, row) in enumerate(rows[:n]) if number not in others]
            if _adds_up(cells, above, amounts, least=1 if n in labels else 2):
                sums.append(n)
            elif n in labels and _adds_up(cells, above, [*{*amounts} - {*places}], least=3):
                cause = "looks like a row of sums; delete it, or rename it"
                raise rows[n][0].error(f"{excerpt(labels[n])} {cause}")
    if again:
        lines = [rows[n][0].label for n in sorted(again)]
        table.note(f"passed over the header where it is repeated: {listed(lines)}")
    if sums:
        names = [f"{excerpt(labels[n])} on " if n in labels else "" for n in sums]
        lines = [name + rows[n][0].label for name, n in zip(names, sums, strict=True)]
        table.note(f"passed over rows of sums: {listed(lines)}")
    if gone := {*again, *sums}:
        return replace(table, rows=[row for n, row in enumerate(rows) if n not in gone])
    return table


def _rows_with_a_stem(table: Table) -> list[int]:
    """Narrow the search for labels down, which keeps a large table quick to read."""
    starts = [" ".join(cells[:LABEL_WITHIN]).lower() for _, cells in table.rows]
    whole = " ".join(starts)
    stems = (stem for stem in _STEMS if stem in whole)
    return sorted({n for stem in stems for n, start in enumerate(starts) if stem in start})


def _adds_up(cells: list[str], above: list[list[str]], columns: list[int], least: int) -> bool:
    own = {i: value for i in columns if (value := _number(cells[i]))}
    return (
        bool(own)
        and len(above) >= least
        and all(
            math.isclose(value, sum(_number(row[i]) for row in above), rel_tol=1e-3)
            for i, value in own.items()
        )
    )


def _number(cell: str) -> float:
    return float(cell.replace(",", ".")) if re.fullmatch(r"-?\d{1,15}([.,]\d+)?", cell) else 0.0
