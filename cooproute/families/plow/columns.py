"""The columns that a street table may have for plowing: passes, grades and the ends' places."""

from dataclasses import dataclass, field, replace
from typing import Any

from cooproute.families.plow.grades import STEEPEST
from cooproute.families.plow.options import MAX_PASSES
from cooproute.io.files.decimals import Decimals
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Line
from cooproute.io.places import END_PLACE_NAMES, Places, end_places
from cooproute.model.numbers import LARGEST
from cooproute.model.street_fields import SYNONYMS

STEEPEST_STREET = 0.4  # a column with a greater grade must be in percent

PLOW_NAMES = {
    "passes": ("passes",),
    "grade": ("grade", "slope", "gradient", "incline"),
    "percent": ("grade%", "grade(%)", "gradepercent", "slope%", "slope(%)", "slopepercent"),
}


@dataclass
class PlowColumns:
    """Each list has an entry for every row, or is empty if there is no such column."""

    places: Places = field(default_factory=Places)
    lines: list[Line] = field(default_factory=list)
    passes: list[int | None] = field(default_factory=list)
    grades: list[float | None] = field(default_factory=list)
    lengths: list[float | None] = field(default_factory=list)  # only if they are not the costs
    notes: list[str] = field(default_factory=list)

    def of_rows(self, rows: list[int]) -> "PlowColumns":
        """Reorder the entries for streets that were merged or split; `rows` has each one's row."""
        lists = {name: getattr(self, name) for name in ("lines", "passes", "grades", "lengths")}
        taken: dict[str, Any] = {n: [own[row] for row in rows] for n, own in lists.items() if own}
        return replace(self, **taken) if rows else self


def take_plow_columns(table: Table) -> tuple[PlowColumns, Table]:
    """Read the plowing columns, and give the table without them."""
    table.refuse_twin_columns()
    columns, found = find_columns(table.columns, {**PLOW_NAMES, **END_PLACE_NAMES}), PlowColumns()
    table.mark(columns)
    street = find_columns(table.columns, {**SYNONYMS, "length": ("length", "distance")})
    numeric = [*columns.values(), *(i for name, i in street.items() if "cost" in name)]
    cells = (cell.rstrip("% ") for cell in table.cells_in(numeric))
    decimals, found.lines = Decimals(table, cells), [line for line, _ in table.rows]

    def numbers(index: int, what: str, least: float) -> list[float | None]:
        words = ((line, row[index].rstrip("% \N{NO-BREAK SPACE}")) for line, row in table.rows)
        return [decimals.value(n, w, what, least=least, inf=False) if w else None for n, w in words]

    if "passes" in columns:
        counts = numbers(columns["passes"], "passes", 0)
        found.passes = [
            _passes(line, count) for line, count in zip(found.lines, counts, strict=True)
        ]
    if (index := columns.get("percent", columns.get("grade"))) is not None:
        grades = numbers(index, "grade", -LARGEST)
        marked = [row[index].endswith("%") or "percent" in columns for _, row in table.rows]
        found.grades = _as_fractions(grades, marked, found)
    found.places = end_places(table)
    if street.get("length", street.get("cost")) != street.get("cost"):
        found.lengths = numbers(street["length"], "length", 0)
        table.mark({"length": street["length"]})
    kept = [index for index in range(len(table.columns)) if index not in columns.values()]
    rows = [(line, [row[index] for index in kept]) for line, row in table.rows]
    return found, replace(table, columns=[table.columns[index] for index in kept], rows=rows)


def _passes(line: Line, count: float | None) -> int | None:
    if count is not None and not (count.is_integer() and count <= MAX_PASSES):
        raise line.error(f"passes must be a whole number from 0 to {MAX_PASSES}, not {count:g}")
    return None if count is None else int(count)


def _as_fractions(
    grades: list[float | None], marked: list[bool], found: PlowColumns
) -> list[float | None]:
    bare = [abs(grade) for grade, mark in zip(grades, marked, strict=True) if grade and not mark]
    percent = any(marked) or max(bare, default=0) > STEEPEST_STREET
    if bare:
        example = "5 is 5%" if percent else "0.05 is 5%; write % after percentages"
        found.notes.append(f"grades are read so that {example}")
    fractions = [grade and (grade / 100 if percent else grade) for grade in grades]
    for line, grade in zip(found.lines, fractions, strict=True):
        if grade and abs(grade) > STEEPEST:
            raise line.error(f"a grade of {grade:.0%} is steeper than {STEEPEST:.0%}")
    return fractions
