"""Reads a stop table, which has one place to serve in each row."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cooproute.io.files.decimals import Decimals
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.places import PLACE_NAMES, Places, axes_among
from cooproute.io.reading import is_earlier_reading
from cooproute.io.tables import vocabulary as words
from cooproute.io.tables.days import DAY_NAMES
from cooproute.io.tables.doubts import note_blanks, note_odd_positions, refuse_unplaced
from cooproute.io.tables.finding import address_column, find_table
from cooproute.io.tables.loads import LOADS
from cooproute.io.tables.schema import Schema, folded
from cooproute.model.arrays import Floats
from cooproute.model.errors import OtherFormatError
from cooproute.model.geography import Geography
from cooproute.model.nodes import MAX_NODES
from cooproute.model.street_fields import Title, bare
from cooproute.model.written.headers import STOP_RULES
from cooproute.model.written.tasks import LOAD, PICKUP, PLACES

STOP_NAMES = {
    "id": ("id", "stop", "stopid", "customer", "customerid", "node", "nodeid", "name"),
    "name": ("name", "address", "label"),
    "demand": ("demand", "load", "quantity"),
    "service_time": ("servicetime", "service"),
    **{field: PLACE_NAMES[field] for field in ("x", "y", "lon", "lat")},
    "position": ("position",),
}
STOP_TABLE = Schema(
    {**STOP_NAMES, **STOP_RULES, "name": (*STOP_NAMES["name"], "customer")},
    {
        "id": f"{words.ORDER_NUMBERS} {words.CUSTOMER_NUMBERS} {words.NUMBERS}",
        **words.NAMES,
        "name": f"{words.NAMES['name']} {words.CUSTOMERS}",
        **words.POSITIONS,
        **words.LOADS,
        **words.RULES,
    },
    with_units=STOP_RULES,
    loads=LOADS,
    hints=words.STOP_HINTS,
)
_DEPOTS = {*map(folded, words.DEPOTS.split())}


@dataclass(frozen=True, kw_only=True)
class Stops:
    path: Path
    lines: list[Line]
    ids: list[str]
    labels: dict[str, str]
    demands: Floats
    service_times: Floats
    geography: Geography | None
    has_addresses: bool = False


def table_of_stops(source: Source, *, placed: bool) -> Table | None:
    """Find a stop table, if there is one. It needs coordinates only if `placed` is set."""

    def has_axes(cells: list[str]) -> bool:
        return bool(axes_among(find_columns(cells, STOP_NAMES)))

    def is_header(cells: list[str]) -> bool:
        found = find_columns(cells, STOP_NAMES)
        return is_placed(found) or ("id" in found and not placed)

    def is_strict_header(cells: list[str]) -> bool:
        """A title such as Location or Order No above the table is not its header."""
        named = any(isinstance(cell, Title) and cell.is_translated for cell in cells)
        return is_header(cells) and (len([*filter(None, cells)]) > 1 or not named)

    tests = [has_axes] * placed + [is_strict_header, is_header]
    table = next(filter(None, (find_table(source, STOP_TABLE, t, MAX_NODES) for t in tests)), None)
    return table if table and (has_axes(table.columns) or not placed) else None


def is_placed(fields: Collection[str]) -> bool:
    return bool(axes_among(fields)) or "position" in fields


def is_depot(word: str) -> bool:
    if is_earlier_reading():
        return word.casefold() == "depot"
    return len(word) < 10 and folded(word) in _DEPOTS


def marked_depots(stops: Stops) -> list[str]:
    found = [stop for stop in stops.ids if _is_named_depot(stop, stops.labels)]
    return found[:1] if is_earlier_reading() else found


def _is_named_depot(stop: str, labels: Mapping[str, str]) -> bool:
    label = labels.get(stop, "")
    return (stop[:1] in "dD" and is_depot(stop)) or (label[:1] in ("d", "D") and is_depot(label))


def has_several_depots(table: Table) -> bool:
    columns = find_columns(table.columns, {field: STOP_NAMES[field] for field in ("id", "name")})
    rows = {
        row
        for index in {*columns.values()}
        for row, (_, cells) in enumerate(table.rows)
        if cells[index].startswith(("d", "D")) and is_depot(cells[index])
    }
    return len(rows) > 1 and not is_earlier_reading()


def read_stops(table: Table, taken: Collection[int] = (), depot: str | None = None) -> Stops:
    """Read a stop table, but for the columns that another reader has `taken`."""
    columns, places = checked_columns(table, STOP_NAMES, taken), Places()
    axes, (ids, labels) = axes_among(columns), _names(table, columns)
    numeric = [index for field, index in columns.items() if field not in ("id", "name")]
    decimals = Decimals(table, table.cells_in(numeric))
    refuse_unplaced(table, ids, {axis: columns[axis] for axis in axes})
    for name, (line, cells) in zip(ids, table.rows, strict=True):
        for axis in axes:
            places.add(line, name, axis, cells[columns[axis]], decimals)

    def amounts(field: str) -> Floats:
        given = (
            (line, cells[columns[field]] if field in columns else "") for line, cells in table.rows
        )
        return np.array(
            [decimals.value(n, w, field, least=0, inf=False) if w else 0.0 for n, w in given]
        )

    stops = Stops(
        path=table.heading.path,
        lines=[line for line, _ in table.rows],
        ids=ids,
        labels=labels,
        demands=amounts("demand"),
        service_times=amounts("service_time"),
        geography=places.geography(),
        has_addresses=address_column(table.columns) is not None,
    )
    depots = [depot] if depot else marked_depots(stops)
    note_odd_positions(table, ids, stops.lines, stops.geography, depots)
    return stops


def _names(table: Table, columns: dict[str, int]) -> tuple[list[str], dict[str, str]]:
    """Give the ids and the names. Where names serve as ids, one that repeats gets a number."""
    named = columns.get("name") not in (None, columns.get("id"))
    names = [cells[columns["name"]] if named else "" for _, cells in table.rows]
    ids = [str(row) for row in range(1, len(names) + 1)]
    if (
        "id" in columns
        and columns["id"] == columns.get("name")
        and not all(table.cells_in([columns["id"]]))
    ):
        names = [*table.cells_in([columns["id"]])]
        table.note("some rows have no name, so the ids are the rows' numbers")
    elif "id" in columns:
        ids, title = [*table.cells_in([columns["id"]])], table.columns[columns["id"]]
        daily = bool(find_columns(table.columns, {"day": DAY_NAMES}))
        may_repeat = bare(title) == "name" or (bare(title) == "customer" and not daily)
        lines, counts, given = dict[str, Line](), Counter[str](), {*ids}
        for row, (line, _) in enumerate(table.rows):
            if not (name := ids[row]):
                raise line.error("the cell for id is empty")
            if lines.setdefault(name, line) is line:
                continue
            if not may_repeat:
                error = line.error(f"the id {excerpt(name)} is on {lines[name].label} too")
                hint = "for visits on several days, use `cooproute consistent`"
                raise OtherFormatError(f"{error}; {hint}") if daily else error
            while ids[row] in given:
                counts[name] += 1
                ids[row] = f"{name} ({counts[name] + 1})"
            names[row] = names[row] or name
            given.add(ids[row])
        if counts:
            first = next(iter(counts))
            table.note(f"names repeat, so later rows get ids such as {excerpt(f'{first} (2)')}")
    return ids, {stop: name for stop, name in zip(ids, names, strict=True) if name}


def note_blank_amounts(table: Table, ids: list[str], places: Collection[str | None]) -> None:
    """`ids` are those of the table's rows, and `places` those that are not to be served."""
    uses = {
        index: title.use for index, title in enumerate(table.columns) if isinstance(title, Title)
    }
    kinds = [index for index, use in uses.items() if use == "kind"]
    pickups = [index for index, use in uses.items() if use.startswith(PICKUP)]

    def is_due(row: int) -> bool:
        cells = table.rows[row][1]
        is_place = ids[row] in places or any(cells[i].casefold() in PLACES for i in kinds)
        return not (is_place or any(cells[index] for index in pickups))

    for index, use in uses.items():
        if use in ("demand", "service_time") or use.startswith(LOAD):
            note_blanks(table, index, is_due, ids.__getitem__)


