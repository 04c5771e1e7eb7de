"""Recognises a problem file by its content and hands it to its reader."""

import re
from pathlib import Path

from cooproute.io.nearp import read_nearp
from cooproute.io.street_table import find_street_table, read_street_table
from cooproute.io.text import excerpt, lines_of, read_text
from cooproute.io.tsplib import read_tsplib
from cooproute.io.valencia import read_valencia
from cooproute.model.errors import InputError
from cooproute.model.overrides import Overrides
from cooproute.model.problem import Problem


def read_problem(path: Path, overrides: Overrides) -> Problem:
    text = read_text(path)
    if table := find_street_table(path, text):
        return read_street_table(table).problem(overrides)
    lines = lines_of(path, text)

    def has(start: str) -> bool:
        pattern = re.compile(start, re.IGNORECASE)
        return any(pattern.match(line.text) for line in lines[:200])

    if has(r"DIMENSION\b|\w+_SECTION\b"):
        return read_tsplib(lines, overrides)
    if has(r"#\s*(Nodes|Required.[NEA])\s*:"):
        return read_nearp(lines).problem(overrides)
    if has(r"(VERTICES|NODES|LISTA_ARISTAS_REQ)\s*:"):
        return read_valencia(lines).problem(overrides)
    if has(r"CUST NO\b.*READY"):
        raise InputError(f"{path}: this is Solomon's format; cooproute does not model time windows")
    if has(r'Route\s*#?\d+\s*:|"routes"'):
        raise InputError(f"{path}: this is a solution, not a problem")
    raise InputError(
        f"{path}: the format is not recognised from its first line, {excerpt(lines[0].text)}; "
        "expected TSPLIB, CVRPLIB, VRPH, CARP, NEARP, windy, or a street table with the columns "
        "from, to and cost"
    )
