"""The positions of a problem's nodes and streets, for drawing maps and classifying turns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats

Point: TypeAlias = tuple[float, float]

EARTH_RADIUS = 6_371_008.8  # the mean radius, in metres
DEGREE = math.radians(EARTH_RADIUS)
# A street's heading is taken at its first vertex more than this many metres from the junction, to
# ignore any kink there.
HEADING_DISTANCE = 8.0


@dataclass(kw_only=True)
class Geography:
    points: dict[str, Point]  # by id
    on_globe: bool = False  # points are longitude and latitude
    shapes: list[Floats] = field(default_factory=list)  # each link's polyline, with both ends
    lengths: list[float] = field(default_factory=list)  # each link's metres, if known
    labels: dict[str, str] = field(default_factory=dict)  # the names of stops
    attribution: str = ""
    # For each stop that was put onto a street: where it was, and how far from there.
    snapped: dict[str, tuple[Point, float]] = field(default_factory=dict)

    def plane(self, points: Any) -> Floats:
        """Project points onto a local plane, in which nearby angles and distances are true."""
        array = np.asarray(points, np.float64)
        if not self.on_globe:
            return array
        lon, lat = next(iter(self.points.values()))
        east = ((array[..., 0] - lon + 180) % 360 - 180) * math.cos(math.radians(lat))
        return np.stack([east, array[..., 1] - lat], axis=-1) * DEGREE

    def heading(self, link: int, *, from_start: bool) -> Point | None:
        """Give the direction in which a link leaves one of its ends, unless it has no length."""
        (x, y), *rest = self.shapes[link][:: 1 if from_start else -1].tolist()
        for u, v in rest:
            dx, dy = u - x, v - y
            if self.on_globe:
                dx, dy = ((dx + 180) % 360 - 180) * math.cos(math.radians(y)) * DEGREE, dy * DEGREE
            if math.hypot(dx, dy) > HEADING_DISTANCE * self.on_globe:
                break
        return (dx, dy) if dx or dy else None

    def join_straight(self, links: Iterable[tuple[Any, Any]]) -> None:
        """Give each link the straight line between its ends as its shape."""
        ends = [(self.points[str(a)], self.points[str(b)]) for a, b in links]
        self.shapes = [*np.array(ends, np.float64)]


class Sketch(NamedTuple):
    """What a picture shows of a problem that has only been read."""

    title: str
    geography: Geography
    depots: list[str]
    stops: list[str]
    lost_links: list[int]  # those that are to be served, and that no route can get to
    lost_other_links: list[int]
    lost_stops: list[str]
