"""Turns the sheets of an Excel workbook into tab-separated text, a line for each row."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from cooproute.io.files.text import MAX_BYTES, excerpt
from cooproute.model.errors import InputError
from cooproute.model.extras import library

MAX_CELLS = 20_000_000

# Matches a formula without a stored result, which would otherwise read as an empty cell.
_UNCALCULATED = re.compile(rb'<c r="([A-Z]+\d+)"[^<>]*><f[^<>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')
_RESULT = re.compile(rb'<c r="([A-Z]+\d+)"[^<>]*><f(?:[^<>]*/>|[^<>]*>[^<]*</f>)<v>([^<]*)</v>')
_HIDDEN = re.compile(rb'<(row|col) [^<>]*\bhidden="(?:1|true)"[^<>]*>')


class Sheet(NamedTuple):
    text: str
    hidden_rows: frozenset[int] = frozenset()  # counted from 1
    hidden_columns: Sequence[range] = ()  # counted from 0
    placeholder: str = ""  # a cell with a formula, if 0 is stored for them all


def is_archive(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def opened_archive(path: Path, data: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: the archive or the workbook is damaged: {error}") from None
    if (size := sum(part.file_size for part in archive.infolist())) > MAX_BYTES:
        raise InputError(f"{path}: it unpacks to {size} bytes, more than the limit of 1 GiB")
    return archive


def sheets_of(path: Path, data: bytes) -> dict[str, Sheet]:
    """Give the visible sheets that are not empty."""
    if "xl/workbook.xml" not in (archive := opened_archive(path, data)).namelist():
        raise InputError(
            f"{path}: this is an archive, but not .xlsx; unpack it or save it as .xlsx"
        )
    try:
        sheets = dict(_markings(path, archive))
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of features that it drops
            openpyxl = library("openpyxl", "reading a workbook")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = {s.title: sheets[s.title]._replace(text=_text(path, s)) for s in visible}
    except InputError:
        raise
    except Exception as error:  # a damaged part can fail in any way
        raise InputError(f"{path}: the workbook is damaged: {excerpt(str(error))}") from None
    if not (sheets := {name: sheet for name, sheet in sheets.items() if sheet.text.strip()}):
        raise InputError(f"{path}: the workbook is empty")
    return sheets


def uncalculated(path: Path, cell: str, has: str) -> InputError:
    return InputError(
        f"{path}: the formula in {cell} has {has}; "
        "open the workbook in a spreadsheet program, calculate it and save it"
    )


def _markings(path: Path, archive: zipfile.ZipFile) -> Iterator[tuple[str, Sheet]]:
    """Find in each sheet's XML what openpyxl's quick reader passes over."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "") for link in links}
    # Programs that cannot calculate store 0 for each formula, and leave the rest to the reader.
    is_stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.findall("{*}calcPr"))
    for sheet in book.findall(".//{*}sheet"):
        part = next((parts[v] for key, v in sheet.attrib.items() if key.endswith("}id")), "")
        if (part := part[1:] if part.startswith("/") else f"xl/{part}") not in archive.namelist():
            continue
        xml = archive.read(part)
        for cell in (cell for cell in _UNCALCULATED.finditer(xml) if b't="str"' not in cell[0]):
            raise uncalculated(path, cell[1].decode(), "no stored result")
        results = _RESULT.findall(xml) if is_stale else []
        first = results[0][0].decode() if {value for _, value in results} == {b"0"} else ""
        hidden = [
            (tag[1], {key: int(n) for key, n in re.findall(rb' (r|min|max)="(\d+)"', tag[0])})
            for tag in (_HIDDEN.finditer(xml) if b"hidden=" in xml else ())
        ]
        rows = frozenset(at.get(b"r", 0) for kind, at in hidden if kind == b"row")
        columns = [range(at[b"min"] - 1, at[b"max"]) for kind, at in hidden if kind == b"col"]
        yield sheet.get("name", ""), Sheet("", rows, columns, first)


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
