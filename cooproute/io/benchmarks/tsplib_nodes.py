"""The sections of a TSPLIB file that have a row for each node, and the depot among them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cooproute.io.benchmarks.tsplib_syntax import Document, Section
from cooproute.io.files.text import Line, excerpt
from cooproute.model.arrays import Floats
from cooproute.model.numbers import LARGEST, listed

_COORDINATE_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
SERVICE_SECTIONS = ("SERVICE_TIME_SECTION", "SVC_TIME_SECTION")
_TABLES = (*_COORDINATE_SECTIONS, "DEMAND_SECTION", *SERVICE_SECTIONS)


@dataclass
class Nodes:
    ids: dict[int, str]  # maps each node's number, in order, to its spelling in the file
    depot_row: Line | None  # in VRPH's dialect, the coordinates of a depot that has no number

    @cached_property
    def positions(self) -> dict[int, int]:
        return {number: position for position, number in enumerate(self.ids)}


def read_nodes(document: Document, size: int) -> Nodes:
    table = next((document.sections[name] for name in _TABLES if name in document.sections), None)
    if table is None:
        return Nodes({number: str(number) for number in range(1, size + 1)}, None)
    ids = {number: line.text.split()[0] for number, line in sorted(_rows(table).items())}
    if len(ids) == size - 1 and 0 not in ids and (row := _depot_coordinates(document)):
        return Nodes({0: "0", **ids}, row)
    if len(ids) != size:
        raise table.heading.error(f"{table.name} has {len(ids)} nodes, but DIMENSION is {size}")
    return Nodes(ids, None)


def _depot_coordinates(document: Document) -> Line | None:
    """Give the depot's row if it holds coordinates, and not a number and the closing -1."""
    rows = document.rows("DEPOT_SECTION")
    words = rows[0].text.split() if rows else []
    return rows[0] if len(words) > 1 and (words[1:] != ["-1"] or len(rows) > 1) else None


def drop_partial_coordinates(document: Document, size: int) -> None:
    """Drop incomplete coordinates, which a problem with a distance matrix can do without."""
    for name in _COORDINATE_SECTIONS:
        rows = len(document.sections[name].rows) if name in document.sections else size
        if rows != size and not (rows == size - 1 and _depot_coordinates(document)):
            del document.sections[name]
            document.notes.append(f"{name} has {rows} rows for {size} nodes, so it is not used")


def _rows(section: Section) -> dict[int, Line]:
    rows: dict[int, Line] = {}
    for line in section.rows:
        number = line.whole(line.text.split()[0], "a node number", least=0)
        if rows.setdefault(number, line) is not line:
            raise line.error(f"node {number} is already on line {rows[number].number}")
    return rows


def table_rows(section: Section, nodes: Nodes) -> list[Line]:
    """Give each node's row, in order. A depot that has no number has no row either."""
    rows = _rows(section)
    expected = [number for number in nodes.ids if number or not nodes.depot_row]
    for number in rows.keys() - set(expected):
        raise rows[number].error(f"there is no node {number}")
    if missing := [nodes.ids[number] for number in expected if number not in rows]:
        raise section.heading.error(f"{section.name} has no row for node {listed(missing)}")
    return [rows[number] for number in expected]


def read_table(section: Section, nodes: Nodes, what: str, width: int, least: float) -> Floats:
    values = [[0.0] * width] if nodes.depot_row else []
    for line in table_rows(section, nodes):
        values.append(_values(line, line.text.split()[1:], what, width, least))
    return np.array(values)


def _values(line: Line, words: list[str], what: str, width: int, least: float) -> list[float]:
    if len(words) != width:
        raise line.error(
            f"expected {width} {what}{'s' * (width > 1)} for the node, "
            f"but found {len(words)} in {excerpt(line.text)}"
        )
    return [line.value(word, f"a {what}", least=least) for word in words]


def read_coordinates(document: Document, nodes: Nodes, width: int) -> tuple[Floats | None, bool]:
    """Read the coordinates, and say whether all are written without a decimal point."""
    if width:
        section = document.need("NODE_COORD_SECTION")
    elif found := [
        document.sections[name] for name in _COORDINATE_SECTIONS if name in document.sections
    ]:
        section = found[0]
        width = 3 if section.rows and len(section.rows[0].text.split()) == 4 else 2
    else:
        return None, False
    points = read_table(section, nodes, "coordinate", width, -LARGEST)
    rows = section.rows
    if line := nodes.depot_row:
        words = line.text.split()
        words = words[:width] if words[width:] == ["-1"] else words
        points[0] = _values(line, words, "coordinate", width, -LARGEST)
        rows = [*rows, line]
    return points, not any("." in row.text for row in rows) and not (points % 1).any()


def listed_nodes(line: Line, words: list[str], nodes: Nodes, what: str) -> list[int]:
    """Give the positions of the nodes that a line lists, without a closing -1."""
    positions = []
    for word in words:
        if (number := line.whole(word, f"{what}'s node number")) != -1:
            if number not in nodes.ids:
                raise line.error(f"{what}, node {word}, is not among the nodes")
            positions.append(nodes.positions[number])
    return positions


def has_several_depots(document: Document) -> bool:
    """A row of VRPH's counts once, since it holds the coordinates of a depot beyond the nodes."""
    rows = [row.text.split() for row in document.rows("DEPOT_SECTION")]
    if len(rows := [words for words in rows if words != ["-1"]]) != 1:
        return bool(rows)
    table = next((document.sections[name] for name in _TABLES if name in document.sections), None)
    numbered = table is None or str(len(table.rows)) == document.word("DIMENSION")
    return numbered and len([word for word in rows[0] if word != "-1"]) > 1


def read_depots(document: Document, nodes: Nodes) -> list[int]:
    rows = document.rows("DEPOT_SECTION")
    if nodes.depot_row:
        for line in (line for line in rows[1:] if line.text.strip() != "-1"):
            raise line.error("several depots must be given by their node numbers")
        return []
    depots: dict[int, None] = {}
    for line in rows:
        for node in listed_nodes(line, line.text.split(), nodes, "the depot"):
            if node in depots:
                raise line.error("a depot is listed twice")
            depots[node] = None
    return [*depots]


def read_depot(document: Document, nodes: Nodes, chosen: str | None, *, several: bool) -> int:
    ids, stated = list(nodes.ids.values()), read_depots(document, nodes)
    if len(stated) > 1 and not several:
        heading = document.sections["DEPOT_SECTION"].heading
        raise heading.error("only `cooproute solve` models several depots")
    if chosen is not None:
        if chosen not in ids:
            raise document.error(f"the chosen depot {excerpt(chosen)} is not among the nodes")
        return ids.index(chosen)
    if not stated and not nodes.depot_row and not is_tour_problem(document):
        document.notes.append(f"no depot is given, so it is the first node, {ids[0]}")
    return stated[0] if stated else 0


def is_tour_problem(document: Document) -> bool:
    return document.word("TYPE") in ("TSP", "ATSP", "TSPTW")
