"""Reads a table of visits: each row has a customer and a day."""

import logging
from functools import partial
from typing import NamedTuple

import numpy as np

from cooproute.families.consistent.problem import MAX_DAYS, MAX_VISITS, check_horizon
from cooproute.io.files.decimals import Decimals
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.reading import is_earlier_reading
from cooproute.io.tables import vocabulary as words
from cooproute.io.tables.customer_table import CUSTOMER_NAMES, stops_in
from cooproute.io.tables.days import DAY_NAMES, read_days
from cooproute.io.tables.doubts import note_blanks
from cooproute.io.tables.finding import find_table
from cooproute.io.tables.loads import LOADS, idle_loads, take_as_demand
from cooproute.io.tables.schema import Schema
from cooproute.io.tables.stop_table import STOP_NAMES, Stops, checked_columns
from cooproute.model.arrays import Floats
from cooproute.model.errors import prefix_errors
from cooproute.model.written.headers import Header, header, match_rules
from cooproute.model.written.tasks import Cells

_NAMES = {**STOP_NAMES, "id": CUSTOMER_NAMES, "day": DAY_NAMES}
_VISITS = Schema(
    _NAMES,
    {
        "customer": f"{words.CUSTOMER_NUMBERS} {words.CUSTOMERS}",
        **words.NAMES,
        **words.POSITIONS,
        **words.LOADS,
        **words.SERVICE_TIME,
        **words.DAYS,
    },
    with_units=["service_time"],
    loads=LOADS,
    hints=words.STOP_HINTS,
)


class Visits(NamedTuple):
    stops: Stops  # each customer once, without demands
    days: list[str]
    demands: Floats  # by stop and day, and NaN where there is no visit
    service_times: Floats


def find_visit_table(source: Source, *, has_capacity: bool) -> Visits | None:
    table = find_table(
        source,
        _VISITS,
        lambda cells: find_columns(cells, _NAMES).keys() >= {"id", "day"},
        MAX_VISITS,
    )
    if table is None:
        return None
    take_as_demand(idle_loads(table, on_streets=False) if has_capacity else [])
    columns = checked_columns(table, _NAMES)
    for field, own in match_rules(table.columns, {"service_time": _NAMES["service_time"]}).items():
        table.mark(timed := {field: table.columns.index(own.title)})  # it may have a unit
        columns |= {} if is_earlier_reading() else timed
    numeric = [index for field, index in columns.items() if field not in ("id", "name", "day")]
    decimals = Decimals(table, table.cells_in(numeric))
    stops = stops_in(table, columns, decimals, "customer")
    at = columns["day"]
    days, day_of = read_days({row[at]: line for line, row in table.rows[::-1] if row[at]}, MAX_DAYS)
    with prefix_errors(stops.path):
        check_horizon(len(stops.ids) - 1, len(days))
    if not days:
        raise table.heading.error("no row has a day")
    rows, named = [cells for _, cells in table.rows], columns["id"]
    for index in (columns[field] for field in ("demand", "service_time") if field in columns):
        note_blanks(table, index, lambda n: bool(rows[n][at]), lambda n: rows[n][named])
    return Visits(stops, days, *_amounts(table, columns, decimals, stops, day_of, len(days)))


def _amounts(
    table: Table,
    columns: dict[str, int],
    decimals: Decimals,
    stops: Stops,
    day_of: dict[str, int],
    days: int,
) -> tuple[Floats, Floats]:
    """Give the demands and service times. Rows of one customer and day add up to one visit."""
    node = {name: number for number, name in enumerate(stops.ids)}
    sums, rows = np.zeros((len(node), days, 2)), np.zeros((len(node), days), np.intp)
    repeats, number = [], partial(decimals.value, least=0, inf=False)
    headers: dict[str, Header] = {
        f: header(table.columns[columns[f]]) for f in ("demand", "service_time") if f in columns
    }
    for line, cells in table.rows:
        given = Cells(
            line, {f: cells[columns[f]] for f in headers if cells[columns[f]]}, headers, number
        )
        amounts = [given.amount("demand") or 0.0, given.duration("service_time") or 0.0]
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
