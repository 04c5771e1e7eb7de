"""Writes CSV that spreadsheets open safely."""

import csv
import io
from collections.abc import Iterable


def sheet_of(rows: Iterable[Iterable[object]]) -> str:
    """Give the rows as CSV, with the byte-order mark by which Excel recognises UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return "\ufeff" + text.getvalue()


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a name as a formula."""
    formula = cell.lstrip().startswith(tuple("=+-@\uff1d\uff0b\uff0d\uff20"))
    return f"'{cell}" if formula or cell[:1] in ("\t", "\r") else cell
