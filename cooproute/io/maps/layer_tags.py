"""Interprets the properties in which GIS programs write directions and OpenStreetMap's tags."""

import re
from collections.abc import Collection

from cooproute.io.maps.layer import Layer
from cooproute.io.maps.osm_tags import ATTRIBUTION, DRIVABLE, OTHER_CLASSES, is_chosen, use_of
from cooproute.io.reading import is_earlier_reading
from cooproute.io.tables.directions import CLOSED, CLOSED_NOTE, directions_of, refuse_idle_codes
from cooproute.io.tables.osmnx import joined
from cooproute.model.numbers import listed
from cooproute.model.street_fields import bare, yes_or_no

_NAMES = {"oneway": "oneway", "highway": "highway", "fclass": "highway", "required": "required"}
_CUT = {"motor_vehi": "motor_vehicle", "constructi": "construction"}
_OTHER_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


def plain_tags(properties: dict[str, str]) -> dict[str, str]:
    """Unpack GDAL's `other_tags`, and spell the keys that decide directions in one way."""
    packed = dict(_OTHER_TAG.findall(properties.get("other_tags", "")))
    given = ((key, value) for key, value in (packed | properties).items() if key != "other_tags")
    return {_NAMES.get(bare(key), key): joined(key, value) for key, value in given}


def translate_directions(layer: Layer, codes: str | None) -> None:
    cells = [(feature.item, feature.properties.get("oneway", "")) for feature in layer.features]
    if not (words := {cell.upper() for _, cell in cells} - {""}):
        refuse_idle_codes(layer.path, codes)
    elif words <= {"F", "T"} and codes is None:
        raise next(item for item, cell in cells if cell).error(
            "oneway is only ever F or T, which may mean false and true, or forward and back; "
            "write yes, no and -1, or give --oneway-codes such as forward=T,both=F"
        )
    meanings = directions_of(cells, codes)
    for feature, (_, cell) in zip(layer.features, cells, strict=True):
        if cell in meanings:
            feature.properties["oneway"] = meanings[cell]
    if CLOSED in meanings.values():
        kept = [f for f in layer.features if f.properties.get("oneway") != CLOSED]
        closed = [item.label for item, cell in cells if meanings.get(cell) == CLOSED]
        layer.caveats[f"{CLOSED_NOTE}: {listed(closed)}"] = len(closed)
        layer.features = kept


def _as_osm_spells(tags: dict[str, str]) -> dict[str, str]:
    """Undo the capitals and the ten letters of a shapefile's names, and other words for yes."""
    spelt = {_CUT.get(key.lower(), key.lower()): value for key, value in tags.items()}
    if (truth := yes_or_no(spelt.get("oneway", ""))) is not None:
        spelt["oneway"] = "yes" if truth else "no"
    return spelt


def apply_tags(layer: Layer, roads: Collection[str]) -> None:
    """If lines have a `highway`, keep those that a car may drive, as for OpenStreetMap."""
    classes = {c for f in layer.features for c in f.properties.get("highway", "").split(";")}
    if not any(is_chosen(name, (*DRIVABLE, *OTHER_CLASSES, "steps")) for name in classes):
        return  # a town's own classes are not OpenStreetMap's
    marked = any("required" in feature.properties for feature in layer.features)
    layer.attribution, layer.classes, kept = ATTRIBUTION, None if marked else roads, []
    for feature in layer.features:
        tags = feature.properties
        kinds = tags.get("highway", "").split(";")
        kind = max(kinds, key=lambda kind: (is_chosen(kind, roads), is_chosen(kind, DRIVABLE)))
        spelt = {} if is_earlier_reading() else _as_osm_spells(tags)
        # A line with its own `required` property is a road, whatever its class.
        if use := use_of(
            tags | spelt | {"highway": kind}, [kind] if "required" in tags else roads, layer.caveats
        ):
            tags["oneway"] = "no" if use.forward == use.backward else "yes" if use.forward else "-1"
            tags |= {} if marked else {"required": "yes" if use.required else "no"}
            kept.append(feature)
        else:
            layer.caveats["line* that a car may not drive, left out"] += 1
    # If only some lines have such a property, it is an OpenStreetMap tag and not a column.
    for key in ("length", "distance", "weight", "duration"):
        if not all(key in feature.properties for feature in kept):
            for feature in kept:
                feature.properties.pop(key, None)
    layer.features, layer.has_tags = kept, True
    layer.caveats["layer without turn restrictions or barriers; an .osm file has those"] = 1
