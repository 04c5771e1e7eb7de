"""Reads the tables that go with a street file: junction positions and turn costs."""

import math
from pathlib import Path
from typing import NamedTuple

from cooproute.io.files.decimals import Decimals
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.places import PLACE_NAMES, Places
from cooproute.io.tables.finding import find_table
from cooproute.io.tables.schema import Schema
from cooproute.io.tables.vocabulary import COSTS, ENDS, NUMBERS, POSITIONS
from cooproute.model.errors import InputError
from cooproute.model.street_fields import SYNONYMS
from cooproute.model.turns import MAX_TURNS

_IDS = ("id", "node", "junction", "vertex", "nodeid", "osmid", "name")
_TURN_NAMES = {
    "from": SYNONYMS["origin"],
    "via": ("via", "at", "junction", "node"),
    "to": SYNONYMS["destination"],
    "cost": ("cost", "penalty"),
}
_JUNCTIONS = Schema(
    {"id": _IDS, **PLACE_NAMES, "position": ("position",)},
    {
        "id": f"knoten noeud nodo knoop nod {NUMBERS}",
        **POSITIONS,
        "elevation": "höhe altitud hoogte höjd",
    },
)
_TURNS = Schema(_TURN_NAMES, {**ENDS, "via": "über par", "cost": COSTS["cost"]})
_FORBIDDEN = ("forbidden", "no", "x")


def read_junctions(path: Path, places: Places) -> None:
    table = _table(path, _JUNCTIONS, "id and either x and y, lon and lat, or elevation", least=2)
    table.mark(columns := find_columns(table.columns, {"id": _IDS, **PLACE_NAMES}))
    if "id" not in columns:
        raise table.heading.error("there is no column id")
    ids = columns.pop("id")
    decimals = Decimals(table, table.cells_in(columns.values()))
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
    table = _table(path, _TURNS, "from, via, to and cost", least=4)
    columns, turns = find_columns(table.columns, _TURN_NAMES), dict[object, Turn]()
    table.mark(columns)
    decimals = Decimals(table, table.cells_in([columns["cost"]]))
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


def _table(path: Path, schema: Schema, wanted: str, least: int) -> Table:
    def is_header(cells: list[str]) -> bool:
        return len(find_columns(cells, schema.names)) >= least

    table = find_table(Source(path), schema, is_header, MAX_TURNS)
    if table is None:
        raise InputError(f"{path}: expected a table with the columns {wanted}")
    table.refuse_twin_columns()
    if not table.rows:
        raise InputError(f"{path}: the table has no rows")
    return table
