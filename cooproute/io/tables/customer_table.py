"""Reads a table of visits: a customer and a day a row."""

import logging
from typing import NamedTuple

import numpy as np

from cooproute.families.consistent.problem import MAX_VISITS, check_horizon
from cooproute.io.files.source import Source
from cooproute.io.files.table import Decimals, Table
from cooproute.io.files.text import Line, excerpt
from cooproute.io.tables.days import DAY_NAMES, read_days
from cooproute.io.tables.side_tables import Places, find_columns
from cooproute.io.tables.stop_problem import marked_depot
from cooproute.io.tables.stop_table import STOP_NAMES, Stops, note_unused, refuse_sums
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError

# Beside a customer, an id is that of the visit.
CUSTOMER_NAMES = ("customer", "customerid", *STOP_NAMES["id"])
_NAMES = {**STOP_NAMES, "id": CUSTOMER_NAMES, "day": DAY_NAMES}


class Visits(NamedTuple):
    stops: Stops  # each once, without demands
    days: list[str]
    demands: Floats  # by stop and day, and NaN where there is no visit
    service_times: Floats


def find_visit_table(source: Source) -> Visits | None:
    table = source.table(
        lambda cells: find_columns(cells, _NAMES).keys() >= {"id", "day"}, MAX_VISITS
    )
    if table is None:
        return None
    table.refuse_twin_columns()
    if not table.rows:
        raise table.heading.error("the table has no rows")
    columns = find_columns(table.columns, _NAMES)
    note_unused(table, columns, _NAMES)
    numeric = [index for field, index in columns.items() if field not in ("id", "name", "day")]
    decimals = Decimals(table, (cells[index] for _, cells in table.rows for index in numeric))
    stops = stops_in(table, columns, decimals, "customer")
    at = columns["day"]
    days, day_of = read_days({row[at]: line for line, row in table.rows[::-1] if row[at]})
    try:
        check_horizon(len(stops.ids) - 1, len(days))
    except InputError as error:
        raise InputError(f"{stops.path}: {error}") from None
    if not days:
        raise table.heading.error("no row has a day")
    return Visits(stops, days, *_amounts(table, columns, decimals, stops, day_of, len(days)))


def depot_among(stops: Stops, undated: list[str], asked: str | None) -> str:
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
    axes = next((pair for pair in (("lon", "lat"), ("x", "y")) if columns.keys() >= {*pair}), ())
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
    refuse_sums(name, line)
    geography = places.geography()
    for name, line in lines.items() if axes else ():
        if geography is None or name not in geography.points:
            raise line.error(f"no row gives both {' and '.join(axes)} for {excerpt(name)}")
    nothing = np.zeros(len(lines))
    return Stops(
        path=table.heading.path,
        lines=[*lines.values()],
        ids=[*lines],
        labels=labels,
        demands=nothing,
        service_times=nothing,
        geography=geography,
    )


def _amounts(
    table: Table,
    columns: dict[str, int],
    decimals: Decimals,
    stops: Stops,
    day_of: dict[str, int],
    days: int,
) -> tuple[Floats, Floats]:
    """Several rows for one customer and day, as for several orders, are one visit."""
    node = {name: number for number, name in enumerate(stops.ids)}
    sums, rows = np.zeros((len(node), days, 2)), np.zeros((len(node), days), np.intp)
    repeats = []
    for line, cells in table.rows:
        amounts = [
            decimals.value(line, word, field, least=0, inf=False) if word else 0.0
            for field in ("demand", "service_time")
            for word in [cells[columns[field]] if field in columns else ""]
        ]
        if day := cells[columns["day"]]:
            visit = node[cells[columns["id"]]], day_of[day]
            repeats += [line.number] * bool(rows[visit])
            sums[visit] += amounts
            rows[visit] += 1
        elif any(amounts):
            raise line.error("the cell for the day is empty")
    if repeats:
        logging.getLogger("cooproute").warning(
            "%s: rows that repeat a customer and a day add up to one visit (%d, from line %d)",
            stops.path,
            len(repeats),
            repeats[0],
        )
    return np.where(rows > 0, sums[..., 0], np.nan), sums[..., 1]
