"""Reads the places and limits in a TSPLIB or CVRPLIB file, or in VRPH's dialect of those."""

from typing import Any

from cooproute.io.benchmarks.tsplib_matrix import LAYOUTS, read_matrix
from cooproute.io.benchmarks.tsplib_nodes import (
    SERVICE_SECTIONS,
    Nodes,
    drop_partial_coordinates,
    is_tour_problem,
    read_coordinates,
    read_depot,
    read_nodes,
    read_table,
)
from cooproute.io.benchmarks.tsplib_syntax import Document
from cooproute.model.arrays import Floats
from cooproute.model.errors import prefix_errors
from cooproute.model.nodes import NORMS, Metric, check_size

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
_WEIGHT_KEYS = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")


def read_places(
    document: Document, depot: str | None, asked_rounding: str, *, several_depots: bool = False
) -> tuple[Nodes, dict[str, Any]]:
    """Give the nodes, and the keywords of a problem that say where they are."""
    function, layout = _weights(document)
    if not layout and function not in map(document.word, _WEIGHT_KEYS):
        document.notes.append("there is no EDGE_WEIGHT_TYPE, so EUC_2D is assumed")
    metric, width, rounding = _FUNCTIONS.get(function, ("euclidean", 0, "none"))
    size = _dimension(document, needs_matrix=bool(layout) or metric not in NORMS)
    matrix = read_matrix(document.need("EDGE_WEIGHT_SECTION"), layout, size) if layout else None
    if layout:
        drop_partial_coordinates(document, size)
    nodes = read_nodes(document, size)
    coordinates, whole = read_coordinates(document, nodes, width)
    if asked_rounding != "auto" and not layout:
        rounding = asked_rounding
    elif asked_rounding not in ("auto", "none"):
        document.notes.append("the rounding option has no effect: a matrix is never rounded")
    if rounding == "auto":
        rounding = "nearest" if whole else "none"
    return nodes, {
        "name": document.keys["NAME"].text if document.word("NAME") else document.path.stem,
        "ids": [*nodes.ids.values()],
        "depot": read_depot(document, nodes, depot, several=several_depots),
        "coordinates": coordinates,
        "distances": matrix,
        "metric": metric,
        "rounding": rounding,
    }


def _dimension(document: Document, *, needs_matrix: bool) -> int:
    if "DIMENSION" not in document.keys:
        raise document.error("there is no DIMENSION, the number of nodes with the depot")
    line = document.keys["DIMENSION"]
    size = line.whole(line.text, "DIMENSION", least=1)
    with prefix_errors(line.where):
        check_size(size, needs_matrix=needs_matrix)
    return size


def distance_function(document: Document) -> str:
    """Give the name of the function, or nothing for a matrix."""
    return _weights(document)[0]


def _weights(document: Document) -> tuple[str, str]:
    """Give the distance function or the matrix layout. VRPH swaps the two keys."""
    words = []
    for key in _WEIGHT_KEYS:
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
    return "" if explicit else (functions or ["EUC_2D"])[0], layout


def read_limit(document: Document, key: str) -> float | None:
    if (line := document.keys.get(key)) is None:
        return None
    if (value := line.value(line.text, key, least=0, inf=True)) == 0:
        raise line.error(f"{key} must be more than 0; leave it out if there is no limit")
    return value


def read_max_length(document: Document) -> float | None:
    if "VEHICLES_MAX_DISTANCE" not in document.keys:
        return read_limit(document, "DISTANCE")
    if {"DISTANCE", "SERVICE_TIME", *SERVICE_SECTIONS} & {*document.keys, *document.sections}:
        raise document.keys["VEHICLES_MAX_DISTANCE"].error(
            "only `cooproute solve` models a limit on travel alone beside service times or "
            "DISTANCE; use DISTANCE, which limits travel plus service time"
        )
    return read_limit(document, "VEHICLES_MAX_DISTANCE")


def read_service_times(document: Document, nodes: Nodes, days: int = 1) -> Floats | float:
    """A section may have a column for each day."""
    sections = [document.sections[name] for name in SERVICE_SECTIONS if name in document.sections]
    line = document.keys.get("SERVICE_TIME")
    if len(sections) + bool(line) > 1:
        raise sections[-1].heading.error("service times are given twice; keep one form")
    if sections:
        width = days if any(len(row.text.split()) > 2 for row in sections[0].rows) else 1
        table = read_table(sections[0], nodes, "service time", width, 0)
        return table if width > 1 else table[:, 0]
    return line.value(line.text, "SERVICE_TIME", least=0) if line else 0.0


def read_vehicles(document: Document) -> int | None:
    if line := document.keys.get("VEHICLES"):
        return line.whole(line.text, "VEHICLES", least=1)
    return 1 if is_tour_problem(document) else None
