"""Reads a street table, which has one link in each row."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cooproute.io.files.decimals import Decimals
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.places import END_PLACE_NAMES, PLACE_NAMES, axes_among, end_places
from cooproute.io.street_file import StreetFile
from cooproute.io.tables import vocabulary as words
from cooproute.io.tables.directions import ADVICE
from cooproute.io.tables.doubts import note_blanks
from cooproute.io.tables.finding import find_table
from cooproute.io.tables.loads import STREET_LOADS
from cooproute.io.tables.schema import Schema, folded, parts
from cooproute.io.tables.stop_table import STOP_NAMES, STOP_TABLE, is_placed
from cooproute.model.errors import prefix_errors
from cooproute.model.numbers import LARGEST
from cooproute.model.street import Street, street_numbers
from cooproute.model.street_fields import SYNONYMS, Title, bare, match_fields, yes_or_no
from cooproute.model.streets import MAX_STREETS
from cooproute.model.written.headers import STREET_RULES
from cooproute.model.written.units import METRES

GEOMETRY = {"geometry": ("geometry", "wkt", "geom", "thegeom", "wktgeom")}
LEVELS = {
    "layer": ("layer", "zlevel", "zlev", "level"),
    "from_level": ("fromlevel", "fzlev", "fzlevel", "felev"),
    "to_level": ("tolevel", "tzlev", "tzlevel", "telev"),
}
_CARRIED_TAGS = ("highway", "bridge", "tunnel")  # these are read from a street's attributes
TAGS = {**{tag: (tag,) for tag in _CARRIED_TAGS}, **LEVELS}
_NUMBERS = ("cost", "reverse_cost", "service_cost", "reverse_service_cost", "demand")


def street_schema(more: Mapping[str, Sequence[str]], *, is_layer: bool = False) -> Schema:
    """Describe a street table with a family's own columns. A layer has lines for ends and costs."""
    names = {**SYNONYMS, **END_PLACE_NAMES, **STREET_RULES, **GEOMETRY, **TAGS, **more}
    rules = words.STREETS | words.LOADS | words.HOURS | words.SERVICE_TIME | words.SKILLS
    del rules["weight"], rules["volume"]
    rules |= {"bridge": "brücke pont puente brug bro", "tunnel": "túnel", "highway": "fclass"}
    rules |= {} if is_layer else words.ENDS | words.COSTS
    return Schema(names, rules, STREET_RULES, STREET_LOADS, words.STREET_HINTS)


def find_street_table(source: Source, schema: Schema) -> Table | None:
    return find_table(source, schema, _is_header, MAX_STREETS)


def _is_header(cells: list[str]) -> bool:
    """Recognise a street table. One with a single position and no length is a table of stops."""
    if not (fields := match_fields(cells)).keys() >= {"origin", "destination"}:
        return False
    if _is_translated(fields["origin"]):
        # Von and Bis beside a position are hours, but beside Von and Nach, Länge is a length.
        titles = STOP_TABLE.titles([*map(str, cells)])
        if folded(str(fields["destination"])) != "bis":
            titles = [
                t for t in titles if parts(t)[0] not in map(folded, words.SIZES_OR_AXES.split())
            ]
        return not is_placed(find_columns(titles, STOP_NAMES))
    placed = axes_among(find_columns(cells, PLACE_NAMES))
    return not placed or not {"cost", "distance", "length"}.isdisjoint(map(bare, cells))


def read_street_table(table: Table) -> StreetFile:
    found = StreetFile(table.heading.path)
    table.refuse_twin_columns()
    fields = {
        field: table.columns.index(name) for field, name in match_fields(table.columns).items()
    }
    if "cost" not in fields:
        raise table.heading.error(
            "there is no column cost, distance or length; name it with --columns cost=HEADER"
        )
    table.mark(fields)
    table.mark(tags := find_columns(table.columns, {tag: [tag] for tag in _CARRIED_TAGS}))
    carried = {
        str(name) or f"column {index + 1}": index
        for index, name in enumerate(table.columns)
        if index not in fields.values() or (index == fields.get("name") and _is_translated(name))
    }
    carried |= {tag: index for tag, index in tags.items() if _is_translated(table.columns[index])}
    _refuse_ambiguous_blanks(table, fields)
    if "name" in fields:
        carried = {"name": fields.pop("name"), **carried}
    numeric = [fields[field] for field in _NUMBERS if field in fields]
    decimals = Decimals(table, table.cells_in(numeric))
    for line, cells in table.rows:
        given = {field: cells[index] for field, index in fields.items() if cells[index]}
        attributes = {name: cells[index] for name, index in carried.items() if cells[index]}
        found.streets.append(_street(line, given, attributes, decimals))
    found.places = end_places(table)
    if isinstance(title := table.columns[fields["cost"]], Title):
        found.metres = METRES.get(title.unit)
    if "demand" in fields:
        streets = found.streets
        note_blanks(
            table,
            fields["demand"],
            lambda row: streets[row].required and streets[row].origin != streets[row].destination,
            lambda row: f"{streets[row].origin}-{streets[row].destination}",
        )
    return found


def _is_translated(title: str) -> bool:
    return isinstance(title, Title) and title.is_translated


def _refuse_ambiguous_blanks(table: Table, fields: dict[str, int]) -> None:
    """Refuse blanks in a `required` column that otherwise only says yes.

    A blank means yes, but in such a column it was probably meant as no.
    """
    cells = [(line, row[fields["required"]]) for line, row in table.rows if "required" in fields]
    if {yes_or_no(cell) for _, cell in cells if cell} == {True}:
        for line in (line for line, cell in cells if not cell):
            raise line.error("required is blank, and no row says no; write yes or no in every row")


def _street(
    line: Line, given: dict[str, str], attributes: dict[str, str], decimals: Decimals
) -> Street:
    for field, name in (("origin", "from"), ("destination", "to"), ("cost", "cost")):
        if field not in given:
            raise line.error(f"the cell for {name} is empty")
    values: dict[str, Any] = {}
    for field in (field for field in _NUMBERS if field in given):
        least = -LARGEST if field == "reverse_cost" else 0
        values[field] = decimals.value(
            line, given[field], field, least=least, inf=field != "demand"
        )
    backwards = given.get("oneway") == "-1"  # as in OpenStreetMap
    for field in ("oneway", "required"):
        if field in given and not (backwards and field == "oneway"):
            if (truth := yes_or_no(given[field])) is None:
                advice = f"; {ADVICE}" * (field == "oneway")
                raise line.error(f"{field} must be yes or no, not {excerpt(given[field])}{advice}")
            values[field] = truth
    if values.get("reverse_cost", 0) < 0:  # as in pgRouting
        values |= {"reverse_cost": None, "oneway": True}
    street = Street(given["origin"], given["destination"], **values, attributes=attributes)
    if backwards:
        reverse = values.get("reverse_cost", street.cost)
        street = replace(street, cost=math.inf, reverse_cost=reverse)
    if math.inf in values.values():
        with prefix_errors(line.where):
            street_numbers(street)  # the problem would refuse it too, but without the line
    return street
