"""Finds lines, points or polygons in GeoJSON, in a GIS file, or in a table's column of WKT."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cooproute.io.files.decimals import LATITUDES, LONGITUDES
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.io.files.workbook import is_archive
from cooproute.io.geodesy import PLANE, is_on_globe, to_globe
from cooproute.io.gis.geojson import GeoFeature, features_of, is_geojson, named_system, points_of
from cooproute.io.gis.gis_file import GisLayer, is_gis_file, layers_of, read_gis_layer
from cooproute.io.reading import SUMMARY, current_reading
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.extras import library
from cooproute.model.numbers import listed
from cooproute.model.street_fields import bare

LINES, POINTS, POLYGONS = "LineString", "Point", "Polygon"

_WKT_LINE = re.compile(r"(?:SRID=(\d+);)?\s*((?:MULTI)?LINESTRING.*)", re.IGNORECASE | re.DOTALL)
_log = logging.getLogger("cooproute")


class Vectors(NamedTuple):
    path: Path
    features: Sequence[GeoFeature]
    system: str | None  # by default longitude and latitude, if the coordinates fit
    separator: str = "\t"  # that of the table, which hints at the decimal mark


def is_vector_file(source: Source) -> bool:
    return is_gis_file(source) or (not is_archive(source.data) and is_geojson(source.text))


def find_vectors(source: Source, kind: str, *, only_named: bool = False) -> Vectors | None:
    """Read the layer of this kind, if there is one.

    With `only_named`, a file in which `--layer` names any layer has no others.
    """
    if not is_gis_file(source):
        features, system = [*features_of(source.path, source.json)], named_system(source.json)
    elif layer := _chosen(source, kind, only_named=only_named):
        features, system = read_gis_layer(source, layer)
    else:
        return None
    has_kind = any(str(feature.geometry.get("type")).endswith(kind) for feature in features)
    return Vectors(source.path, features, system) if has_kind else None


def _chosen(source: Source, kind: str, *, only_named: bool) -> GisLayer | None:
    layers, asked = layers_of(source), current_reading().layers
    named = [layer for layer in layers if layer.name.casefold() in asked]
    asked |= {layer.name.casefold(): True for layer in named}

    def of_kind(some: list[GisLayer]) -> list[GisLayer]:
        unknown = [layer for layer in some if layer.kind.startswith(("Unknown", "Geometry"))]
        return [layer for layer in some if kind in layer.kind] or unknown

    found = of_kind(named) or ([] if named and only_named else of_kind(layers))
    names = listed([excerpt(layer.name) for layer in found], 30)
    if len(found) > 1:
        raise InputError(f"{source.path}: it has several layers; choose with --layer: {names}")
    if found and not named and (others := [excerpt(o.name) for o in layers if o not in found]):
        _log.log(
            SUMMARY, "%s: read the layer %s, beside %s", source.path.name, names, listed(others)
        )
    return next(iter(found), None)


def located(path: Path, points: Floats, system: str | None) -> tuple[Floats, bool]:
    """Convert points to longitude and latitude where that can be done, and say if it could."""
    if system not in (None, PLANE):
        points = to_globe(path, str(system))(points)
    return points, system != PLANE and is_on_globe(points)


def table_of_points(vectors: Vectors, most: int) -> Table:
    """Make a row of each point. Its position rules over properties such as x and y."""
    path, features, points, others = vectors.path, [], [], []
    if len(vectors.features) > most:
        raise InputError(f"{path}: {len(vectors.features)} rows are more than the limit of {most}")
    for feature in vectors.features:
        kind, given = feature.geometry.get("type"), feature.geometry.get("coordinates")
        if kind not in (None, POINTS, "MultiPoint"):
            others.append(feature.item.label)
            continue
        features.append(feature)
        if kind is not None:
            points.append(points_of(feature.item, [given] if kind == POINTS else given, 1))
            if len(points[-1]) > 1:
                raise feature.item.error("it has several points; make a feature of each")
    if others:
        _log.warning("%s: left out what is no point: %s", path, listed(others))
    moved, on_globe = located(path, np.concatenate(points), vectors.system)
    axes = ("x", "y", *LONGITUDES, *LATITUDES, "easting", "northing")
    keys = [*{key: None for feature in features for key in feature.properties}]
    keys = [key for key in keys if bare(key) not in axes]
    # The degree sign keeps a position from deciding the decimal mark of the properties.
    form = "{:.9f}\N{DEGREE SIGN}" if on_globe else "{!r}"
    cells = ([form.format(value) for value in point] for point in moved.tolist())
    rows: list[tuple[Line, list[str]]] = [
        (item, [*(own.get(key, "") for key in keys), *(next(cells) if geometry else ("", ""))])
        for item, geometry, own in features
    ]
    return Table(rows[0][0], "\t", [*keys, *(("lon", "lat") if on_globe else ("x", "y"))], rows)


def has_lines(table: Table, index: int) -> bool:
    return bool(_WKT_LINE.match(next(filter(None, table.cells_in([index])), "")))


def vectors_of_table(table: Table, index: int) -> Vectors:
    """Make a feature of each row, whose cell at `index` is a line in WKT."""
    shapely, texts = library("shapely", "reading WKT"), [*table.cells_in([index])]
    matches = [_WKT_LINE.match(text) for text in texts]
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt([found and found[2] for found in matches], on_invalid="ignore")
    features = []
    for (line, cells), text, shape in zip(table.rows, texts, shapes, strict=True):
        if text and shape is None:
            raise line.error(f"{table.columns[index]} is {excerpt(text)}, which is no line in WKT")
        pairs = enumerate(zip(table.columns, cells, strict=True))
        own = {title: cell for number, (title, cell) in pairs if cell and title and number != index}
        features.append(GeoFeature(line, shape.__geo_interface__ if shape else {}, own))
    if len(codes := {found[1] for found in matches if found} - {None, "0"}) > 1:
        raise table.heading.error("its lines are in several coordinate systems")
    system = f"EPSG:{codes.pop()}" if codes else None
    if system is None and np.median(np.nan_to_num(shapely.length(shapes))) >= 1:
        system = PLANE  # in degrees, these would be streets of 100 km
    return Vectors(table.heading.path, features, system, table.separator)
