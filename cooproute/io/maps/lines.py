"""Makes a street layer of the lines in a GIS file, in GeoJSON or in a table's column of WKT."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from cooproute.io.files.table import Table
from cooproute.io.files.text import Line
from cooproute.io.gis.geojson import GeoFeature, points_of
from cooproute.io.gis.vectors import LINES, Vectors, vectors_of_table
from cooproute.io.maps.layer import Feature, Layer, geography_of_lines, place_ends
from cooproute.io.maps.layer_tags import apply_tags, plain_tags, translate_directions
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.schema import Schema
from cooproute.model.arrays import Floats
from cooproute.model.numbers import listed
from cooproute.model.street_fields import SYNONYMS, Title, bare, match_fields


def layer_of(vectors: Vectors, schema: Schema, roads: Collection[str], codes: str | None) -> Layer:
    """If the lines have a `highway`, OpenStreetMap's rules apply."""
    layer, left_out = Layer(vectors.path, system=vectors.system, separator=vectors.separator), []
    for feature in vectors.features:
        if shapes := _lines(feature):
            layer.features += [Feature(feature.item, feature.properties, shape) for shape in shapes]
        else:
            left_out.append(feature.item.label)
    if left_out:
        layer.caveats[f"feature* without a line, left out: {listed(left_out)}"] = len(left_out)
    name_properties(layer, schema)
    shared = Counter(feature.item for feature in layer.features)
    for part in layer.features:
        part.properties = plain_tags(part.properties)
        if shared[part.item] > 1:
            _refuse_shared_amounts(part.item, part.properties)
        else:
            part.ends = _named_ends(part.properties)
    translate_directions(layer, codes)
    apply_tags(layer, roads)
    return layer


def name_properties(layer: Layer, schema: Schema) -> None:
    """Give the properties their meanings, and take away those that are to be ignored."""
    keys = [*{str(key): None for feature in layer.features for key in feature.properties}]
    # A line has its own length, so a property such as Length (km) is no cost unless it is mapped.
    layer.titles = schema.titles([*keys, "cost"])[:-1]
    titles = {key: title for key, title in zip(keys, layer.titles, strict=True) if bare(title)}
    for feature in layer.features:
        given = feature.properties.items()
        feature.properties = {titles[key]: value for key, value in given if key in titles}
    for title in (title for title in layer.titles if isinstance(title, Title)):
        title.use = "tags" * (bare(title) == "othertags")


def add_shapes(found: StreetFile, table: Table, index: int) -> None:
    """Draw a street table's links along its WKT, if all have a line that fits their ends."""
    vectors = vectors_of_table(table, index)
    lines = [_lines(feature) for feature in vectors.features]
    if any(len(parts) != 1 for parts in lines):
        table.note_idle(index, ", since some rows have no single line")
        return
    geography = geography_of_lines(found.path, [line for (line,) in lines], vectors.system)
    if not place_ends(geography, [(str(s.origin), str(s.destination)) for s in found.streets]):
        table.note_idle(index, ", since its lines do not fit the ids of their ends")
        return
    table.mark({"lines": index})
    found.geography, found.system = geography, vectors.system if geography.on_globe else None
    name = str(table.columns[index])
    found.streets = [
        replace(s, attributes={key: text for key, text in s.attributes.items() if key != name})
        for s in found.streets
    ]


def _lines(feature: GeoFeature) -> list[Floats]:
    """Give a feature's separate lines. Parts that continue each other are joined."""
    kind, parts = feature.geometry.get("type"), feature.geometry.get("coordinates")
    if kind not in (LINES, "MultiLineString"):
        return []
    lines: list[Floats] = []
    for part in parts if kind != LINES and isinstance(parts, list | tuple) else [parts]:
        shape = points_of(feature.item, part, 2)
        if lines and (shape[0] == lines[-1][-1]).all():
            lines[-1] = np.r_[lines[-1], shape[1:]]
        else:
            lines.append(shape)
    return lines


def _refuse_shared_amounts(item: Line, properties: dict[str, str]) -> None:
    for field, name in match_fields(properties).items():
        if "cost" in field or field == "demand":
            raise item.error(f"its {name} cannot be shared among separate parts; split it")


def _named_ends(properties: dict[str, str]) -> tuple[str, str] | None:
    words = {bare(key): value for key, value in properties.items()}
    pairs = zip(SYNONYMS["origin"], SYNONYMS["destination"], strict=True)
    return next(((words[a], words[b]) for a, b in pairs if a in words and b in words), None)
