"""The one table reader: finds a table of some kind in text, a workbook or a layer of points."""

from collections.abc import Callable
from dataclasses import replace

from cooproute.io.files.source import Source
from cooproute.io.files.table import HEADER_WITHIN, SEPARATORS, Table
from cooproute.io.files.text import excerpt
from cooproute.io.gis.vectors import POINTS, find_vectors, is_vector_file, table_of_points
from cooproute.io.places import PLACE_NAMES
from cooproute.io.reading import current_reading, is_earlier_reading
from cooproute.io.tables.guesses import lift_units, revise_guesses, with_units_in_header
from cooproute.io.tables.position_cells import with_position_columns
from cooproute.io.tables.schema import Schema, parts
from cooproute.io.tables.sums import without_sums
from cooproute.io.tables.vocabulary import ADDRESSES, POSITIONS
from cooproute.model.errors import InputError
from cooproute.model.street_fields import bare

GEOCODING = (
    "cooproute does not look up addresses; geocode them first, for example in QGIS or with "
    "Nominatim, and add the columns lon and lat"
)

_POSITIONS = Schema(PLACE_NAMES, POSITIONS)
_ADDRESSES = {parts(word)[0] for word in ADDRESSES.split()}


def find_table(
    source: Source, schema: Schema, is_header: Callable[[list[str]], bool], most: int
) -> Table | None:
    """Give the table with its headers' meanings, and without rows of sums."""
    if is_vector_file(source):
        points = find_vectors(source, POINTS) if "lon" in schema.names else None
        table = points and table_of_points(points, most)
        if table is None or not is_header(schema.titles(table.columns)):
            return None
    elif not (table := source.table(lambda cells: is_header(schema.titles(cells)), most)):
        return None
    is_corrected = not is_earlier_reading()
    table = with_units_in_header(table) if is_corrected else table
    table = replace(table, columns=schema.titles(table.columns))
    if is_corrected:
        table = without_sums(table, schema)
        revise_guesses(table, schema)
        lift_units(table, schema)
        table = with_position_columns(table) if "position" in schema.names else table
    return accounted(table, schema)


def accounted(table: Table, schema: Schema) -> Table:
    """Have the table's columns summed up once the whole problem is read."""
    current_reading().tables.append((table, schema))
    return table


def address_column(cells: list[str]) -> str | None:
    return next((cell for cell in cells if parts(cell)[0] in _ADDRESSES), None)


def refuse_addresses(source: Source) -> None:
    """Call this for a file in which no table with positions was found."""
    if is_vector_file(source):
        return
    lines = source.text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    for line in (line for line in lines if ":" not in line and "<" not in line):
        for separator in SEPARATORS:
            cells = line[:10_000].split(separator)
            has_axes = {*map(bare, _POSITIONS.titles(cells))} & {"x", "lat", "latitude"}
            if not has_axes and (title := address_column(cells)):
                raise InputError(
                    f"{source.path}: it has {excerpt(title)}, but no positions. {GEOCODING}"
                )
