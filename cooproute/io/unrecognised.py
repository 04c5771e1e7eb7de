"""Says what a file seems to be, when no reader of a family recognises it."""

from cooproute.io.benchmarks.cordeau import is_cordeau
from cooproute.io.benchmarks.solomon import is_solomon
from cooproute.io.files.source import Source
from cooproute.io.files.text import excerpt, is_number
from cooproute.io.gis.vectors import is_vector_file
from cooproute.io.street_formats import TSPLIB, begins_a_line
from cooproute.io.tables.finding import refuse_addresses
from cooproute.model.errors import InputError, OtherFormatError


def unrecognised(source: Source, expected: str) -> InputError:
    path = source.path
    if is_vector_file(source):
        return InputError(
            f"{path}: it has no lines to drive; a layer of points is read by `cooproute solve`, "
            "alone or with --stops"
        )
    if begins_a_line(source, TSPLIB) or is_solomon(source.lines) or is_cordeau(source.lines):
        return InputError(f"{path}: this has customers and no streets; use `cooproute solve`")
    if _is_li_and_lim(source):
        return InputError(
            f"{path}: this is Li and Lim's PDPTW format; cooproute does not model shipments "
            "from a pickup to a delivery"
        )
    if begins_a_line(source, r'Route\s*#?\d+\s*:|"routes"'):
        return InputError(f"{path}: this is a solution, not a problem")
    return not_found(
        source,
        f"OpenStreetMap, a GIS layer, GraphML, {expected}, "
        "or a street table with the columns from, to and cost",
    )


def not_found(source: Source, expected: str) -> InputError:
    advice = "--columns says which of a table's headers holds what"
    if is_vector_file(source):
        return InputError(f"{source.path}: expected, as a layer of points, {expected}; {advice}")
    refuse_addresses(source)
    return OtherFormatError(
        f"{source.path}: the format is not recognised from its first line, "
        f"{excerpt(source.lines[0].text)}; expected {expected}; {advice}"
    )


def _is_li_and_lim(source: Source) -> bool:
    rows = [line.text.split() for line in source.lines[:3]]
    return [*map(len, rows)] == [3, 9, 9] and all(is_number(word) for row in rows for word in row)
