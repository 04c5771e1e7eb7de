"""Recognises a problem file by its content and hands it to its reader."""

from pathlib import Path

from cooproute.io.benchmarks.tsplib import read_tsplib
from cooproute.io.files.source import Source
from cooproute.io.files.text import excerpt
from cooproute.io.streets import TSPLIB, begins_a_line, complete, find_streets
from cooproute.io.tables.stop_problem import stop_problem
from cooproute.io.tables.stop_table import find_stop_table
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.options import Overrides
from cooproute.model.streets import StreetProblem


def read_problem(path: Path, overrides: Overrides) -> NodeProblem | StreetProblem:
    source = Source(path)
    if found := find_streets(source, overrides, stops_only=overrides.stops is not None):
        if overrides.matrix is not None:
            raise InputError(f"{path}: --matrix goes with a table of stops, and this has streets")
        complete(found, overrides, overrides.stops)
        return found.problem(overrides)
    if stops := find_stop_table(source, placed=overrides.matrix is None):
        return stop_problem(stops, overrides)
    if begins_a_line(source, TSPLIB):
        overrides.refuse_street_options(path)
        return read_tsplib(source.lines, overrides)
    raise unrecognised(
        source, "TSPLIB, CVRPLIB, VRPH, CARP, NEARP, windy, a stop table with id, lon and lat"
    )


def unrecognised(source: Source, expected: str) -> InputError:
    path = source.path
    if begins_a_line(source, TSPLIB):
        return InputError(f"{path}: this has customers and no streets; use `cooproute solve`")
    if begins_a_line(source, r"CUST NO\b.*READY"):
        return InputError(
            f"{path}: this is Solomon's format; cooproute does not model time windows"
        )
    if begins_a_line(source, r'Route\s*#?\d+\s*:|"routes"'):
        return InputError(f"{path}: this is a solution, not a problem")
    return InputError(
        f"{path}: the format is not recognised from its first line, "
        f"{excerpt(source.lines[0].text)}; expected OpenStreetMap, GeoJSON, GraphML, {expected}, "
        "or a street table with the columns from, to and cost"
    )
