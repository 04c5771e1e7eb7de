"""The levels of lines: the ground is 0, a bridge is above it and a tunnel below."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cooproute.io.maps.osm_tags import says_yes
from cooproute.io.reading import is_earlier_reading
from cooproute.io.tables.street_table import LEVELS
from cooproute.model.street_fields import bare

MAX_LEVEL = 5
_OSM_IDS = ("osmid", "osmwayid", "@id", "osmways")


class Level(NamedTuple):
    along: float = 0.0
    ends: tuple[float, float] | None = None  # where a layer states them, they decide alone


def is_from_osm(lines: Sequence[Mapping[str, str]]) -> bool:
    """In OpenStreetMap, ways meet just where they share a node, whatever their layers."""
    return all(any(bare(key) in _OSM_IDS for key in line) for line in lines)


def levels_of(lines: Sequence[Mapping[str, str]]) -> tuple[list[Level], dict[str, str]]:
    """Give each line's level, and what the properties that state it are read as."""
    keys = {bare(key): key for key in {key: None for line in lines for key in line}}
    if is_earlier_reading() or is_from_osm(lines):
        return [Level()] * len(lines), {}
    used = {"bridge": "bridge", "tunnel": "tunnel"}
    for use, names in LEVELS.items():
        for name in (name for name in names if name in keys):
            values = [*map(_number, {line.get(keys[name], "0") for line in lines})]
            # Levels of service, heights and a drawing's layers have no ground, or larger numbers.
            if (0 in values or name != "level") and all(
                v is not None and abs(v) <= MAX_LEVEL for v in values
            ):
                used[name] = use
                break
    if not (columns := {use: keys[name] for name, use in used.items() if name in keys}):
        return [Level()] * len(lines), {}
    return [_level({use: n.get(key) for use, key in columns.items()}) for n in lines], used


def _level(given: Mapping[str, str | None]) -> Level:
    along = _number(given.get("layer")) or says_yes(given.get("bridge")) - says_yes(
        given.get("tunnel")
    )
    if given.keys() >= {"from_level", "to_level"}:
        ends = _number(given["from_level"]) or 0.0, _number(given["to_level"]) or 0.0
        return Level(along or sum(ends) / 2, ends)
    return Level(along)


def _number(text: str | None) -> float | None:
    found = re.fullmatch(r"([-+]?\d{1,3})([.,]0*)?(;.*)?", text or "")
    return float(found[1]) if found else None
