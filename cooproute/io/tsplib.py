"""Reads TSPLIB and CVRPLIB problems, and VRPH's dialect of them."""

import logging
from dataclasses import dataclass
from typing import cast

import numpy as np

from cooproute.io.text import Line, excerpt
from cooproute.io.tsplib_features import refuse_unmodelled
from cooproute.io.tsplib_matrix import LAYOUTS, read_matrix
from cooproute.io.tsplib_syntax import Document, Section, parse
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.nodes import NORMS, Metric, NodeProblem, Rounding, check_size
from cooproute.model.numbers import LARGEST, listed, plain
from cooproute.model.objective import Objective
from cooproute.model.overrides import Overrides

# The metric, the number of coordinates and the rounding of each EDGE_WEIGHT_TYPE. "auto" is
# TSPLIB's nearest integer, unless the coordinates show that the author meant real numbers.
_FUNCTIONS: dict[str, tuple[Metric, int, str]] = {
    "EUC_2D": ("euclidean", 2, "auto"),
    "EUC_3D": ("euclidean", 3, "auto"),
    "MAN_2D": ("manhattan", 2, "auto"),
    "MAN_3D": ("manhattan", 3, "auto"),
    "MAX_2D": ("maximum", 2, "auto"),
    "MAX_3D": ("maximum", 3, "auto"),
    "EXACT_2D": ("euclidean", 2, "none"),
    "EXACT_3D": ("euclidean", 3, "none"),
    "CEIL_2D": ("euclidean", 2, "up"),
    "CEIL_3D": ("euclidean", 3, "up"),
    "FLOOR_2D": ("euclidean", 2, "down"),
    "FLOOR_3D": ("euclidean", 3, "down"),
    "ATT": ("att", 2, "up"),
    "GEO": ("geo", 2, "up"),
    "GEOM": ("geom", 2, "up"),
    "XRAY1": ("xray1", 3, "nearest"),
    "XRAY2": ("xray2", 3, "nearest"),
}
_TABLES = (
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION"),
    *("SERVICE_TIME_SECTION", "SVC_TIME_SECTION"),
)


@dataclass
class _Nodes:
    ids: dict[int, str]  # by number, in order; each as it is spelt in the file
    depot_row: Line | None  # in VRPH's dialect, the coordinates of a depot that has no number


def read_tsplib(lines: list[Line], overrides: Overrides) -> NodeProblem:
    document = parse(lines)
    refuse_unmodelled(document)
    if overrides.fixed_cost or overrides.drop_unreachable:
        option = "--fixed-cost" if overrides.fixed_cost else "--drop-unreachable"
        raise document.error(f"{option} is only for street problems")
    function, layout = _weights(document)
    metric, width, rounding = _FUNCTIONS.get(function, ("euclidean", 0, "none"))
    size = _dimension(document, needs_matrix=bool(layout) or metric not in NORMS)
    matrix = read_matrix(_need(document, "EDGE_WEIGHT_SECTION"), layout, size) if layout else None
    if layout:
        _drop_partial_coordinates(document, size)
    nodes = _nodes(document, size)
    coordinates, whole = _coordinates(document, nodes, width)
    if overrides.rounding != "auto" and not layout:
        rounding = overrides.rounding
    elif overrides.rounding not in ("auto", "none"):
        document.notes.append("the rounding option has no effect: a matrix is never rounded")
    if rounding == "auto":
        rounding = "nearest" if whole else "none"
    depot = _depot(document, nodes, overrides.depot)
    demands, capacity = _loads(document, nodes, overrides)
    service_times, max_length = (
        _service_times(document, nodes),
        overrides.max_length or _max_length(document),
    )
    vehicles = overrides.vehicles or _vehicles(document)
    try:
        problem = NodeProblem(
            name=document.keys["NAME"].text if document.word("NAME") else document.path.stem,
            ids=nodes.ids.values(),
            depot=depot,
            coordinates=coordinates,
            distances=matrix,
            metric=metric,
            rounding=cast(Rounding, rounding),
            demands=demands,
            capacity=capacity,
            service_times=service_times,
            max_length=max_length,
            vehicles=vehicles,
            objective=cast(Objective, overrides.objective),
        )
    except InputError as error:
        raise document.error(str(error)) from None
    for note in document.notes:
        logging.getLogger("cooproute").warning("%s: %s", document.path, note)
    problem._options = overrides.given()
    return problem


