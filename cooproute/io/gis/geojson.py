"""Reads GeoJSON's features, the form that all layers are given."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cooproute.io.files.text import Item, Line, evened_out
from cooproute.io.geodesy import PLANE, is_local
from cooproute.io.reading import is_earlier_reading
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.numbers import LARGEST


class GeoFeature(NamedTuple):
    item: Line
    geometry: Mapping[str, Any]  # empty if there is none
    properties: dict[str, str]


def is_geojson(text: str) -> bool:
    return bool(re.match(r"\s*\{", text) and re.search(r'"(features|coordinates)"\s*:', text))


def named_system(document: Any) -> str | None:
    """Give the coordinate system, which GIS programs still name although RFC 7946 dropped it."""
    try:
        name = str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return None
    return PLANE if is_local(name) else name


def features_of(path: Path, document: Any) -> Iterator[GeoFeature]:
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{path}: this is not GeoJSON, which has a list of features")
    for number, feature in enumerate(features, 1):
        item, whole = Item(path, number, "feature"), isinstance(feature, dict)
        geometry = feature.get("geometry", feature) or {} if whole else None
        properties = feature.get("properties") or {} if whole else None
        if not (isinstance(geometry, dict) and isinstance(properties, dict)):
            raise item.error("a feature, its geometry and its properties must be objects")
        if geometry.get("type") == "Point" and not properties.keys() & {"id", "ID", "Id"}:
            properties = {"feature id": feature.get("id"), **properties}
        yield GeoFeature(item, geometry, as_words(properties))


def as_words(properties: Mapping[str, Any]) -> dict[str, str]:
    """Write the values as a table would have them, and leave out those that are missing."""
    pairs = ((key, _word(value)) for key, value in properties.items() if value is not None)
    return {_word(key): word for key, word in pairs if word}


def points_of(item: Line, coordinates: Any, least: int) -> Floats:
    try:
        points = np.array([point[:2] for point in coordinates], np.float64)
    except (TypeError, ValueError, KeyError, OverflowError):
        points = np.zeros(0)
    if points.shape[1:] != (2,) or len(points) < least or not (np.abs(points) <= LARGEST).all():
        if least == 1:
            raise item.error("a point needs a position of two numbers")
        raise item.error(f"a line needs at least {least} positions, each of two numbers")
    return points


def _word(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if text.isascii():
        return text.strip()
    text = text.encode(errors="replace").decode()  # JSON can hold a lone surrogate
    return (text if is_earlier_reading() else evened_out(text)).strip()
