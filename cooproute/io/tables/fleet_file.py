"""Opens a fleet file, a table or TOML, and finds what its columns hold."""

import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Item, Line, excerpt
from cooproute.io.files.toml_file import check_format, parse_toml
from cooproute.io.places import PLACE_NAMES, axes_among
from cooproute.io.tables import vocabulary as words
from cooproute.io.tables.finding import accounted, find_table
from cooproute.io.tables.rule_columns import number_reader
from cooproute.io.tables.schema import Schema, folded
from cooproute.io.tables.stop_table import STOP_NAMES, STOP_TABLE
from cooproute.io.tables.sums import is_sum_label
from cooproute.model.entries import check_fields, each
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.fleet.resolve import MAX_TYPES
from cooproute.model.street_fields import SYNONYMS, Title, bare
from cooproute.model.written.headers import HOURS, Header, header
from cooproute.model.written.tasks import LOAD, Cells
from cooproute.model.written.units import METRES, MINUTES

FORMAT = 1

_IDS = ("id", "vehicleid", "vehicle", "name", "vehicletype", "type", "kind")
_NAMES = {
    "count": ("count", "vehicles", "available", "numavailable"),
    "capacity": ("capacity", "demand", "load", "maxload"),
    "start": ("start", "depot", "startdepot", "startlocation", "home"),
    "end": ("end", "enddepot", "endlocation"),
    "earliest": ("shiftstart", "starttime", *HOURS["earliest"]),
    "latest": ("shiftend", "endtime", *HOURS["latest"]),
    "time_window": ("shift", "workinghours", *HOURS["time_window"]),
    "max_duration": ("maxduration", "maxtime", "shiftduration", "shiftlength", "maxshift"),
    "max_length": ("maxlength", "maxdistance", "range"),
    "max_stops": ("maxstops", "maxtasks"),
    "fixed_cost": ("fixedcost", "costperroute"),
    "distance_cost": ("distancecost", "costperdistance", "unitdistancecost"),
    "time_cost": ("timecost", "durationcost", "costpertime", "unitdurationcost"),
    "speed": ("speed",),
    "skills": ("skills", "skill"),
    "reload": ("reload", "reloads", "reloadat", "reloaddepots", "tip"),
    "reload_time": ("reloadtime",),
    "max_reloads": ("maxreloads",),
    "end_empty": ("endempty",),
    "distances": ("matrix", "distances", "distancematrix"),
    "durations": ("durations", "durationmatrix", "timematrix"),
    **{f"{e} {a}": [e + n for n in PLACE_NAMES[a]] for e in ("start", "end") for a in PLACE_NAMES},
}
_FIELDS = {name: field for field, names in _NAMES.items() for name in names}
# These headers say their unit too.
_WITH_UNIT = {
    **{f"{cost}per{unit}": ("time_cost", unit) for cost in ("cost", "") for unit in MINUTES},
    **{f"{cost}per{unit}": ("distance_cost", unit) for cost in ("cost", "") for unit in METRES},
    "costperday": ("fixed_cost", ""),
    "perday": ("fixed_cost", ""),
    "kmcost": ("distance_cost", "km"),
    "hourlycost": ("time_cost", "h"),
    "maxkm": ("max_length", "km"),
    "maxhours": ("max_duration", "h"),
    "maxminutes": ("max_duration", "min"),
}
_NUMBERS = (
    *("capacity", "fixed_cost", "distance_cost", "time_cost", "speed", "max_length"),
    *("max_duration", "reload_time"),
)
_PAIRS = {"start": ",", "end": ",", "time_window": " to "}  # what joins a TOML list of two
_UNMODELLED = {"break": "breaks", "lunch": "breaks", "pause": "breaks", "profile": "profiles"}
# Both tables may have these, but they are no loads.
_NO_LOADS = (
    *("note", "notes", "comment", "comments", "description", "remarks", "phone", "telephone"),
    *("address", "zip", "postcode", "driver", "priority", "no", "nr", "date", "day", "year"),
)
PLAIN_LIMITS = ("capacity", "maxload")
_SHOWN = {"earliest": "shift_start", "latest": "shift_end", "time_window": "shift"}
_WORDS = {load: own for load, own in words.LOADS.items() if load != "amount"}
_LOADS = {folded(word): load for load, own in _WORDS.items() for word in own.split()}
FLEET_TABLE = Schema(
    {
        **{name: (name,) for name in (*_IDS, *_WITH_UNIT)},
        **{_SHOWN.get(field, field): names for field, names in _NAMES.items()},
    },
    words.FLEET | _WORDS,
    with_units=[_SHOWN.get(field, field) for field in _NAMES],
    loads=[*_WORDS],
    hints=r"\bmax|cost|limit|capacit|speed|shift|\btime\b|\bhours\b|avail|verf.gbar|dispon|activ",
)