def _need(document: Document, name: str) -> Section:
    if name not in document.sections:
        raise document.error(f"there is no {name}; is the file cut short?")
    return document.sections[name]


def _dimension(document: Document, *, needs_matrix: bool) -> int:
    if "DIMENSION" not in document.keys:
        raise document.error("there is no DIMENSION, the number of nodes with the depot")
    line = document.keys["DIMENSION"]
    size = line.whole(line.text, "DIMENSION", least=1)
    try:
        check_size(size, needs_matrix=needs_matrix)
    except InputError as error:
        raise line.error(str(error)) from None
    return size


def _weights(document: Document) -> tuple[str, str]:
    """Give the distance function or the matrix layout. VRPH swaps the two keys."""
    words = []
    for key in ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"):
        words.append(word := document.word(key))
        if word not in ("", "EXPLICIT", "FUNCTION", *_FUNCTIONS, *LAYOUTS):
            known = LAYOUTS if "EXPLICIT" in words else ("EXPLICIT", *_FUNCTIONS)
            raise document.keys[key].error(f"{key} {word} is not one of {', '.join(known)}")
    functions = sorted({word for word in words if word in _FUNCTIONS})
    layout = next((word for word in words if word in LAYOUTS), "")
    explicit = layout or "EXPLICIT" in words or "EDGE_WEIGHT_SECTION" in document.sections
    if len(functions) + bool(explicit) > 1:
        rivals = " and ".join(functions + ["an explicit matrix"] * bool(explicit))
        raise document.error(f"distances are given by both {rivals}; keep one")
    if explicit and not layout:
        raise document.error(f"a matrix needs an EDGE_WEIGHT_FORMAT: {', '.join(LAYOUTS)}")
    if not explicit and not functions:
        document.notes.append("there is no EDGE_WEIGHT_TYPE, so EUC_2D is assumed")
    return "" if explicit else (functions or ["EUC_2D"])[0], layout


def _nodes(document: Document, size: int) -> _Nodes:
    table = next((document.sections[name] for name in _TABLES if name in document.sections), None)
    if table is None:
        return _Nodes({number: str(number) for number in range(1, size + 1)}, None)
    ids = {number: line.text.split()[0] for number, line in sorted(_rows(table).items())}
    if len(ids) == size - 1 and 0 not in ids and (row := _depot_coordinates(document)):
        return _Nodes({0: "0", **ids}, row)
    if len(ids) != size:
        raise table.heading.error(f"{table.name} has {len(ids)} nodes, but DIMENSION is {size}")
    return _Nodes(ids, None)


def _depot_coordinates(document: Document) -> Line | None:
    """Give the depot's row if it holds coordinates, and not a number and the closing -1."""
    rows = document.sections["DEPOT_SECTION"].rows if "DEPOT_SECTION" in document.sections else []
    words = rows[0].text.split() if rows else []
    return rows[0] if len(words) > 1 and (words[1:] != ["-1"] or len(rows) > 1) else None


def _drop_partial_coordinates(document: Document, size: int) -> None:
    """Beside a matrix, coordinates only guide the search, so a problem stands without them."""
    for name in _TABLES[:2]:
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


def _table(section: Section, nodes: _Nodes, what: str, width: int, least: float) -> Floats:
    rows = _rows(section)
    expected = [number for number in nodes.ids if number or not nodes.depot_row]
    for number in rows.keys() - set(expected):
        raise rows[number].error(f"there is no node {number}")
    if missing := [nodes.ids[number] for number in expected if number not in rows]:
        raise section.heading.error(f"{section.name} has no row for node {listed(missing)}")
    values = [[0.0] * width] if nodes.depot_row else []
    for number in expected:
        line = rows[number]
        values.append(_values(line, line.text.split()[1:], what, width, least))
    return np.array(values)


def _values(line: Line, words: list[str], what: str, width: int, least: float) -> list[float]:
    if len(words) != width:
        raise line.error(
            f"expected {width} {what}{'s' * (width > 1)} for the node, "
            f"but found {len(words)} in {excerpt(line.text)}"
        )
    return [line.value(word, f"a {what}", least=least) for word in words]


