"""Recognises a problem file by its content and hands it to its reader."""

import re
from pathlib import Path

from cooproute.io.nearp import read_nearp
from cooproute.io.street_file import StreetFile
from cooproute.io.street_table import find_street_table, read_street_table
from cooproute.io.text import Line, excerpt, lines_of, read_text
from cooproute.io.tsplib import read_tsplib
from cooproute.io.valencia import read_valencia
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.overrides import Overrides
from cooproute.model.streets import StreetProblem

_TSPLIB = r"DIMENSION\b|\w+_SECTION\b"


def read_problem(path: Path, overrides: Overrides) -> NodeProblem | StreetProblem:
    text = read_text(path)
    if table := find_street_table(path, text):
        return read_street_table(table).problem(overrides)
    lines = lines_of(path, text)
    if _has(lines, _TSPLIB):
        return read_tsplib(lines, overrides)
    if found := read_street_benchmark(lines):
        return found.problem(overrides)
    raise unrecognised(lines, "TSPLIB, CVRPLIB, VRPH, CARP, NEARP, windy")


def read_street_benchmark(lines: list[Line]) -> StreetFile | None:
    if _has(lines, r"#\s*(Nodes|Required.[NEA])\s*:"):
        return read_nearp(lines)
    if _has(lines, r"(VERTICES|NODES|LISTA_ARISTAS_REQ)\s*:"):
        return read_valencia(lines)
    return None


def unrecognised(lines: list[Line], expected: str) -> InputError:
    path = lines[0].path
    if _has(lines, _TSPLIB):
        return InputError(f"{path}: this has customers and no streets; use `cooproute solve`")
    if _has(lines, r"CUST NO\b.*READY"):
        return InputError(
            f"{path}: this is Solomon's format; cooproute does not model time windows"
        )
    if _has(lines, r'Route\s*#?\d+\s*:|"routes"'):
        return InputError(f"{path}: this is a solution, not a problem")
    return InputError(
        f"{path}: the format is not recognised from its first line, {excerpt(lines[0].text)}; "
        f"expected {expected}, or a street table with the columns from, to and cost"
    )


def _has(lines: list[Line], start: str) -> bool:
    pattern = re.compile(start, re.IGNORECASE)
    return any(pattern.match(line.text) for line in lines[:200])
