"""Reads a table of meters: each with its position, its billing day and perhaps its reader."""

import logging
import re
from pathlib import Path

from cooproute.families.billing.options import MAX_DAYS, BillingOptions
from cooproute.families.billing.problem import BillingProblem
from cooproute.io.files.decimals import Decimals
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import excerpt
from cooproute.io.places import axes_among
from cooproute.io.tables import vocabulary as words
from cooproute.io.tables.customer_table import CUSTOMER_NAMES, depot_among, stops_in
from cooproute.io.tables.finding import find_table
from cooproute.io.tables.schema import Schema
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.tables.stop_table import STOP_NAMES, checked_columns, is_placed
from cooproute.io.unrecognised import not_found
from cooproute.model.errors import prefix_errors
from cooproute.model.nodes import MAX_NODES

USUAL_SHIFT = 2  # the least that Groër tries

_NAMES = {
    "id": ("meter", "meterid", "meternumber", "account", *CUSTOMER_NAMES),
    "day": ("billingday", "billday", "currentday", "readday", "day"),
    "reader": ("reader", "meterreader", "readerid", "driver"),
    **{field: STOP_NAMES[field] for field in ("name", "x", "y", "lon", "lat", "position")},
}
_METERS = Schema(
    _NAMES,
    {
        **words.METERS,
        "customer": f"{words.CUSTOMER_NUMBERS} {words.CUSTOMERS} {words.NUMBERS}",
        **words.NAMES,
        **words.POSITIONS,
    },
    hints=r"\bday\b|reader|cycle|\broute\b|\btime\b|duration",
)

_log = logging.getLogger("cooproute")


def read_billing_problem(path: Path, options: BillingOptions) -> BillingProblem:
    source = Source(path)
    table = find_table(source, _METERS, _is_header, MAX_NODES)
    if table is None or not axes_among(find_columns(table.columns, _NAMES)):
        raise not_found(
            source, "a table with the columns meter and day, and x and y or lon and lat"
        )
    columns = checked_columns(table, _NAMES)
    axes = [columns[axis] for axis in ("x", "y", "lon", "lat") if axis in columns]
    decimals = Decimals(table, table.cells_in(axes))
    stops = stops_in(table, columns, decimals, "meter")
    undated = [cells[columns["id"]] for _, cells in table.rows if not cells[columns["day"]]]
    depot = depot_among(stops, undated, options.depot)
    places = stop_places(stops, depot, options.rounding, None)
    ids = places.stops.ids
    rows = _meters(table, columns, ids[places.keywords["depot"]], options.days or MAX_DAYS)
    days, readers = zip(*(rows.get(name, (0, "")) for name in ids), strict=True)
    with prefix_errors(path):
        problem = BillingProblem(
            **places.keywords,
            billing_days=days,
            readers=readers,
            days=options.days,
            max_shift=options.max_shift or USUAL_SHIFT,
            min_stops=options.min_stops,
            max_stops=options.max_stops,
            min_length=options.min_length,
            max_length=options.max_length,
        )
    if options.days is None:
        _log.warning("the cycle ends on day %d, the last in use; --days changes that", problem.days)
    if options.max_shift is None:
        _log.warning("a day moves by at most %d a cycle; --max-shift changes that", USUAL_SHIFT)
    places.label(problem._places)
    return problem


def _is_header(cells: list[str]) -> bool:
    found = find_columns(cells, _NAMES).keys()
    return found >= {"id", "day"} and is_placed(found)


def _meters(
    table: Table, columns: dict[str, int], depot: str, last: int
) -> dict[str, tuple[int, str]]:
    """Give each meter's day and reader."""
    meters, lines = {}, dict[str, int]()
    for line, cells in table.rows:
        name, day = cells[columns["id"]], cells[columns["day"]]
        if lines.setdefault(name, line.number) != line.number:
            raise line.error(f"the meter {excerpt(name)} is on line {lines[name]} too")
        if name == depot:
            if day not in ("", "0"):
                _log.warning("%s: %s is the depot, so its day has no effect", line.path, name)
            continue
        reader = cells[columns["reader"]] if "reader" in columns else "1"
        if not (day and reader):
            raise line.error(f"the cell for the {'reader' if day else 'day'} is empty")
        if (number := line.whole(re.sub(",0+$", "", day), "the billing day", least=1)) > last:
            raise line.error(f"the billing day is {day}, but the cycle has at most {last} days")
        meters[name] = number, reader
    return meters
