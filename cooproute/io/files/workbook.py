"""Turns the sheets of an Excel workbook into tab-separated text, a line for each row."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cooproute.io.files.text import MAX_BYTES, excerpt
from cooproute.model.errors import InputError
from cooproute.model.extras import library

MAX_CELLS = 20_000_000

# Matches a formula without a stored result, which would otherwise read as an empty cell.
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+\d+)"[^<>]*><f[^<>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheets_of(path: Path, data: bytes) -> dict[str, str]:
    """Give the visible sheets that are not empty."""
    try:
        _inspect(path, zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of features that it drops
            openpyxl = library("openpyxl", "reading a workbook")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            texts = {sheet.title: _text(path, sheet) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # a damaged part can fail in any way
        raise InputError(f"{path}: the workbook is damaged: {excerpt(str(error))}") from None
    if not (sheets := {name: text for name, text in texts.items() if text.strip()}):
        raise InputError(f"{path}: the workbook is empty")
    return sheets


def _inspect(path: Path, archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(
            f"{path}: this is an archive, but not .xlsx; unpack it or save it as .xlsx"
        )
    if (size := sum(part.file_size for part in archive.infolist())) > MAX_BYTES:
        raise InputError(f"{path}: it unpacks to {size} bytes, more than the limit of 1 GiB")
    for name in archive.namelist():
        for cell in _UNCALCULATED.finditer(archive.read(name)) if "worksheets/" in name else ():
            if b't="str"' not in cell[0]:
                raise InputError(
                    f"{path}: the formula in {cell[1].decode()} has no stored result; "
                    "open the workbook in a spreadsheet program and save it"
                )


def _text(path: Path, sheet: Any) -> str:
    sheet.reset_dimensions()  # the stated size is often too large or too small
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in sheet.iter_rows():
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise InputError(f"{path}: a sheet has more cells than the limit of {MAX_CELLS}")
        writer.writerow(_words(row))
    return text.getvalue()


def _words(row: Any) -> Iterator[str]:
    for cell in row:
        value = cell.value
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            value = int(value)
        if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
            value = str(value).zfill(len(cell.number_format))  # an id that is shown as 007
        yield "" if value is None else " ".join(str(value).splitlines())
