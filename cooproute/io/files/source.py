"""An input file that may hold text, tables or a map. It is read and decompressed only once."""

import logging
import re
from collections.abc import Callable
from functools import cached_property
from itertools import islice
from pathlib import Path

from cooproute.io.files.table import Table, find_table
from cooproute.io.files.text import Line, decoded, excerpt, is_guessed, lines_of, read_bytes
from cooproute.io.files.workbook import is_workbook, sheets_of
from cooproute.model.errors import InputError
from cooproute.model.numbers import listed

TITLE_ROWS = 100  # extra lines that the limit on a table's rows allows for titles

_FILLED_LINE = re.compile(r"^[^\w\n]*\w", re.MULTILINE)
_log = logging.getLogger("cooproute")


class Source:
    def __init__(self, path: Path) -> None:
        self.path, self.data = path, read_bytes(path)

    @cached_property
    def sheets(self) -> dict[str, str]:
        """The text of each sheet of a workbook, or else of the file."""
        if is_workbook(self.data):
            return sheets_of(self.path, self.data)
        return {"": decoded(self.path, self.data)}

    @property
    def text(self) -> str:
        return next(iter(self.sheets.values()))

    @cached_property
    def lines(self) -> list[Line]:
        return lines_of(self.path, self.text)

    def table(self, is_header: Callable[[list[str]], bool], most: int) -> Table | None:
        """Read the first sheet that has a matching header. Refuse one far beyond `most` rows."""
        for name, text in self.sheets.items():
            if table := find_table(self.path, text, is_header, lambda t: self._limit(t, most)):
                if others := [excerpt(other) for other in self.sheets if other != name]:
                    _log.warning(
                        "%s: read the sheet %s, not %s", self.path, excerpt(name), listed(others)
                    )
                self.note_encoding()
                return table
        return None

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
