"""Reads GeoJSON: lines as a street layer, and polygons as an area."""

import json
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.io.files.json_file import parse_json
from cooproute.io.maps.layer import Feature, Item, Layer
from cooproute.io.maps.layer_tags import apply_tags, plain_tags, translate_directions
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.numbers import LARGEST
from cooproute.model.street_fields import SYNONYMS, bare, match_fields


def is_geojson(text: str) -> bool:
    return bool(re.match(r"\s*\{", text) and re.search(r'"(features|coordinates)"\s*:', text))


def read_layer(path: Path, text: str, roads: Collection[str]) -> Layer:
    """Read a layer of lines. If they have a `highway`, OpenStreetMap's rules apply."""
    document, layer = parse_json(path, text), Layer(path)
    layer.system = named_system(document)
    for item, geometry, properties in features_of(path, document):
        if (kind := geometry.get("type")) not in ("LineString", "MultiLineString"):
            layer.caveats["feature* without a line, left out"] += 1
            continue
        parts = geometry.get("coordinates")
        shapes = [
            points_of(item, p, 2)
            for p in (parts if kind != "LineString" and isinstance(parts, list) else [parts])
        ]
        layer.features += _parts(item, plain_tags(properties), shapes)
    translate_directions(layer.features)
    apply_tags(layer, roads)
    return layer


def named_system(document: Any) -> str | None:
    """Give the coordinate system, which GIS programs still name although RFC 7946 dropped it."""
    try:
        return str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return None


def features_of(path: Path, document: Any) -> Iterator[tuple[Item, dict[str, Any], dict[str, str]]]:
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{path}: this is not GeoJSON, which has a list of features")
    for number, feature in enumerate(features, 1):
        item, whole = Item(path, number, "feature"), isinstance(feature, dict)
        geometry = feature.get("geometry", feature) or {} if whole else None
        properties = feature.get("properties") or {} if whole else None
        if not (isinstance(geometry, dict) and isinstance(properties, dict)):
            raise item.error("a feature, its geometry and its properties must be objects")
        words = {key: _word(value) for key, value in properties.items() if value is not None}
        yield item, geometry, {_word(key): word for key, word in words.items() if word}


def points_of(item: Item, coordinates: Any, least: int) -> Floats:
    try:
        points = np.array([point[:2] for point in coordinates], np.float64)
    except (TypeError, ValueError, KeyError, OverflowError):
        points = np.zeros(0)
    if points.shape[1:] != (2,) or len(points) < least or not (np.abs(points) <= LARGEST).all():
        raise item.error(f"a line needs at least {least} positions, each of two numbers")
    return points


def _word(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text.strip().encode(errors="replace").decode()  # JSON can hold a lone surrogate


def _parts(item: Item, properties: dict[str, str], shapes: list[Floats]) -> list[Feature]:
    """Give a feature for each separate part. Parts that continue each other are joined."""
    lines = shapes[:1]
    for shape in shapes[1:]:
        if (shape[0] == lines[-1][-1]).all():
            lines[-1] = np.r_[lines[-1], shape[1:]]
        else:
            lines.append(shape)
    fields = match_fields(properties)
    if len(lines) > 1 and (amounts := [fields[f] for f in fields if "cost" in f or f == "demand"]):
        raise item.error(f"its {amounts[0]} cannot be shared among separate parts; split it")
    words = {bare(key): value for key, value in properties.items()}
    pairs = zip(SYNONYMS["origin"], SYNONYMS["destination"], strict=True)
    ends = next(((words[a], words[b]) for a, b in pairs if a in words and b in words), None)
    return [
        Feature(item, {**properties}, line, ends if len(lines) == 1 else None) for line in lines
    ]
