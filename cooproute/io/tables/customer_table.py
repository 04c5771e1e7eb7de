"""Reads the customers of a table in which each may have several rows, as for visits or meters."""

import logging

import numpy as np

from cooproute.io.files.decimals import Decimals
from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.io.places import Places, axes_among
from cooproute.io.tables.doubts import note_odd_positions
from cooproute.io.tables.finding import address_column
from cooproute.io.tables.stop_places import marked_depot
from cooproute.io.tables.stop_table import STOP_NAMES, Stops, marked_depots
from cooproute.model.errors import InputError

# `customer` comes first, since a column `id` beside it would identify the row.
CUSTOMER_NAMES = ("customer", "customerid", *STOP_NAMES["id"])


def depot_among(stops: Stops, undated: list[str], asked: str | None) -> str:
    """Give the depot: the one asked for, the one so named, or the only stop without a day."""
    if (depot := asked or marked_depot(stops)) is not None:
        return depot
    if len(undated) != 1:
        raise InputError(f"{stops.path}: there is no depot; add a row named depot, or give --depot")
    logging.getLogger("cooproute").warning(
        "%s: the depot is %s, which has no day", stops.path, *undated
    )
    return undated[0]


def stops_in(table: Table, columns: dict[str, int], decimals: Decimals, noun: str) -> Stops:
    """Give each id once, with its position and its name."""
    axes = axes_among(columns)
    places, lines, labels = Places(noun), dict[str, Line](), dict[str, str]()
    named = columns.get("name", columns["id"]) != columns["id"]
    for line, cells in table.rows:
        if not (name := cells[columns["id"]]):
            raise line.error(f"the cell for the {noun} is empty")
        lines.setdefault(name, line)
        for axis in axes:
            places.add(line, name, axis, cells[columns[axis]], decimals)
        if named and cells[columns["name"]]:
            labels.setdefault(name, cells[columns["name"]])
    geography = places.geography()
    for name, line in lines.items() if axes else ():
        if geography is None or name not in geography.points:
            raise line.error(f"no row gives both {' and '.join(axes)} for {excerpt(name)}")
    nothing = np.zeros(len(lines))
    stops = Stops(
        path=table.heading.path,
        lines=[*lines.values()],
        ids=[*lines],
        labels=labels,
        demands=nothing,
        service_times=nothing,
        geography=geography,
        has_addresses=address_column(table.columns) is not None,
    )
    note_odd_positions(table, stops.ids, stops.lines, geography, marked_depots(stops))
    return stops
