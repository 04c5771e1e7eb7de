"""Chooses what is served: by road class, by area, and on one side or both."""

import math
from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.io.files.source import Source
from cooproute.io.geodesy import PLANE, linestrings, to_globe
from cooproute.io.gis.geojson import features_of, named_system, points_of
from cooproute.io.gis.gis_file import is_gis_file
from cooproute.io.gis.vectors import POLYGONS, Vectors, find_vectors
from cooproute.io.maps.osm_tags import DRIVABLE, OTHER_CLASSES, is_chosen
from cooproute.io.positions import numbers_in
from cooproute.io.street_file import StreetFile
from cooproute.model.errors import InputError
from cooproute.model.extras import library
from cooproute.model.street import map_loads, street_numbers


def road_classes(roads: str) -> list[str]:
    names = [name.strip().lower() for name in roads.split(",") if name.strip()]
    known = [*DRIVABLE, *OTHER_CLASSES, "all", "none"]
    for name in (name for name in names if not is_chosen(name, known)):
        close = get_close_matches(name, known, 1)
        advice = f"is it {close[0]}?" if close else f"the classes are {', '.join(known)}"
        raise InputError(f"--roads has the unknown class {name!r}; {advice}")
    return [*names, *DRIVABLE] if "all" in names else names


def serve_classes(found: StreetFile, roads: Collection[str]) -> None:
    classes = [street.attributes.get("highway", "").split(";") for street in found.streets]
    if not any(map(any, classes)) and not {"all", "none"} & {*roads}:
        raise InputError(f"{found.path}: --roads needs a column or property highway")
    _serve_only(found, ["all" in roads or any(is_chosen(c, roads) for c in own) for own in classes])


def serve_area(found: StreetFile, area: str) -> None:
    """Serve the streets whose middle is in the area. The others may still be driven."""
    if (geography := found.geography) is None:
        raise InputError(f"{found.path}: --area needs positions, from a map or from --junctions")
    shapely = library("shapely", "--area")
    lines = linestrings(geography.shapes)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    box = numbers_in(area, 4)
    regions = [shapely.box(*box)] if box else _polygons(Path(area), shapely)
    inside = np.zeros(len(lines), bool)
    inside[shapely.STRtree(middles).query(regions, predicate="covers")[1]] = True
    if not inside.any():
        order = "; its order is west, south, east, north" * bool(box)
        raise InputError(f"{found.path}: no street lies in the area {area}{order}")
    _serve_only(found, inside.tolist())


def serve_both_sides(found: StreetFile) -> None:
    """Require a two-way street once in each direction, and a one-way street twice."""
    for link, street in enumerate(found.streets[:]):
        if street.required:
            _, reverse, serve, serve_back, *_ = street_numbers(street)
            sides = [
                half := replace(street, demand=map_loads(street.demand, lambda x: x / 2)),
                half,
            ]
            if max(serve, serve_back) < math.inf:
                sides = [
                    replace(half, oneway=True),
                    replace(half, cost=math.inf, reverse_cost=reverse),
                ]
            found.streets[link] = sides[0]
            found.put_twin(link, sides[1])


def _serve_only(found: StreetFile, chosen: list[bool]) -> None:
    pairs = zip(found.streets, chosen, strict=True)
    found.streets = [
        s if keep or not s.required else replace(s, required=False, demand=0.0) for s, keep in pairs
    ]


def _polygons(path: Path, shapely: Any) -> list[Any]:
    source, polygons = Source(path), []
    if not is_gis_file(source):
        vectors = Vectors(path, [*features_of(path, source.json)], named_system(source.json))
    else:
        vectors = find_vectors(source, POLYGONS) or Vectors(path, [], None)
    change = np.asarray if vectors.system in (None, PLANE) else to_globe(path, str(vectors.system))
    for item, geometry, _ in vectors.features:
        kind, parts = geometry.get("type"), geometry.get("coordinates")
        parts = [parts] if kind == "Polygon" else parts
        if (
            kind not in ("Polygon", "MultiPolygon")
            or not isinstance(parts, list)
            or not all(p and isinstance(p, list | tuple) for p in parts)
        ):
            raise item.error("an area must be a polygon")
        for rings in parts:
            outer, *holes = (change(points_of(item, ring, 4)) for ring in rings)
            polygons.append(shapely.make_valid(shapely.Polygon(outer, holes)))
    if not polygons:
        raise InputError(f"{path}: there is no polygon")
    return polygons
