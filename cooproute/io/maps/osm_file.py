"""Extracts the drivable ways, their nodes and the turn restrictions from OpenStreetMap."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cooproute.io.files.source import Source
from cooproute.io.maps.osm_tags import (
    DRIVABLE,
    WayUse,
    blocks,
    count_limits,
    forbids_halting,
    is_chosen,
    restriction_of,
    use_of,
)
from cooproute.model.errors import InputError
from cooproute.model.extras import library
from cooproute.model.geography import Point

MAX_NODES = 10_000_000  # along drivable ways

# Map editors keep deleted objects in the file, marked with action="delete".
_DELETED = re.compile(rb"<(node|way|relation)\s[^<>]*action=['\"]delete['\"][^<>]*>")


class Way(NamedTuple):
    nodes: list[int]
    use: WayUse
    name: str
    highway: str
    forbids_halting: bool


class Restriction(NamedTuple):
    only: bool
    members: dict[str, list[tuple[str, int]]]  # by role: the type, n or w, and the id


@dataclass
class Extract:
    ways: dict[int, Way] = field(default_factory=dict)
    restrictions: list[Restriction] = field(default_factory=list)
    points: dict[int, Point] = field(default_factory=dict)
    barriers: set[int] = field(default_factory=set)
    unused: set[int] = field(default_factory=set)  # the other ways that the file has
    closed: list[tuple[str, list[int]]] = field(default_factory=list)  # roads, by name and nodes
    # Counts of what was not honoured, each under a phrase in which * stands for the plural's s.
    caveats: Counter[str] = field(default_factory=Counter)


def osm_format(data: bytes) -> str | None:
    if data[4:15] == b"\n\tOSMHeader":
        return "pbf"
    start = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return "osm" if start.startswith(b"<") and re.search(rb"<osm[\s>]", start) else None


def read_extract(source: Source, roads: Collection[str]) -> Extract:
    """Read the ways, and then their nodes in a second pass, so that any order and ids will do."""
    osmium, extract, size = library("osmium", "reading OpenStreetMap"), Extract(), 0
    try:
        items = _reader(source, osmium)
        keys = osmium.filter.KeyFilter("highway", "type", "route")
        for item in items(osmium.osm.WAY | osmium.osm.RELATION, keys):
            tags = dict(item.tags)
            if item.is_relation():
                _add_restriction(extract, item, tags)
            elif use := use_of(tags, roads, extract.caveats):
                nodes = [node.ref for node in item.nodes]
                name = tags.get("name", tags.get("ref", ""))
                extract.ways[item.id] = Way(
                    nodes, use, name, tags["highway"], forbids_halting(tags)
                )
                if (size := size + len(nodes)) > MAX_NODES:
                    raise InputError(
                        f"{source.path}: its roads have more nodes than the limit of {MAX_NODES}; "
                        "cut out a smaller area"
                    )
            else:
                _count_unused(extract, item, tags, roads)
        # Each node that is needed, and whether it lies only on paths that are to be served.
        ways = sorted(
            extract.ways.values(), key=lambda way: not (way.use.path and way.use.required)
        )
        needed = {node: way.use.path and way.use.required for way in ways for node in way.nodes}
        beside = {node for _, nodes in extract.closed for node in nodes} - needed.keys()
        for node in items(osmium.osm.NODE):
            if node.id in beside and (place := node.location).valid():
                extract.points[node.id] = place.lon, place.lat
            if node.id in needed and (place := node.location).valid():
                extract.points[node.id] = place.lon, place.lat
                if len(node.tags):
                    if blocks(tags := dict(node.tags), on_path=needed[node.id]):
                        extract.barriers.add(node.id)
                    else:
                        count_limits(tags, "node", extract.caveats)
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        IndexError,
        OverflowError,
        osmium.InvalidLocationError,
    ) as error:
        raise InputError(f"{source.path}: not valid OpenStreetMap data: {error}") from None
    return extract


def _count_unused(extract: Extract, way: Any, tags: dict[str, str], roads: Collection[str]) -> None:
    extract.unused.add(way.id)
    if tags.get("route") in ("ferry", "shuttle_train"):
        extract.caveats["ferry route*, left out, since ferries are not driven"] += 1
    elif is_chosen(tags.get("highway", ""), (*DRIVABLE, *roads)) and tags.get("area") != "yes":
        extract.closed.append((tags.get("name") or f"way {way.id}", [n.ref for n in way.nodes]))


def _reader(source: Source, osmium: Any) -> Callable[..., Iterator[Any]]:
    """Give a function that makes one pass over the file's objects, without the deleted ones."""
    kind = osm_format(source.data)
    marked = _DELETED.finditer(source.data) if kind == "osm" and b"delete" in source.data else ()
    deleted = {
        (tag[1][:1].decode(), int(number))
        for tag in marked
        for number in re.findall(rb"\sid=['\"](-?\d+)", tag[0])
    }
    data = source.data
    if re.match(rb"[^>]*encoding=.(windows-|cp)1252", data[:200], re.I):  # expat cannot decode it
        data = re.sub(r"<\?xml[^>]*>", "", source.text, count=1).encode()

    def items(kinds: Any, *filters: Any) -> Iterator[Any]:
        processor = osmium.FileProcessor(osmium.io.FileBuffer(data, kind), kinds)
        for keep in filters:
            processor = processor.with_filter(keep)
        for item in processor:
            if item.visible and not (deleted and (item.type_str(), item.id) in deleted):
                yield item

    return items


def _add_restriction(extract: Extract, relation: Any, tags: dict[str, str]) -> None:
    if tags.get("type", "").startswith("restriction") and (
        kind := restriction_of(tags, extract.caveats)
    ):
        members = {
            role: [(member.type, member.ref) for member in relation.members if member.role == role]
            for role in ("from", "via", "to")
        }
        extract.restrictions.append(Restriction(kind == "only", members))
