"""Finds the place on the streets where a driver would halt for a position."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from cooproute.io.geodesy import lengths_of, linestrings
from cooproute.io.maps.osm_tags import forbids_halting
from cooproute.io.maps.splitting import distances_along, place_at
from cooproute.io.reading import is_earlier_reading
from cooproute.io.street_file import StreetFile
from cooproute.model.arrays import Indices
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.extras import library
from cooproute.model.geography import Point
from cooproute.model.street_fields import bare
from cooproute.model.streets import StreetProblem

FAR = 100.0  # metres; a stop that is farther from its street gets a note
AS_NEAR = 10.0  # metres; of two streets that differ by less, the one in the main network is taken


class Halt(NamedTuple):
    link: int
    place: float  # a fractional index into the vertices of the street's shape
    gap: float  # the distance from the position


class Halting:
    def __init__(self, found: StreetFile) -> None:
        self._found = found

    def for_stops(self, points: list[Point]) -> list[Halt]:
        """A stop belongs to its own street, even if no route can get there."""
        main = self._nearest(points, self.main_component)
        if is_earlier_reading():
            return main
        slack = AS_NEAR if self._found.geography and self._found.geography.on_globe else 1e-9
        own = self._nearest(points, np.arange(len(self._found.streets)))
        return [a if a.gap <= b.gap + slack else b for a, b in zip(main, own, strict=True)]

    def for_depot(self, point: Point) -> Halt:
        """From a street that leads nowhere nothing could be served, so a depot moves farther."""
        (main,) = self._nearest([point], self.main_component)
        if is_earlier_reading() or not (self._found.geography and self._found.geography.on_globe):
            return main
        (own,) = self._nearest([point], self._components[0])
        return main if main.gap <= own.gap + FAR else own

    def gaps_to_closed_ways(self, points: list[Point]) -> list[float]:
        found, shapely = self._found, library("shapely", "placing stops on streets")
        if not (found.closed_ways and found.geography):
            return [math.inf] * len(points)
        tree = shapely.STRtree(linestrings(found.closed_ways, found.geography.plane))
        spots = shapely.points(found.geography.plane(points))
        return list(tree.query_nearest(spots, return_distance=True, all_matches=False)[1])

    @cached_property
    def far(self) -> float:
        """How far from its street a stop may be without a note."""
        geography = self._found.geography
        assert geography
        if geography.on_globe:
            return FAR
        return float(np.median(lengths_of(geography.shapes, on_globe=False)))

    @property
    def main_component(self) -> Indices:
        """The links of the largest strongly connected component."""
        return self._components[1]

    @cached_property
    def _components(self) -> tuple[Indices, Indices]:
        """The links that lie on any round trip, and those of the largest component."""
        from scipy.sparse.csgraph import connected_components

        found = self._found
        with prefix_errors(found.path):
            problem = StreetProblem(
                found.streets,
                depot=found.streets[0].origin,
                turns=found.turns,
                capacity=found.any_capacity,
            )
        network = problem._network()
        parts = connected_components(network.graph, connection="strong")[1]
        entries, exits = (
            parts[states[network.open]] for states in (network.entries, network.exits)
        )
        if not (within := entries == exits).any():
            raise InputError(f"{found.path}: no street lies on a round trip")
        largest = np.argmax(np.bincount(entries[within]))
        main = network.open[within & (entries == largest)]
        return np.unique(network.open[within] // 2), np.unique(main // 2)

    @cached_property
    def _stretches(self) -> list[list[tuple[int, int]]]:
        """For each link, the first and the last vertex of each stretch where one may halt."""
        assert self._found.geography
        shapes = self._found.geography.shapes
        return [[*self._stretches_of(link, len(shape) - 1)] for link, shape in enumerate(shapes)]

    def _stretches_of(self, link: int, last: int) -> Iterator[tuple[int, int]]:
        found, attributes = self._found, self._found.streets[link].attributes
        if is_earlier_reading():
            yield from [] if attributes.get("highway", "").startswith("motorway") else [(0, last)]
        elif found.no_halting:
            pairs, start = pairwise(attributes["osm_nodes"].split()), 0
            for is_barred, run in groupby(frozenset(pair) in found.no_halting for pair in pairs):
                end = start + len([*run])
                yield from [] if is_barred else [(start, end)]
                start = end
        else:
            tags = {bare(key): value for key, value in attributes.items()}
            if not tags.get("osmid", "0").isdigit():
                tags.pop("bridge", None)  # OSMnx gives a whole street the tag of its one bridge
            yield from [] if forbids_halting(tags) else [(0, last)]

    def _nearest(self, points: list[Point], links: Indices) -> list[Halt]:
        """Bridges, tunnels and motorways are used only if these links have nothing else."""
        shapely, geography = library("shapely", "placing stops on streets"), self._found.geography
        assert geography
        parts = [(link, a, b) for link in links.tolist() for a, b in self._stretches[link]]
        parts = parts or [(link, 0, len(geography.shapes[link]) - 1) for link in links.tolist()]
        shapes = [geography.shapes[link][first : last + 1] for link, first, last in parts]
        lines, spots = linestrings(shapes, geography.plane), shapely.points(geography.plane(points))
        (_, nearest), gaps = shapely.STRtree(lines).query_nearest(
            spots, return_distance=True, all_matches=False
        )
        halts, offsets = [], shapely.line_locate_point(lines[nearest], spots)
        for part, at, gap in zip(nearest.tolist(), offsets, gaps.tolist(), strict=True):
            link, first, _ = parts[part]
            along = distances_along(geography, link)
            halts.append(Halt(link, place_at(along, along[first] + at), gap))
        return halts
