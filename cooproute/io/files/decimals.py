"""Reads a table's numbers with either decimal mark, and with groups of thousands."""

import re
from collections.abc import Iterable
from functools import cached_property

from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.model.errors import InputError
from cooproute.model.street_fields import bare

LONGITUDES, LATITUDES = ("lon", "lng", "long", "longitude"), ("lat", "latitude")

_OTHER = {".": ",", ",": "."}
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d*(?:e[+-]?\d+)?", re.IGNORECASE)


class Decimals:
    """A number such as 1,250 has two readings, between which the table's other numbers decide."""

    def __init__(self, table: Table, cells: Iterable[str]) -> None:
        self._table, self._has_noted = table, False
        self._cells = cells
        # Spreadsheets separate by semicolons in the locales where the comma is the decimal mark.
        self._by_semicolons = table.separator == ";"

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the table is seen to use."""
        table, marked = self._table, {cell for cell in self._cells if "," in cell or "." in cell}
        if marks := {*map(_decimal_mark, marked)} - {""}:
            return marks
        # An angle has no thousands, so even 15.620 shows the decimal mark.
        angles = [i for i, t in enumerate(table.columns) if bare(t) in (*LONGITUDES, *LATITUDES)]
        return {found[1] for found in map(_AMBIGUOUS.fullmatch, table.cells_in(angles)) if found}

    @cached_property
    def _mark(self) -> str:
        return "," if "." not in self._marks and (self._marks or self._by_semicolons) else "."

    def value(self, line: Line, cell: str, what: str, *, least: float, inf: bool) -> float:
        word = cell.replace(",", ".")
        is_simple = len(word) < 15 and word.isascii() and word.replace(".", "", 1).isdigit()
        if is_simple and (word[-4:-3] != "." or cell[-4] == self._mark):
            return float(word)  # the fast path, which most cells take
        word = cell.replace("\N{MINUS SIGN}", "-")
        if len(word) < 50:
            word = self._plain(line, word, what)
        return line.value(word, what, least=least, inf=inf)

    def _plain(self, line: Line, word: str, what: str) -> str:
        """Write a number with a decimal point, and without marks for thousands."""
        if found := _AMBIGUOUS.fullmatch(word):
            if found[1] == self._mark:
                return word.replace(",", ".")
            # The mark for thousands must suit both the other numbers and the separator.
            if self._marks != {_OTHER[found[1]]} or self._by_semicolons != (found[1] == "."):
                raise _two_readings(line, word, what, found[1])
            if not self._has_noted:
                self._has_noted, whole = True, word.replace(found[1], "")
                self._table.note(f"numbers such as {word} ({line.label}) are read as {whole}")
        if found := _GROUPED.fullmatch(word):
            return word.replace(found[1], "").replace(",", ".")
        return word.replace(",", ".") if _DECIMAL.fullmatch(word) else word


def _decimal_mark(cell: str) -> str:
    """Give the decimal mark that a number is written with, if that is beyond doubt."""
    if len(cell) >= 50 or _AMBIGUOUS.fullmatch(cell):
        return ""
    if found := _DECIMAL.fullmatch(cell):
        return found[1]
    if found := _GROUPED.fullmatch(cell):
        return _OTHER.get(found[1]) or ("," if "," in cell else ".")
    return ""


def _two_readings(line: Line, cell: str, what: str, mark: str) -> InputError:
    return line.error(
        f"{what} is {excerpt(cell)}, where {mark!r} could mark decimals or thousands; "
        "use one decimal mark throughout, and none for thousands"
    )