def _coordinates(document: Document, nodes: _Nodes, width: int) -> tuple[Floats | None, bool]:
    """Read the coordinates, and say whether all are written without a decimal point."""
    if width:
        section = _need(document, "NODE_COORD_SECTION")
    elif found := [document.sections[name] for name in _TABLES[:2] if name in document.sections]:
        section = found[0]
        width = 3 if section.rows and len(section.rows[0].text.split()) == 4 else 2
    else:
        return None, False
    points = _table(section, nodes, "coordinate", width, -LARGEST)
    rows = section.rows
    if line := nodes.depot_row:
        words = line.text.split()
        words = words[:width] if words[width:] == ["-1"] else words
        points[0] = _values(line, words, "coordinate", width, -LARGEST)
        rows = [*rows, line]
    return points, not any("." in row.text for row in rows) and not (points % 1).any()


def _depot(document: Document, nodes: _Nodes, chosen: str | None) -> int:
    ids, numbers = list(nodes.ids.values()), list(nodes.ids)
    section = document.sections.get("DEPOT_SECTION")
    stated: list[int] = []
    if section and not nodes.depot_row:
        for line in section.rows:
            for word in line.text.split():
                if (number := line.whole(word, "the depot's node number")) == -1:
                    continue
                if stated:
                    raise line.error("cooproute does not model several depots")
                if number not in nodes.ids:
                    raise line.error(f"the depot, node {word}, is not among the nodes")
                stated.append(numbers.index(number))
    if chosen is not None:
        if chosen not in ids:
            raise document.error(f"the chosen depot {excerpt(chosen)} is not among the nodes")
        return ids.index(chosen)
    if not stated and not nodes.depot_row and not _is_tour_problem(document):
        document.notes.append(f"no depot is given, so it is the first node, {ids[0]}")
    return stated[0] if stated else 0


def _is_tour_problem(document: Document) -> bool:
    return document.word("TYPE") in ("TSP", "ATSP")


def _loads(document: Document, nodes: _Nodes, overrides: Overrides) -> tuple[Floats, float | None]:
    capacity = overrides.capacity or _limit(document, "CAPACITY")
    if "DEMAND_SECTION" not in document.sections and "CVRP" not in document.word("TYPE"):
        if capacity is not None:
            document.notes.append("there is no DEMAND_SECTION, so the capacity does not bind")
        return np.zeros(len(nodes.ids)), capacity
    demands = _table(_need(document, "DEMAND_SECTION"), nodes, "demand", 1, 0)[:, 0]
    if capacity is None and demands.any():
        raise document.error("there are demands but no CAPACITY; add it, or give --capacity")
    if overrides.depot is not None and demands[at := [*nodes.ids.values()].index(overrides.depot)]:
        document.notes.append(
            f"node {overrides.depot} is the depot, so its demand of {plain(demands[at])} "
            "needs no vehicle"
        )
        demands[at] = 0
    return demands, capacity


def _limit(document: Document, key: str) -> float | None:
    if (line := document.keys.get(key)) is None:
        return None
    if (value := line.value(line.text, key, least=0, inf=True)) == 0:
        raise line.error(f"{key} must be more than 0; leave it out if there is no limit")
    return value


def _max_length(document: Document) -> float | None:
    if "VEHICLES_MAX_DISTANCE" not in document.keys:
        return _limit(document, "DISTANCE")
    if {"DISTANCE", "SERVICE_TIME", *_TABLES[3:]} & {*document.keys, *document.sections}:
        raise document.keys["VEHICLES_MAX_DISTANCE"].error(
            "cooproute does not model a limit on travel alone beside service times or DISTANCE; "
            "use DISTANCE, which limits travel plus service time"
        )
    return _limit(document, "VEHICLES_MAX_DISTANCE")


def _service_times(document: Document, nodes: _Nodes) -> Floats | float:
    sections = [document.sections[name] for name in _TABLES[3:] if name in document.sections]
    line = document.keys.get("SERVICE_TIME")
    if len(sections) + bool(line) > 1:
        raise sections[-1].heading.error("service times are given twice; keep one form")
    if sections:
        return _table(sections[0], nodes, "service time", 1, 0)[:, 0]
    return line.value(line.text, "SERVICE_TIME", least=0) if line else 0.0


def _vehicles(document: Document) -> int | None:
    if line := document.keys.get("VEHICLES"):
        return line.whole(line.text, "VEHICLES", least=1)
    return 1 if _is_tour_problem(document) else None
