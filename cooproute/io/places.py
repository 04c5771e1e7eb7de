"""The coordinates and elevations that tables give for junctions and stops."""

import math
from collections.abc import Collection

from cooproute.io.files.angles import degrees_in
from cooproute.io.files.decimals import LATITUDES, LONGITUDES, Decimals
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.model.geography import Geography
from cooproute.model.numbers import LARGEST
from cooproute.model.street_fields import SYNONYMS

PLACE_NAMES = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": LONGITUDES,
    "lat": LATITUDES,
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
        if field in ("lon", "lat"):
            value = _angle(line, cell, field)
        else:
            value = decimals.value(line, cell, field, least=-LARGEST, inf=False)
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


def _angle(line: Line, cell: str, axis: str) -> float:
    if (value := degrees_in(cell, axis)) is None:
        if degrees_in(cell, "lat" if axis == "lon" else "lon") is not None:
            raise line.error(f"{axis} is {excerpt(cell)}; are lon and lat swapped?")
        if axis == "lon" and "O" in cell and degrees_in(cell.replace("O", "E"), axis):
            raise line.error(f"lon is {excerpt(cell)}, where O may be east or west; write E or W")
        raise line.error(f"{axis} must be a number or an angle, not {excerpt(cell)}")
    if axis == "lat" and 90 < abs(value) <= 180:
        raise line.error(
            f"lat is {cell}, which is no angle on the globe for a latitude; "
            "if lon and lat are swapped, exchange their headers, and on a plane use x and y"
        )
    if abs(value) > (360 if axis == "lon" else 90):
        raise line.error(f"{axis} is {cell}, which is no angle on the globe; use x and y")
    return value


def end_places(table: Table) -> Places:
    columns, ends = (find_columns(table.columns, names) for names in (END_PLACE_NAMES, SYNONYMS))
    costs = [index for name, index in ends.items() if "cost" in name and columns]
    places, decimals = Places(), Decimals(table, table.cells_in([*columns.values(), *costs]))
    table.mark(
        {n.replace("origin", "from").replace("destination", "to"): i for n, i in columns.items()}
    )
    fields = [(name.split(), index) for name, index in columns.items()]
    for line, row in table.rows if fields else ():
        for (end, place), index in fields:
            places.add(line, row[ends[end]], place, row[index], decimals)
    return places