class FleetFile:
    """Each of `rows` is a type of vehicle. `loads` are the columns that may limit a load."""

    def __init__(self, path: Path) -> None:
        self.path, table = path, _table(Source(path))
        table.refuse_twin_columns()
        if not 0 < len(table.rows) <= MAX_TYPES:
            raise InputError(
                f"{path}: a fleet has 1 to {MAX_TYPES} types of vehicle, not {len(table.rows)}"
            )
        self.loads: dict[str, Header] = {}
        self.table = table
        fields = {
            index: found
            for index, title in enumerate(table.columns)
            if bare(title) not in _IDS and (found := self._field(table, index))
        }
        numeric = [i for i, (f, _) in fields.items() if f in _NUMBERS or f.startswith(LOAD)]
        number = number_reader(table, numeric, inf=True)
        self.rows: dict[str, Cells] = {}
        ids = [*find_columns(table.columns, {name: [name] for name in _IDS}).values()]
        for count, (line, cells) in enumerate(table.rows, 1):
            name = next(filter(None, (cells[i] for i in ids)), "" if ids else f"type {count}")
            if not any(map(str.isalnum, name)):
                raise line.error("it has no id")
            if name in self.rows:
                raise line.error(f"the id {excerpt(name)} is given twice; for several, use count")
            given, headers = dict[str, str](), dict[str, Header]()
            for index, (field, own) in fields.items():
                if cells[index] and headers.setdefault(field, own) is not own:
                    both = f"{headers[field].title} and {own.title}"
                    raise line.error(f"{both} say the same thing; keep one of them")
                given |= {field: cells[index]} if cells[index] else {}
            self.rows[name] = Cells(line, given, headers, number)
        if is_sum_label(name):
            raise line.error(f"{excerpt(name)} looks like a row of sums; delete it, or rename it")
        table.mark({"id": ids[0]} if ids else {})
        for index, (field, _) in fields.items():
            table.mark({_SHOWN.get(field, field): index})

    def plain_capacity(self, claimed: Collection[str | None]) -> Title | None:
        """Give the capacity that is left for the demand, once tasks have `claimed` these loads."""
        idle = (own for load, own in self.loads.items() if load not in claimed)
        plain = [own for own in idle if own.name in PLAIN_LIMITS]
        given = [c.headers["capacity"] for c in self.rows.values() if "capacity" in c.headers]
        title = (given or plain)[0].title if given or len(plain) == 1 else None
        return title if isinstance(title, Title) else None

    def _field(self, table: Table, index: int) -> tuple[str, Header] | None:
        title = table.columns[index]
        own, filled = header(title), [(n, row[index]) for n, row in table.rows if row[index]]
        if not filled:
            return None
        for start, rule in _UNMODELLED.items():
            if own.name.startswith(start):
                raise filled[0][0].error(f"{rule} are not modelled; remove {excerpt(title)}")
        if found := _WITH_UNIT.get(bare(title).replace("/", "per")) or _WITH_UNIT.get(own.name):
            return found[0], own._replace(unit=found[1])
        if (field := _FIELDS.get(own.name)) and not (field == "capacity" and own.unit):
            return field, own
        load = own.unit if field else re.sub("^(capacity|max)|(capacity|limit)$", "", own.name)
        load = load if field and load in ("kg", "m3") else _LOADS.get(folded(load), load)
        if load not in ("", *_NO_LOADS, *self.loads) and any(c[0].isdigit() for _, c in filled):
            self.loads[load] = own
            return LOAD + load, own
        return None


def _table(source: Source) -> Table:
    is_text = "" in source.sheets
    if is_text and re.search(r"^[ \t]*(\[\[[ \t]*\w+[ \t]*]]|vehicles[ \t]*=)", source.text, re.M):
        entries = _from_toml(source)
        return accounted(replace(entries, columns=[*map(Title, entries.columns)]), FLEET_TABLE)

    def scores(cells: list[str]) -> tuple[int, int]:
        names = [bare(cell) for cell in cells]
        as_stops = find_columns(STOP_TABLE.titles([*map(str, cells)]), STOP_NAMES)
        if axes_among(as_stops) or {*SYNONYMS["origin"][:2]} & {*names}:
            return 0, 0  # a workbook's sheet of stops or streets
        known = sum(header(cell).name in _FIELDS or bare(cell) in _WITH_UNIT for cell in cells)
        return sum(name in _IDS for name in names), known

    # A title such as "Vehicles" must not be taken for the header.
    for is_header in (
        lambda cells: sum(scores(cells)) > 1,
        lambda cells: scores(cells)[0] > 0 and len([*filter(None, cells)]) > 1,
        lambda cells: scores(cells)[0] > 0 or [*map(bare, cells)] == ["capacity"],
    ):
        if table := find_table(source, FLEET_TABLE, is_header, MAX_TYPES):
            return table
    raise InputError(
        f"{source.path}: expected a fleet: a table with a column id and such as count and "
        "capacity, or TOML with [[vehicles]]"
    )


def _from_toml(source: Source) -> Table:
    document = parse_toml(source)
    with prefix_errors(source.path):
        check_format(document, FORMAT)
        check_fields(document, ["vehicles"], [])
        entries = each("vehicle", document["vehicles"], _cells_of, MAX_TYPES)
    columns = [*dict.fromkeys(key for entry in entries for key in entry)]
    rows: list[tuple[Line, list[str]]] = [
        (Item(source.path, number, "vehicle"), [entry.get(key, "") for key in columns])
        for number, entry in enumerate(entries, 1)
    ]
    return Table(Item(source.path, 1, "vehicle"), "\t", columns, rows)


def _cells_of(entry: Any) -> dict[str, str]:
    """Write a vehicle's values as a table would have them."""
    cells: dict[str, str] = {}
    for key, value in entry.items():
        field = _FIELDS.get(bare(key))
        if field == "capacity" and isinstance(value, dict):
            cells |= {f"capacity {load}": _text(size) for load, size in value.items()}
        elif isinstance(value, list) and len(value) == 2 and field in _PAIRS:
            cells[key] = _PAIRS[field].join(map(_text, value))
        else:
            cells[key] = _text(value) or "no" * (field == "reload")
    return cells


def _text(value: Any) -> str:
    if isinstance(value, list):
        is_position = len(value) == 2 and all(isinstance(item, float) for item in value)
        return ("," if is_position else ";").join(map(_text, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value).strip()
