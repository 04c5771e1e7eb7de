"""Reads GraphML as OSMnx saves it."""

import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from cooproute.io.files.text import Item
from cooproute.io.geodesy import PLANE
from cooproute.io.gis.geojson import points_of
from cooproute.io.maps.layer import Feature, Layer
from cooproute.io.maps.osm_tags import ATTRIBUTION, DRIVABLE, is_chosen
from cooproute.io.tables.osmnx import joined
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.street_fields import bare

NOT_FOR_CARS = "edge* of a class that is not for cars, driven all the same"


def is_no_road(properties: Mapping[str, str]) -> bool:
    kinds = properties.get("highway")
    return bool(kinds and not any(is_chosen(kind, DRIVABLE) for kind in kinds.split(";")))


def is_graphml(text: str) -> bool:
    return bool(re.match(r"\s*<", text)) and "<graphml" in text[:4096]


def read_graphml(path: Path, text: str) -> Layer:
    if "<!ENTITY" in text:
        raise InputError(f"{path}: it declares XML entities, which are not read")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path}: not valid XML: {error}") from None
    if len(graphs := root.findall(".//{*}graph")) != 1:
        raise InputError(f"{path}: it has {len(graphs)} graphs, where one is expected")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name", key.get("id", "")) for key in keys}
    defaults = {
        names[key.get("id")]: default
        for key in keys
        if key.get("for") == "edge" and (default := key.findtext("{*}default"))
    }

    def data(element: ElementTree.Element) -> dict[str, str]:
        pairs = ((names.get(d.get("key"), ""), d.text or "") for d in element.findall("{*}data"))
        return {name: value.strip() for name, value in pairs if name and value.strip()}

    graph, layer = graphs[0], Layer(path)
    nodes = {node.get("id"): data(node) for node in graph.findall("{*}node")}
    for number, edge in enumerate(graph.findall("{*}edge"), 1):
        item, given = Item(path, number, "edge"), defaults | data(edge)
        ends = edge.get("source", ""), edge.get("target", "")
        if not all(end in nodes for end in ends):
            raise item.error("its source or its target is not a node of the graph")
        if edge.get("directed", graph.get("edgedefault")) in ("true", "directed"):
            # An arc is one-way here. `Layer.streets` merges it with its reverse, if there is one.
            given = {key: v for key, v in given.items() if bare(key) != "oneway"} | {
                "oneway": "yes"
            }
        elif (given.get("to"), given.get("from")) == ends:
            ends = ends[1], ends[0]
        shape = _shape(item, given.pop("geometry", ""), [nodes[end] for end in ends])
        properties = {key: joined(key, value) for key, value in given.items()}
        if is_no_road(properties):
            layer.caveats[NOT_FOR_CARS] += 1
        layer.features.append(Feature(item, properties, shape, ends))
        layer.attribution = ATTRIBUTION if "osmid" in given else layer.attribution
    layer.system = data(graph).get("crs", None if layer.attribution else PLANE)
    return layer


def _shape(item: Item, wkt: str, ends: list[dict[str, str]]) -> Floats | None:
    if not all("x" in end and "y" in end for end in ends):
        return None
    straight = points_of(item, [(end["x"], end["y"]) for end in ends], 2)
    if not wkt:
        return straight
    if not (line := re.fullmatch(r"LINESTRING\s*Z?\s*\(([^()]*)\)", wkt)):
        raise item.error("its geometry is not a LINESTRING")
    shape = points_of(item, [point.split() for point in line[1].split(",")], 2)
    there, back = (np.abs(shape[[0, -1]] - way).sum() for way in (straight, straight[::-1]))
    return shape if there <= back else shape[::-1]
