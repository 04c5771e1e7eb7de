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
MAX_ADDED = 2_000_000  # rows times labels, beyond which only the last row is added up

_SUMS = {*map(folded, SUMS.split())}
_AFFIXES = {"total", "totaal", "totalt", "subtotal", "summe", "gesamt", "ergebnis"}
_STEMS = ("tota", "sum", "som", "gesamt", "ergebnis")
_PLACED_BY = ("lon", "lat", "x", "y", "position", "origin", "destination")


def is_sum_label(cell: str) -> bool:
    """Recognise such as Total, Summe: and the Monday Total that a spreadsheet writes."""
    words = cell.split() or [""]
    return folded(cell) in _SUMS or not _AFFIXES.isdisjoint(map(folded, (words[0], words[-1])))


def without_sums(table: Table, schema: Schema) -> Table:
    """A stop may be called Total, so a row of sums must also lack a place, or add up."""
    rows, last = table.rows, len(table.rows) - 1
    again = {n for n, (_, cells) in enumerate(rows) if cells == table.columns}
    candidates = [(n, rows[n][1][:LABEL_WITHIN]) for n in _rows_with_a_stem(table)]
    candidates += [(last, cells) for _, cells in rows[-1:] if not cells[0]]
    labels = {n: cell for n, cells in candidates for cell in cells if is_sum_label(cell)}
    fields = [schema.field_of(title) for title in table.columns]
    places = [index for index, field in enumerate(fields) if field in _PLACED_BY]
    amounts = [index for index, field in enumerate(fields) if field not in ("id", "day")]
    placed = {
        n for n in {*labels, last} - {-1} if {rows[n][1][i] for i in places} - {"", labels.get(n)}
    }
    names_of_stops, sums = {labels[n] for n in placed - {last} if n in labels}, list[int]()
    for n in sorted({*labels, last} - {-1}):
        cells, label, others = rows[n][1], labels.get(n, ""), {*sums, *again}
        is_bare = folded(label) in _SUMS
        if label in names_of_stops or not (label or (n not in placed and not cells[0])):
            continue
        if is_bare and places and n not in placed:
            sums.append(n)
        elif n == last or (places and n not in placed and len(labels) * last < MAX_ADDED):
            above = [row for number, (_, row) in enumerate(rows[:n]) if number not in others]
            since = [row for _, row in rows[max(others & {*range(n)}, default=-1) + 1 : n]]
            if any(_adds_up(cells, some, amounts, 1 if label else 2) for some in (since, above)):
                sums.append(n)
            elif is_bare and _adds_up(cells, above, [*{*amounts} - {*places}], 3):
                cause = "looks like a row of sums; delete it, or rename it"
                raise rows[n][0].error(f"{excerpt(label)} {cause}")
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
    def adds_up(mark: str) -> bool:
        own = {i: value for i in columns if (value := _number(cells[i], mark))}
        totals = ((value, sum(_number(row[i], mark) for row in above)) for i, value in own.items())
        return bool(own) and all(math.isclose(*pair, rel_tol=1e-3) for pair in totals)

    return len(above) >= least and any(map(adds_up, ".,"))


def _number(cell: str, mark: str) -> float:
    """Read a number with this decimal mark, whatever groups its thousands."""
    if not re.fullmatch(r"-?\d[\d., ']{0,30}", cell):
        return 0.0
    whole, _, part = cell.partition(mark)
    return float(f"{re.sub(r'[^-0-9]', '', whole)}.{re.sub('[^0-9]', '', part)}")
