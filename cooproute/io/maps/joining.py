"""Finds where a layer's lines meet: at shared vertices, and where one ends near another."""

import math
from collections import Counter, defaultdict
from itertools import combinations, groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from cooproute.io.maps.levels import Level
from cooproute.io.maps.near_ends import join_near_ends
from cooproute.io.maps.splitting import Cut
from cooproute.io.reading import is_earlier_reading
from cooproute.model.geography import Geography, Point

# Coordinates are the same if they agree to this many decimals: 7 on the globe, 3 in a plane.
DECIMALS = {True: 7, False: 3}
THROUGH = math.radians(135)  # two lines that end at a wider angle are one road

Vertices: TypeAlias = list[list[Point]]


class _Touch(NamedTuple):
    link: int
    place: int


def join_lines(
    geography: Geography, levels: list[Level], tolerance: float | None
) -> tuple[list[tuple[str, str]], dict[int, list[Cut]]]:
    """Number the junctions. Give each line's ends, and cuts for the junctions within a line."""
    rounded = (shape.round(DECIMALS[geography.on_globe]).tolist() for shape in geography.shapes)
    lines, is_earlier = [[(x, y) for x, y in line] for line in rounded], is_earlier_reading()
    uses = Counter[Point]()
    for line in {min(tuple(line), tuple(line[::-1])) for line in lines}:
        uses.update({*line} if is_earlier else (vertex for vertex, _ in groupby(line)))
        uses.update((line[0], line[-1]))
    decks = _decks(lines, levels, uses) if len({*levels}) > 1 else {}
    names: dict[tuple[Point, float], str] = {}
    ends, cuts = [], defaultdict[int, list[Cut]](list)
    for link, vertices in enumerate(lines):
        met = []
        for place, vertex in enumerate(vertices):
            if uses[vertex] > 1 and (deck := decks.get((link, place), 0.0)) is not None:
                met.append(name := names.setdefault((vertex, deck), str(len(names) + 1)))
                is_end = vertex == vertices[-1] and (is_earlier or len({*vertices[place:]}) == 1)
                if place and vertex != vertices[place - 1] and not is_end:
                    cuts[link].append(Cut(place, name))
        ends.append((met[0], met[-1]))
    geography.points = {name: vertex for (vertex, _), name in names.items()}
    if tolerance != 0 and not is_earlier:
        return join_near_ends(geography, ends, cuts, levels, tolerance)
    return ends, dict(cuts)


def _decks(
    lines: Vertices, levels: list[Level], uses: Counter[Point]
) -> dict[tuple[int, int], float | None]:
    """Tell apart the roads that cross on different levels. None marks one that meets nothing."""
    touching = defaultdict[Point, dict[float, list[_Touch]]](lambda: defaultdict(list))
    for link, (line, stated) in enumerate(zip(lines, levels, strict=True)):
        for place, vertex in enumerate(line):
            if uses[vertex] > 1:
                own = stated.along
                if stated.ends and vertex in (line[0], line[-1]):
                    own = stated.ends[vertex != line[0]]
                touching[vertex][own].append(_Touch(link, place))
    decks: dict[tuple[int, int], float | None] = {}
    for by_level in (by_level for by_level in touching.values() if len(by_level) > 1):
        apart = [
            level
            for level, touches in by_level.items()
            if levels[touches[0].link].ends or _goes_through(lines, touches)
        ]
        # A line that merely ends here, as a bridge does on the ground, joins the nearest level.
        groups = defaultdict[float, list[_Touch]](list)
        for level, touches in by_level.items() if len(apart) > 1 else ():
            groups[min(apart, key=lambda other: abs(other - level))] += touches
        for deck, touches in groups.items():
            is_alone = len(touches) == 1 and _passes(lines, touches[0])
            decks |= dict.fromkeys(touches, None if is_alone else deck)
    return decks


def _passes(lines: Vertices, touch: _Touch) -> bool:
    line = lines[touch.link]
    return line[touch.place] not in (line[0], line[-1])


def _goes_through(lines: Vertices, touches: list[_Touch]) -> bool:
    if any(_passes(lines, touch) for touch in touches):
        return True
    angles = []
    for link, place in touches:
        line = lines[link] if place == 0 else lines[link][::-1]
        x, y = np.subtract(next((v for v in line if v != line[0]), line[0]), line[0])
        angles.append(math.atan2(y, x))
    return any(abs(math.remainder(a - b, math.tau)) > THROUGH for a, b in combinations(angles, 2))
