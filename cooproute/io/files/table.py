"""Reads tables as spreadsheets save them: any usual separator, titles, either decimal mark."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from cooproute.io.files.text import Line, excerpt
from cooproute.model.errors import InputError
from cooproute.model.street_fields import bare

SEPARATORS = ",;\t|"
HEADER_WITHIN = 50  # lines

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Table:
    heading: Line
    separator: str
    columns: list[str]
    rows: list[tuple[Line, list[str]]]  # trimmed, padded to the columns, and never blank

    def refuse_twin_columns(self) -> None:
        for name, count in Counter(bare(name) for name in self.columns if name).items():
            if count > 1:
                raise self.heading.error(f"{count} columns are named {excerpt(name)}")

    def cells_in(self, columns: Collection[int]) -> Iterator[str]:
        return (cells[index] for _, cells in self.rows for index in columns)


def find_table(
    path: Path, text: str, is_header: Callable[[list[str]], bool], limit: Callable[[str], None]
) -> Table | None:
    """Read a table from the first line that some separator splits into a header.

    `limit` may refuse the text before it is parsed.
    """
    lines = text.split("\n", HEADER_WITHIN)
    for index, line in enumerate(lines[:HEADER_WITHIN]):
        for separator in SEPARATORS:
            if is_header([cell.strip(' \t"\N{NO-BREAK SPACE}') for cell in line.split(separator)]):
                limit(body := "\n".join(lines[index:]))
                return _table(_records(path, body, separator, index), separator)
    return None


def find_columns(cells: Sequence[str], names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Give the index of each field's column, by the first of its `names` that is present."""
    present = {bare(cell): index for index, cell in enumerate(cells)}
    found = {field: [present[n] for n in known if n in present] for field, known in names.items()}
    return {field: indices[0] for field, indices in found.items() if indices}


def _records(
    path: Path, text: str, separator: str, skipped: int
) -> Iterator[tuple[Line, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number, last = skipped + 1, text.count("\n") + (not text.endswith("\n"))
    try:
        for cells in reader:
            if (
                reader.line_num == last
                and any("\n" in cell for cell in cells)
                and text.count('"') % 2
            ):
                raise csv.Error("the file ends within a cell")
            yield Line(path, number, ""), [cell.strip() for cell in cells]
            number = skipped + reader.line_num + 1
    except csv.Error as error:
        raise Line(path, number, "").error(f"{error}; is a quotation mark left open?") from None


def _table(records: Iterator[tuple[Line, list[str]]], separator: str) -> Table:
    heading, columns = next(records)
    rows, body = [], list(records)
    all_hashed = all(cells[0].startswith("#") for _, cells in body if any(cells))
    for line, cells in body:
        if any(cells[len(columns) :]):
            hint = "; a number or a name with a comma needs quotation marks" * (separator == ",")
            raise line.error(f"there are {len(cells)} cells for {len(columns)} columns{hint}")
        if cells and cells[0].startswith("#") and any(cells[1:]) and not all_hashed:
            raise line.error("the row starts with #; delete it, or rename the id if it is one")
        if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
            rows.append((line, (cells + [""] * len(columns))[: len(columns)]))
    return Table(heading, separator, columns, rows)


class Decimals:
    """Reads numbers with the decimal mark that is inferred from the table's own cells."""

    def __init__(self, table: Table, cells: Iterable[str]) -> None:
        marked = [cell for cell in cells if "," in cell or "." in cell]
        clear = [cell for cell in marked if not _THOUSANDS.fullmatch(cell)]
        points = any("." in cell for cell in clear)
        commas = any(re.fullmatch(r"[^.,]*,[^.,]*", cell) for cell in clear)
        # Spreadsheets separate by semicolons in the locales where the comma is the decimal mark.
        by_custom = table.separator == ";" and any("," in cell for cell in marked)
        self._comma = not points and (commas or by_custom)
        # In such a table, 1.250 may well mean 1250, so it is refused as ambiguous.
        self._unsure = table.separator == ";" and not points
        self._mark = "," if self._comma else "."

    def value(self, line: Line, cell: str, what: str, *, least: float, inf: bool) -> float:
        if self._unsure and "." in cell:
            raise _two_readings(line, cell, what, ".")
        if len(cell) < 15 and cell.isascii() and cell.replace(self._mark, "", 1).isdigit():
            return float(cell.replace(",", "."))  # the fast path, which most cells take
        foreign = "." if self._comma else ","
        if foreign in cell and re.fullmatch(r"[-+\d.,]+", cell):
            raise _two_readings(line, cell, what, foreign)
        word = cell.replace("\N{MINUS SIGN}", "-")
        return line.value(
            word.replace(",", ".") if self._comma else word, what, least=least, inf=inf
        )


def _two_readings(line: Line, cell: str, what: str, mark: str) -> InputError:
    return line.error(
        f"{what} is {excerpt(cell)}, where {mark!r} could mark decimals or thousands; "
        "use one decimal mark throughout, and none for thousands"
    )
