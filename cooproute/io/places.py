"""The coordinates and elevations that tables give for junctions and stops."""

import math
from collections.abc import Collection

from cooproute.io.files.table import Decimals, Table, find_columns
from cooproute.io.files.text import Line
from cooproute.model.geography import Geography
from cooproute.model.numbers import LARGEST
from cooproute.model.street_fields import SYNONYMS

PLACE_NAMES = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": ("lon", "lng", "long", "longitude"),
    "lat": ("lat", "latitude"),
    "elevation": ("elevation", "z", "ele", "altitude", "height"),
}
# A street table may give the positions of each row's ends, in columns such as x1 and to_lat.
END_PLACE_NAMES = {
    f"{end} {place}": [
        name
        for word in words
        for name in (word + digit, *(n for e in SYNONYMS[end] for n in (e + word, word + e)))
    ]
    for end, digit in (("origin", "1"), ("destination", "2"))
    for place, words in PLACE_NAMES.items()
}


def axes_among(fields: Collection[str]) -> tuple[str, ...]:
    """Give lon and lat if both are among the fields, or else x and y, or else nothing."""
    return next((pair for pair in (("lon", "lat"), ("x", "y")) if {*pair} <= {*fields}), ())


class Places:
    """Collects each junction's coordinates and elevation, and refuses conflicting values."""

    def __init__(self, noun: str = "junction") -> None:
        self._noun = noun
        self._values: dict[str, dict[str, float]] = {field: {} for field in PLACE_NAMES}

    def add(self, line: Line, junction: str, field: str, cell: str, decimals: Decimals) -> None:
        if not cell:
            return
        value = decimals.value(line, cell, field, least=-LARGEST, inf=False)
        if abs(value) > {"lon": 360, "lat": 90}.get(field, math.inf):
            raise line.error(f"{field} is {cell}, which is no angle on the globe; use x and y")
        known = self._values[field].setdefault(junction, value)
        if not math.isclose(known, value, rel_tol=1e-9, abs_tol=1e-6):
            raise line.error(
                f"{self._noun} {junction} has {field} {cell} here, but {known:g} elsewhere"
            )

    @property
    def elevations(self) -> dict[str, float]:
        return self._values["elevation"]

    def geography(self) -> Geography | None:
        on_globe = bool(self._values["lon"] or self._values["lat"])
        xs, ys = (self._values[axis] for axis in (("lon", "lat") if on_globe else ("x", "y")))
        if on_globe:
            xs = {
                name: lon - 360 if lon > 180 else lon + 360 if lon < -180 else lon
                for name, lon in xs.items()
            }
        points = {name: (xs[name], ys[name]) for name in xs if name in ys}
        return Geography(points=points, on_globe=on_globe) if points else None


def end_places(table: Table) -> Places:
    columns, ends = (find_columns(table.columns, names) for names in (END_PLACE_NAMES, SYNONYMS))
    costs = [index for name, index in ends.items() if "cost" in name and columns]
    places, decimals = Places(), Decimals(table, table.cells_in([*columns.values(), *costs]))
    fields = [(name.split(), index) for name, index in columns.items()]
    for line, row in table.rows if fields else ():
        for (end, place), index in fields:
            places.add(line, row[ends[end]], place, row[index], decimals)
    return places
