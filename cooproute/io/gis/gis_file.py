"""Reads the layers of shapefiles, GeoPackages and file geodatabases, also from a zip archive."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from cooproute.io.files.source import Source, is_geodatabase
from cooproute.io.files.text import SHAPEFILE, SQLITE, Item
from cooproute.io.files.workbook import is_archive, opened_archive
from cooproute.io.geodesy import PLANE, is_local
from cooproute.io.gis.geojson import GeoFeature, as_words
from cooproute.model.errors import InputError
from cooproute.model.extras import library
from cooproute.model.streets import MAX_STREETS

_MEMBER = re.compile(r".*?\.gdb(?=/)|.*\.(shp|gpkg)$", re.IGNORECASE)
# GDAL chooses its reader by the content, and some of its formats name further files to open.
_STARTS = {".shp": SHAPEFILE, "gpkg": SQLITE}
_log = logging.getLogger("cooproute")


class GisLayer(NamedTuple):
    address: str  # GDAL's name for the file
    name: str
    kind: str  # the type of its geometries, such as MultiLineString Z or Unknown


def is_gis_file(source: Source) -> bool:
    if is_archive(source.data):
        return bool(_members(source))
    return source.data.startswith((SHAPEFILE, SQLITE)) or is_geodatabase(source.path)


def layers_of(source: Source) -> list[GisLayer]:
    path = source.path.absolute()
    addresses = [f"/vsizip/{{{path}}}/{member}" for member in _members(source)]
    with _pyogrio(source.path) as pyogrio:
        return [
            GisLayer(address, str(name), kind)
            for address in addresses or [str(path)]
            for name, kind in pyogrio.list_layers(address)
            if kind
        ]


def read_gis_layer(source: Source, layer: GisLayer) -> tuple[list[GeoFeature], str | None]:
    """Give the features and their coordinate system."""
    path, shapely = source.path, library("shapely", "reading a GIS layer")
    with _pyogrio(path) as pyogrio:
        facts = pyogrio.read_info(layer.address, layer=layer.name)
        if (count := facts["features"]) > MAX_STREETS:
            raise InputError(f"{path}: {count} features are more than the limit of {MAX_STREETS}")
        facts, _, shapes, columns = pyogrio.raw.read(
            layer.address, layer=layer.name, force_2d=True, datetime_as_string=True
        )
    if layer.address.lower().endswith(".shp") and not len(columns):
        _log.warning("%s: it has no attributes; is its .dbf file missing?", path)
    names, values = [*map(str, facts["fields"])], [*map(_values, columns)]
    features = [
        GeoFeature(
            Item(path, row + 1, "feature"),
            {} if shape is None or shape.is_empty else shape.__geo_interface__,
            as_words({name: column[row] for name, column in zip(names, values, strict=True)}),
        )
        for row, shape in enumerate(shapely.from_wkb(shapes, on_invalid="ignore"))
    ]
    system = facts["crs"]
    if system and "undefined geographic" in system[:60].lower():
        return features, None
    return features, PLANE if system and is_local(system) else system


def _values(column: Any) -> list[Any]:
    """Give a field's values, with None where they are missing or are no text."""
    if column.dtype == "float32":  # by way of text, 0.1 stays 0.1
        column = column.astype(str).astype(float)
    plain = (value.tolist() if hasattr(value, "tolist") else value for value in column.tolist())
    return [v if isinstance(v, str | int | float | list) and v == v else None for v in plain]


def _members(source: Source) -> list[str]:
    if not is_archive(source.data):
        return []
    archive = opened_archive(source.path, source.data)
    names = (name for name in archive.namelist() if "__MACOSX/" not in name)
    members = [*dict.fromkeys(found[0] for name in names if (found := _MEMBER.match(name)))]
    for name in (name for name in members if name[-4:].lower() in _STARTS):
        try:
            is_sound = archive.open(name).read(20).startswith(_STARTS[name[-4:].lower()])
        except Exception:  # encrypted, or damaged in any way
            is_sound = False
        if not is_sound:
            raise InputError(f"{source.path}: its {name!r} is damaged or needs a password")
    return members


@contextmanager
def _pyogrio(path: Path) -> Iterator[Any]:
    pyogrio = library("pyogrio", "reading a GIS layer")
    errors = pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield pyogrio
        except InputError:
            raise
        except (*errors, ValueError, LookupError) as error:
            cause = str(error).partition("Set SHAPE_RESTORE_SHX")[0].partition("; It might")[0]
            raise InputError(f"{path}: it cannot be read as a GIS layer: {cause:.300}") from None
    # GDAL's own warnings tell of data that it could not read.
    for text in {str(w.message): None for w in caught if w.category is RuntimeWarning}:
        _log.warning("%s: %.300s", path, text)
