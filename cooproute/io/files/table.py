"""Reads tables as spreadsheets save them: any usual separator, and titles above the header."""

import csv
import io
import logging
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cooproute.io.files.text import Line, excerpt
from cooproute.model.street_fields import Title, bare

SEPARATORS = ",;\t|"
HEADER_WITHIN = 50  # lines


@dataclass(frozen=True)
class Table:
    heading: Line
    separator: str
    columns: list[str]
    rows: list[tuple[Line, list[str]]]  # trimmed, padded to the columns, and never blank

    def refuse_twin_columns(self) -> None:
        for name, count in Counter(bare(name) for name in self.columns if bare(name)).items():
            if count > 1:
                raise self.heading.error(f"{count} columns are named {excerpt(name)}")

    def mark(self, columns: Mapping[str, int]) -> None:
        """Record what columns are read as, for the summary."""
        for use, index in columns.items():
            if isinstance(title := self.columns[index], Title):
                title.use = use

    def note_idle(self, index: int, advice: str) -> None:
        """Say, once, that a column has no effect."""
        title = self.columns[index]
        if not (isinstance(title, Title) and title.is_noted):
            self.note(f"the column {excerpt(title or f'number {index + 1}')} has no effect{advice}")
        if isinstance(title, Title):
            title.is_noted = True

    def note(self, note: str) -> None:
        logging.getLogger("cooproute").warning("%s: %s", self.heading.path, note)

    def is_filled(self, index: int) -> bool:
        return any(self.cells_in([index]))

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
            if is_header(_header_cells(line, separator)):
                limit(body := "\n".join(lines[index:]))
                return _table(_records(path, body, separator, index), separator)
    return None


def find_columns(cells: Sequence[str], names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Give the index of each field's column, by the first of its `names` that is present."""
    present = {bare(cell): index for index, cell in enumerate(cells)}
    found = {field: [present[n] for n in known if n in present] for field, known in names.items()}
    return {field: indices[0] for field, indices in found.items() if indices}


def _header_cells(line: str, separator: str) -> list[str]:
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip(' \t"\N{NO-BREAK SPACE}') for cell in cells]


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
