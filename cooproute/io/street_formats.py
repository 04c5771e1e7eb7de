"""Recognises the format of a street file, and reads it."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from cooproute.io.benchmarks.nearp import read_nearp
from cooproute.io.benchmarks.valencia import read_valencia
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.gis.vectors import (
    LINES,
    Vectors,
    find_vectors,
    has_lines,
    is_vector_file,
    vectors_of_table,
)
from cooproute.io.maps.graphml import NOT_FOR_CARS, is_graphml, is_no_road, read_graphml
from cooproute.io.maps.line_doubts import note_odd_lengths
from cooproute.io.maps.lines import add_shapes, layer_of, name_properties
from cooproute.io.maps.opposites import merge_opposites
from cooproute.io.maps.osm import read_osm
from cooproute.io.maps.osm_file import osm_format
from cooproute.io.reading import current_reading, is_earlier_reading
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.directions import refuse_idle_codes, with_plain_directions
from cooproute.io.tables.finding import find_table
from cooproute.io.tables.osmnx import edge_keys, is_edge_table, note_doubles, unlisted
from cooproute.io.tables.schema import Schema
from cooproute.io.tables.street_table import GEOMETRY, find_street_table, street_schema
from cooproute.model.options import StreetOptions
from cooproute.model.street_fields import match_fields
from cooproute.model.streets import MAX_STREETS

TSPLIB = r"DIMENSION\b|\w+_SECTION\b"


def begins_a_line(source: Source, start: str) -> bool:
    pattern = re.compile(start, re.IGNORECASE)
    return any(pattern.match(line.text) for line in source.lines[:200])


class StreetReader(NamedTuple):
    """Recognises a street file's format by its content."""

    source: Source
    options: StreetOptions
    roads: Collection[str]
    read_table: Callable[[Table], StreetFile]
    more: Mapping[str, Sequence[str]]

    def read(self, *, points_will_do: bool) -> StreetFile | None:
        source = self.source
        if osm_format(source.data):
            return self._without_lines(read_osm(source, self.roads))
        if is_vector_file(source):
            lines = find_vectors(source, LINES, only_named=points_will_do)
            return lines and self._from_lines(lines)
        if is_graphml(source.text):
            layer, schema = (
                read_graphml(source.path, source.text),
                street_schema(self.more, is_layer=True),
            )
            refuse_idle_codes(source.path, self.options.oneway_codes)
            name_properties(layer, schema)
            return layer.streets(self.read_table, schema, self.options.tolerance)
        schema = street_schema(self.more)
        if table := find_street_table(source, schema) or _table_of_lines(source, schema):
            return self._from_table(table)
        if begins_a_line(source, TSPLIB):
            return None
        if begins_a_line(source, r"#\s*(Nodes|Required.[NEA])\s*:"):
            return self._without_lines(read_nearp(source.lines))
        if begins_a_line(source, r"(VERTICES|NODES|LISTA_ARISTAS_REQ)\s*:"):
            return self._without_lines(read_valencia(source.lines))
        return None

    def _from_lines(self, lines: Vectors) -> StreetFile:
        schema = street_schema(self.more, is_layer=True)
        layer = layer_of(lines, schema, self.roads, self.options.oneway_codes)
        return layer.streets(self.read_table, schema, self.options.tolerance)

    def _from_table(self, table: Table) -> StreetFile:
        """A table with ends and costs is read by those. Otherwise its lines are a layer."""
        wkt, fields = _column_of_lines(table), match_fields(table.columns)
        if wkt is not None and not fields.keys() >= {"origin", "destination", "cost"}:
            table.refuse_twin_columns()
            current_reading().tables.pop()  # the layer accounts for these columns
            return self._from_lines(vectors_of_table(table, wkt))
        is_osmnx = is_edge_table(table) and not is_earlier_reading()
        table = with_plain_directions(
            unlisted(table) if is_osmnx else table, self.options.oneway_codes
        )
        found = self.read_table(table)
        if wkt is not None and not (found.places.geography() or self.options.junctions):
            add_shapes(found, table, wkt)
        found.table = table
        if is_osmnx:
            note_odd_lengths(found, table)
            merge_opposites(found, edge_keys(found))
            found.note_counts(
                Counter(NOT_FOR_CARS for s in found.streets if is_no_road(s.attributes))
            )
            found.table = None
        else:
            note_doubles(found)
        return self._without_lines(found, has_codes=True)

    def _without_lines(self, found: StreetFile, *, has_codes: bool = False) -> StreetFile:
        refuse_idle_codes(found.path, None if has_codes else self.options.oneway_codes)
        if self.options.tolerance is not None:
            found.notes.append("--tolerance has no effect, since ids say where these streets meet")
        return found


def _table_of_lines(source: Source, schema: Schema) -> Table | None:
    if is_earlier_reading() or not re.search("(?i)LINESTRING", source.text[:100_000]):
        return None
    return find_table(source, schema, lambda row: bool(find_columns(row, GEOMETRY)), MAX_STREETS)


def _column_of_lines(table: Table) -> int | None:
    index = find_columns(table.columns, GEOMETRY).get("geometry")
    return None if index is None or is_earlier_reading() or not has_lines(table, index) else index
