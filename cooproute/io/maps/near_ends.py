"""Joins a line to another that it ends near, as where a layer was drawn by hand."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from cooproute.io.geodesy import linestrings
from cooproute.io.maps.levels import Level
from cooproute.io.maps.splitting import Cut, distances_along, place_at
from cooproute.model.extras import library
from cooproute.model.geography import Geography

TOLERANCE = 0.5  # metres
PLANE_SHARE = 0.002  # of a usual line's length, where the unit is not known and that is less


def join_near_ends(
    geography: Geography,
    ends: list[tuple[str, str]],
    cuts: Mapping[int, list[Cut]],
    levels: list[Level],
    tolerance: float | None,
) -> tuple[list[tuple[str, str]], dict[int, list[Cut]]]:
    joiner = _Joiner(geography, ends, cuts, levels, tolerance)
    for junction, link, at in joiner.near_lines():
        joiner.join(junction, link, at)
    for name in joiner.merged:
        del geography.points[name]
    new = joiner.name_of
    cut = {link: [Cut(c.place, new(c.junction)) for c in own] for link, own in joiner.cuts.items()}
    return [(new(a), new(b)) for a, b in ends], {link: own for link, own in cut.items() if own}


class _Joiner:
    def __init__(
        self,
        geography: Geography,
        ends: list[tuple[str, str]],
        cuts: Mapping[int, list[Cut]],
        levels: list[Level],
        tolerance: float | None,
    ) -> None:
        self._geography, self._ends, self._levels = geography, ends, levels
        self._shapely = library("shapely", "joining lines")
        self._lines = linestrings(geography.shapes, geography.plane)
        usual = PLANE_SHARE * float(np.median(self._shapely.length(self._lines)))
        default = TOLERANCE if geography.on_globe else min(TOLERANCE, usual)
        self._tolerance = default if tolerance is None else tolerance
        points = geography.plane([*geography.points.values()]).tolist()
        self._points = dict(zip(geography.points, points, strict=True))
        self.cuts = defaultdict[int, list[Cut]](list, cuts)
        self.merged: dict[str, str] = {}
        self._around = defaultdict[str, list[tuple[str, int]]](list)  # neighbours, and the links
        for link in range(len(ends)):
            for a, b in pairwise(self._junctions(link)):
                self._around[a].append((b, link))
                self._around[b].append((a, link))

    def name_of(self, junction: str) -> str:
        while junction in self.merged:
            junction = self.merged[junction]
        return junction

    def near_lines(self) -> Iterator[tuple[str, int, float]]:
        """Give each end with each line that it is near but not on, and how far along that is."""
        shapely, names = self._shapely, [*{name: None for pair in self._ends for name in pair}]
        spots = shapely.points([self._points[name] for name in names])
        pairs = shapely.STRtree(self._lines).query(spots, "dwithin", distance=self._tolerance)
        for spot, link in sorted(zip(*pairs.tolist(), strict=True)):
            name, line, before = names[spot], self._lines[link], 0.0
            if any(link == own for _, own in self._around[name]):
                # A dead end may come back to its own line, beyond the stretch that it is on.
                if len(self._around[name]) > 1 or len(self._geography.shapes[link]) < 4:
                    continue
                shape, along = shapely.get_coordinates(line), distances_along(self._geography, link)
                from_end = along if name == self._ends[link][0] else along[-1] - along
                if np.count_nonzero(rest := from_end > 3 * self._tolerance) < 2:
                    continue
                line, before = shapely.linestrings(shape[rest]), along[rest][0]
                if shapely.distance(line, spots[spot]) > self._tolerance:
                    continue
            yield name, link, before + float(shapely.line_locate_point(line, spots[spot]))

    def join(self, name: str, link: int, at: float) -> None:
        others = [other for other in self._junctions(link) if other != name]
        gaps = [math.dist(self._points[name], self._points[other]) for other in others]
        neighbours = {other for other, _ in self._around[name]}
        if others and min(gaps) <= self._tolerance:
            other = others[gaps.index(min(gaps))]
            # The two ends of a short line stay apart.
            lengths = (self._lines[own].length for end, own in self._around[name] if end == other)
            is_short = any(length <= 3 * self._tolerance for length in lengths)
            if not is_short and self._may_merge(name, other):
                first, second = sorted((self.name_of(name), self.name_of(other)), key=int)
                self.merged |= {second: first} if first != second else {}
        elif self._may_cut(name, link) and (len(neighbours) == 1 or neighbours.isdisjoint(others)):
            along = distances_along(self._geography, link)
            if 0 < at < along[-1]:
                self.cuts[link].append(Cut(place_at(along, at), name))

    def _junctions(self, link: int) -> list[str]:
        inner = (cut.junction for cut in self.cuts.get(link, ()))
        return [self._ends[link][0], *inner, self._ends[link][1]]

    def _levels_at(self, name: str) -> set[float]:
        levels = ((self._levels[link], self._ends[link]) for _, link in self._around[name])
        return {
            level.ends[ends.index(name)] if level.ends and name in ends else level.along
            for level, ends in levels
        }

    def _is_free(self, name: str) -> bool:
        """Say whether this is a dead end, whose level is only that of its line."""
        around = self._around[name]
        return len({other for other, _ in around}) == 1 and not self._levels[around[0][1]].ends

    def _may_merge(self, a: str, b: str) -> bool:
        return bool(self._levels_at(a) & self._levels_at(b)) or self._is_free(a) or self._is_free(b)

    def _may_cut(self, name: str, link: int) -> bool:
        """A bridge may end on a road on the ground, but a road that ends under one stays there."""
        level = self._levels[link].along
        return level in self._levels_at(name) or (level == 0 and self._is_free(name))
