"""An input file that may hold text, tables or a map. It is read and decompressed only once."""

import logging
import re
from collections.abc import Callable
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from cooproute.io.files.json_file import parse_json
from cooproute.io.files.table import Table, find_table
from cooproute.io.files.text import (
    Line,
    decoded,
    evened_out,
    excerpt,
    is_guessed,
    lines_of,
    read_bytes,
)
from cooproute.io.files.workbook import Sheet, is_archive, sheets_of, uncalculated
from cooproute.io.reading import current_reading, is_earlier_reading
from cooproute.model.errors import InputError
from cooproute.model.numbers import listed

TITLE_ROWS = 100  # extra lines that the limit on a table's rows allows for titles

_FILLED_LINE = re.compile(r"^[^\w\n]*\w", re.MULTILINE)
_log = logging.getLogger("cooproute")


class Source:
    def __init__(self, path: Path) -> None:
        self.path, self.data = path, b"" if is_geodatabase(path) else read_bytes(path)

    @cached_property
    def sheets(self) -> dict[str, Sheet]:
        """Each sheet of a workbook, or else the file's text."""
        if is_archive(self.data):
            return sheets_of(self.path, self.data)
        return {"": Sheet(decoded(self.path, self.data))}

    @property
    def text(self) -> str:
        return next(iter(self.sheets.values())).text

    @cached_property
    def lines(self) -> list[Line]:
        return lines_of(self.path, self.text)

    def table(self, is_header: Callable[[list[str]], bool], most: int) -> Table | None:
        """Read the first sheet that has a matching header. Refuse one far beyond `most` rows."""
        asked = current_reading().layers
        for name in sorted(self.sheets, key=lambda name: name.casefold() not in asked):
            sheet = self.sheets[name]
            text = sheet.text if is_earlier_reading() else evened_out(sheet.text)
            if table := find_table(self.path, text, is_header, lambda t: self._limit(t, most)):
                if name.casefold() in asked:
                    asked[name.casefold()] = True
                elif others := [excerpt(other) for other in self.sheets if other != name]:
                    _log.warning(
                        "%s: read the sheet %s, not %s; --layer chooses",
                        self.path,
                        excerpt(name),
                        listed(others),
                    )
                self.note_encoding()
                if sheet.placeholder and not is_earlier_reading():
                    has = "never been calculated: 0 is stored for every formula"
                    raise uncalculated(self.path, sheet.placeholder, has)
                _note_hidden(table, sheet)
                return table
        return None

    @cached_property
    def json(self) -> Any:
        return parse_json(self.path, self.text)

    def note_encoding(self) -> None:
        if "" in self.sheets and is_guessed(self.data):
            _log.warning(
                "%s: this is not UTF-8, so it is read as Windows-1252; "
                "if names look wrong, save it as UTF-8",
                self.path,
            )

    def _limit(self, text: str, most: int) -> None:
        beyond = islice(_FILLED_LINE.finditer(text), most + TITLE_ROWS, None)
        if (lines := text.count("\n")) > most and next(beyond, None):
            raise InputError(f"{self.path}: {lines} rows are more than the limit of {most}")


def is_geodatabase(path: Path) -> bool:
    return path.suffix.lower() == ".gdb" and path.is_dir()


def _note_hidden(table: Table, sheet: Sheet) -> None:
    rows = (line.label for line, _ in table.rows if line.number in sheet.hidden_rows)
    if sheet.hidden_rows and (lines := [*rows]):
        table.note(f"hidden rows are read too, so delete those to leave out: {listed(lines)}")
    hidden = (t for i, t in enumerate(table.columns) if any(i in r for r in sheet.hidden_columns))
    if titles := [excerpt(title) for title in hidden if title]:
        table.note(f"hidden columns count like the others: {listed(titles)}")
