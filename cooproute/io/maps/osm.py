"""Reads OpenStreetMap as a street network."""

import math
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from cooproute.io.files.source import Source
from cooproute.io.geodesy import lengths_of
from cooproute.io.maps.osm_chains import Segment, chains_of
from cooproute.io.maps.osm_file import Extract, read_extract
from cooproute.io.maps.osm_tags import ATTRIBUTION
from cooproute.io.maps.osm_turns import banned_paths, exits_of, forbidden_turns, rules_of
from cooproute.io.reading import is_earlier_reading
from cooproute.io.street_file import StreetFile
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.numbers import listed
from cooproute.model.street import Street


def read_osm(source: Source, roads: Collection[str]) -> StreetFile:
    extract = read_extract(source, roads)
    rules, path_rules = rules_of(extract)
    junctions = {rule.node for rule in rules} | {
        r.nodes[end] for r in path_rules for end in (0, -1)
    }
    chains = chains_of(extract, junctions | extract.barriers)
    if not chains:
        cause = (
            "lack their nodes; in Overpass, end with (._;>;); out;"
            if extract.ways
            else "are none that a car may drive"
        )
        raise InputError(f"{source.path}: there are no streets; its ways {cause}")
    nodes = [[chain[0].tail, *(segment.head for segment in chain)] for chain in chains]
    shapes = [np.array([extract.points[node] for node in along]) for along in nodes]
    points = {str(node): extract.points[node] for along in nodes for node in (along[0], along[-1])}
    lengths = lengths_of(shapes, on_globe=True)
    found = StreetFile(source.path, is_map=True, classes=roads)
    found.geography = Geography(
        points=points, on_globe=True, shapes=shapes, lengths=lengths, attribution=ATTRIBUTION
    )
    found.streets = [_street(extract, *row) for row in zip(chains, nodes, lengths, strict=True)]
    found.barriers = set() if is_earlier_reading() else {*map(str, extract.barriers)}
    exits = exits_of(chains)
    for path in (*forbidden_turns(extract, rules, exits), *banned_paths(path_rules, exits)):
        if len(path) == 3:
            found.turns[str(path[0]), str(path[1]), str(path[2])] = math.inf
        else:
            found.banned_paths.append(tuple(map(str, path)))
    for way in (way for way in extract.ways.values() if way.forbids_halting):
        found.no_halting.update(map(frozenset, pairwise(map(str, way.nodes))))
    located = ([extract.points[n] for n in way if n in extract.points] for _, way in extract.closed)
    found.closed_ways = [np.array(shape) for shape in located if len(shape) > 1]
    if closed := [name for name, _ in extract.closed]:
        names = listed(sorted({*closed}, key=lambda name: (name.startswith("way "), name)), 5)
        extract.caveats[f"private or closed way*, left out: {names}"] = len(closed)
    found.note_counts(extract.caveats)
    return found


def _street(extract: Extract, chain: list[Segment], nodes: list[int], length: float) -> Street:
    ways = {segment.way: extract.ways[segment.way] for segment in chain}
    attributes = {
        "name": " / ".join(dict.fromkeys(way.name for way in ways.values() if way.name)),
        "highway": ";".join(dict.fromkeys(way.highway for way in ways.values())),
        "osm_ways": " ".join(map(str, ways)),
        "osm_nodes": " ".join(map(str, nodes)),
    }
    return Street(
        str(nodes[0]),
        str(nodes[-1]),
        length,
        oneway=not chain[0].use.backward,
        required=chain[0].use.required,
        attributes={key: value for key, value in attributes.items() if value},
    )
