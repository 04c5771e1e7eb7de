"""Columns of a street table that only one family reads. They are kept as street attributes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import excerpt
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.street_table import read_street_table
from cooproute.model.street import Street
from cooproute.model.street_fields import Title
from cooproute.model.written.headers import STREET_RULES, header


class ExtraColumn(NamedTuple):
    names: Sequence[str]
    value: Callable[[str], Any]  # parses a cell, and gives None if it is invalid
    expected: str


def note_idle_rules(table: Table) -> None:
    """Note each column that is a rule for `solve`, unless the family has read it as its own."""
    rules = {name for names in STREET_RULES.values() for name in names}
    for index, title in enumerate(table.columns):
        is_read = isinstance(title, Title) and title.use
        if not is_read and header(title).name in rules and table.is_filled(index):
            table.note_idle(index, "; only `cooproute solve` has that rule")


class ExtraColumns:
    def __init__(self, **columns: ExtraColumn) -> None:
        self._columns, self._titles = columns, dict[str, str]()
        self.names: Mapping[str, Sequence[str]] = {f: own.names for f, own in columns.items()}

    def read_table(self, table: Table) -> StreetFile:
        """Read a street table, checking the extra cells while their line numbers are known."""
        table.mark(columns := find_columns(table.columns, self.names))
        for field, index in columns.items():
            column, title = self._columns[field], table.columns[index]
            self._titles[field] = title
            for line, cells in table.rows:
                if cells[index] and column.value(cells[index]) is None:
                    raise line.error(
                        f"{title} must be {column.expected}, not {excerpt(cells[index])}"
                    )
        found = read_street_table(table)
        note_idle_rules(table)
        return found

    def values(self, field: str, streets: Sequence[Street], default: Any = None) -> list[Any]:
        cells = (street.attributes.get(self._titles.get(field, "")) for street in streets)
        return [self._columns[field].value(cell) if cell else default for cell in cells]
