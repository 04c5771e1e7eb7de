"""Small tables that go with a street file: its junctions' places, and its turns' costs."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from cooproute.io.files.source import Source
from cooproute.io.files.table import Decimals, Table
from cooproute.io.files.text import Line, excerpt
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.numbers import LARGEST
from cooproute.model.street_fields import SYNONYMS, bare
from cooproute.model.turns import MAX_TURNS

PLACE_NAMES = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": ("lon", "lng", "long", "longitude"),
    "lat": ("lat", "latitude"),
    "elevation": ("elevation", "z", "ele", "altitude", "height"),
}
# A street table may place the ends of each row, by columns such as x1 and to_lat.
END_PLACE_NAMES = {
    f"{end} {place}": [
        name
        for word in words
        for name in (word + digit, *(n for e in SYNONYMS[end] for n in (e + word, word + e)))
    ]
    for end, digit in (("origin", "1"), ("destination", "2"))
    for place, words in PLACE_NAMES.items()
}
_IDS = ("id", "node", "junction", "vertex", "nodeid", "osmid", "name")
_TURN_NAMES = {
    "from": SYNONYMS["origin"],
    "via": ("via", "at", "junction", "node"),
    "to": SYNONYMS["destination"],
    "cost": ("cost", "penalty"),
}
_FORBIDDEN = ("forbidden", "no", "x")


def find_columns(cells: Sequence[str], names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    present = {bare(cell): index for index, cell in enumerate(cells)}
    found = {field: [present[n] for n in known if n in present] for field, known in names.items()}
    return {field: indices[0] for field, indices in found.items() if indices}


class Places:
    """What is known of each junction: x and y, or lon and lat, and its elevation."""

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
    cells = (row[index] for _, row in table.rows for index in (*columns.values(), *costs))
    places, decimals = Places(), Decimals(table, cells)
    fields = [(name.split(), index) for name, index in columns.items()]
    for line, row in table.rows if fields else ():
        for (end, place), index in fields:
            places.add(line, row[ends[end]], place, row[index], decimals)
    return places


def read_junctions(path: Path, places: Places) -> None:
    names = {"id": _IDS, **PLACE_NAMES}
    table = _table(path, names, "id and either x and y, lon and lat, or elevation", least=2)
    columns = find_columns(table.columns, names)
    if "id" not in columns:
        raise table.heading.error("there is no column id")
    ids = columns.pop("id")
    decimals = Decimals(table, (cells[i] for _, cells in table.rows for i in columns.values()))
    for line, cells in table.rows:
        if not cells[ids]:
            raise line.error("the cell for id is empty")
        for field, index in columns.items():
            places.add(line, cells[ids], field, cells[index], decimals)


class Turn(NamedTuple):
    line: Line
    junctions: tuple[str, str, str]
    cost: float


def read_turns(path: Path) -> list[Turn]:
    table = _table(path, _TURN_NAMES, "from, via, to and cost", least=4)
    columns, turns = find_columns(table.columns, _TURN_NAMES), dict[object, Turn]()
    decimals = Decimals(table, (cells[columns["cost"]] for _, cells in table.rows))
    for line, cells in table.rows:
        a, via, b, cell = given = [cells[index] for index in columns.values()]
        if not all(given):
            raise line.error(f"the cell for {[*columns][given.index('')]} is empty")
        cost = math.inf
        if cell.casefold() not in _FORBIDDEN:
            cost = decimals.value(line, cell, "cost", least=0, inf=True)
        if (known := turns.setdefault((a, via, b), Turn(line, (a, via, b), cost))).cost != cost:
            raise line.error(
                f"the turn costs {excerpt(cell)} here, but otherwise on line {known.line.number}"
            )
    return list(turns.values())


def _table(path: Path, names: Mapping[str, Sequence[str]], wanted: str, least: int) -> Table:
    table = Source(path).table(lambda cells: len(find_columns(cells, names)) >= least, MAX_TURNS)
    if table is None:
        raise InputError(f"{path}: expected a table with the columns {wanted}")
    table.refuse_twin_columns()
    if not table.rows:
        raise InputError(f"{path}: the table has no rows")
    return table