def checked_columns(
    table: Table, fields: Mapping[str, Sequence[str]], taken: Collection[int] = ()
) -> dict[str, int]:
    """Find the fields' columns in a table that must have rows."""
    table.refuse_twin_columns()
    if not table.rows:
        raise table.heading.error("the table has no rows")
    columns = find_columns(table.columns, fields)
    unused = {"position", "x", "y", "lon", "lat"} - {*axes_among(columns)}
    columns = {f: i for f, i in columns.items() if i not in taken and f not in unused}
    if "id" in columns:
        columns["id"] = _id_column(table, columns, fields["id"])
        other = find_columns(table.columns, {"name": ["customer"]})
        columns = columns if is_earlier_reading() else other | columns
    table.mark(columns)
    table.mark({"id": columns["id"]} if "id" in columns else {})  # a name may be the id too
    return columns


def _id_column(table: Table, columns: dict[str, int], names: Sequence[str]) -> int:
    """Keep the ids that a table had before headers such as Order No were understood.

    Scripts and matrices may name them. That holds only if they tell the same rows apart.
    """
    titles, index = table.columns, columns["id"]
    plain = ["" if isinstance(t, Title) and t.is_translated else t for t in titles]
    before = find_columns(plain, {"id": names}).get("id", index)
    is_mapped = isinstance(title := titles[index], Title) and title.is_mapped
    if before == index or is_mapped or not all(plain[columns[a]] for a in axes_among(columns)):
        return index
    pairs = {(cells[index], cells[before]) for _, cells in table.rows}
    are_alike = len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs if b})
    return before if are_alike and all(is_depot(b) for a, b in pairs if is_depot(a)) else index
