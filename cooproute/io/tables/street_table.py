"""Reads a street table, which has one link in each row."""

import math
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from cooproute.io.files.source import Source
from cooproute.io.files.table import Decimals, Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.places import PLACE_NAMES, axes_among, end_places
from cooproute.io.street_file import StreetFile
from cooproute.model.errors import prefix_errors
from cooproute.model.numbers import LARGEST
from cooproute.model.street import Street, street_numbers
from cooproute.model.street_fields import SYNONYMS, bare, match_fields, yes_or_no
from cooproute.model.streets import MAX_STREETS

_NUMBERS = ("cost", "reverse_cost", "service_cost", "reverse_service_cost", "demand")


def find_street_table(source: Source) -> Table | None:
    return source.table(_is_header, MAX_STREETS)


def _is_header(cells: list[str]) -> bool:
    """Recognise a street table. One with a single position and no length is a table of stops."""
    if not match_fields(cells).keys() >= {"origin", "destination"}:
        return False
    placed = axes_among(find_columns(cells, PLACE_NAMES))
    return not placed or not {"cost", "distance", "length"}.isdisjoint(map(bare, cells))


def read_street_table(table: Table) -> StreetFile:
    found = StreetFile(table.heading.path)
    table.refuse_twin_columns()
    fields = {
        field: table.columns.index(name) for field, name in match_fields(table.columns).items()
    }
    if "cost" not in fields:
        raise table.heading.error("there is no column cost, distance or length")
    carried = {
        name or f"column {index + 1}": index
        for index, name in enumerate(table.columns)
        if index not in fields.values()
    }
    found.notes += _column_notes(table, fields, carried)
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
    return found


def _refuse_ambiguous_blanks(table: Table, fields: dict[str, int]) -> None:
    """Refuse blanks in a `required` column that otherwise only says yes.

    A blank means yes, but in such a column it was probably meant as no.
    """
    cells = [(line, row[fields["required"]]) for line, row in table.rows if "required" in fields]
    if {yes_or_no(cell) for _, cell in cells if cell} == {True}:
        for line in (line for line, cell in cells if not cell):
            raise line.error("required is blank, and no row says no; write yes or no in every row")


def _column_notes(table: Table, fields: dict[str, int], carried: dict[str, int]) -> list[str]:
    """Give notes on columns that have no effect, although the user may expect one."""
    known = {synonym: field for field, synonyms in SYNONYMS.items() for synonym in synonyms}
    notes = []
    for name in carried:
        for close in get_close_matches(bare(name), known, n=1, cutoff=0.8):
            if known[close] not in fields:
                notes.append(f"the column {name} has no effect; did you mean {known[close]}?")
            elif close == bare(name) and "cost" not in map(bare, table.columns):
                notes.append(
                    f"the column {table.columns[fields[known[close]]]} is used, not {name}"
                )
    return notes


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
                raise line.error(f"{field} must be yes or no, not {excerpt(given[field])}")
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
