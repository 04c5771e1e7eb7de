"""Says what a file seems to be, when no reader of a family recognises it."""

from cooproute.io.files.source import Source
from cooproute.io.files.text import excerpt
from cooproute.io.streets import TSPLIB, begins_a_line
from cooproute.model.errors import InputError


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
