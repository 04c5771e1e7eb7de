"""Holds the meanings of headers against the cells below them."""

import re
from dataclasses import replace
from itertools import islice

from cooproute.io.files.table import Table
from cooproute.io.files.text import excerpt
from cooproute.io.tables.schema import Schema, folded, parts
from cooproute.io.tables.vocabulary import SIZES_OR_AXES
from cooproute.model.street_fields import Title, bare
from cooproute.model.written.headers import header
from cooproute.model.written.units import METRES, MINUTES

SAMPLE = 200  # cells

_AMOUNTS = ("demand", "capacity", "cost", "pickup", "prize", "count")
_MEASURES = ("kg", "t", "g", "lb", "l", "m3", "m", "km", "mi", "pcs", "stk", "st")
_WITH_UNIT = re.compile(r"([\d., ']*\d) ?([a-zA-Z]{1,3}|m3|m\xb3)\.?")
_UNITS = {*_MEASURES, *METRES, *MINUTES, "deg", "degrees", "\xb0", "-", "km/h", "eur", "hh:mm"}
_AMOUNT = re.compile(r"[-+.$\u20ac\xa3 ]*\d|-$")
_ANGLE = re.compile(r".*(\d[.,]\d\d|\xb0)")
_DOUBLE_MEANINGS = {*map(folded, SIZES_OR_AXES.split())}


def with_units_in_header(table: Table) -> Table:
    """Join a row of units, as some exports have under the header, to the header."""
    units = [cell.strip("()[] ") for cell in table.rows[0][1]] if table.rows else []
    given = [unit for unit in units if unit]
    may_be_ids = len(given) < 3 and any(units[:1])  # stops may be called s and t
    if may_be_ids or not given or not all(parts(f"x ({unit})")[1] in _UNITS for unit in given):
        return table
    pairs = zip(table.columns, units, strict=True)
    columns = [f"{title} ({unit})" if unit.strip("-") else title for title, unit in pairs]
    return replace(table, columns=columns, rows=table.rows[1:])


def revise_guesses(table: Table, schema: Schema) -> None:
    """Take a translation back where the cells speak against it. What users mapped stands."""
    taken = {*map(bare, table.columns)}
    for index, title in enumerate(table.columns):
        if not isinstance(title, Title) or title.is_mapped or not table.is_filled(index):
            continue
        known, name = schema.field_of(title), header(title).name
        if not (title.is_translated or (known is None and name in schema.loads)):
            continue
        cells = [*islice(filter(None, table.cells_in([index])), SAMPLE)]
        is_numeric = 2 * sum(bool(_AMOUNT.match(cell)) for cell in cells) >= len(cells)
        if known in ("lon", "lat") and parts(title)[0] in _DOUBLE_MEANINGS:
            if not any(map(_ANGLE.match, cells)):
                title.meaning = ""
        elif name == "id" and "lon" in schema.names:
            ids = [*table.cells_in([index])]
            if len({*ids} - {""}) < len(ids):
                title.meaning = "name" * ("name" not in taken and "depot" in map(str.lower, ids))
        elif name == "shift" and all(re.fullmatch(r"[\d.,]+", cell) for cell in cells):
            title.meaning = f"maxduration ({title.unit})" if title.unit in MINUTES else ""
        elif (known in _AMOUNTS or name in schema.loads) and known != "cost" and not is_numeric:
            title.meaning = "name" * (known == "count" and "name" not in taken)  # as Nombre is


def lift_units(table: Table, schema: Schema) -> None:
    """Move the unit of amounts such as 600 kg from the cells to the header."""
    for index, title in enumerate(table.columns):
        is_load = header(title).name in schema.loads
        if not isinstance(title, Title) or not (is_load or schema.field_of(title) in _AMOUNTS[:3]):
            continue
        distinct = {cells[index] for _, cells in table.rows}
        odd = (cell for cell in distinct if not cell[-1:].isdigit() or "m" in cell)
        found = {cell: own for cell in odd if (own := _WITH_UNIT.fullmatch(cell[:50]))}
        units = {cell: parts(f"x ({own[2]})")[1] for cell, own in found.items()}
        units = {cell: unit for cell, unit in units.items() if unit in _MEASURES}
        stated = title.unit or parts(title)[1]
        unit = stated or min(units.values(), default="")
        for line, cells in table.rows if units or ("-" in distinct and is_load) else ():
            if (cell := cells[index]) in units and units[cell] == unit:
                cells[index] = found[cell][1]
            elif cell == "-" and is_load:
                cells[index] = ""
            elif cell in units or (unit != stated and re.fullmatch(r"[\d.,]*[1-9][\d.,]*", cell)):
                raise line.error(
                    f"{title} is {excerpt(cell)}, but others are in {unit}; use one unit"
                )
        if units and not stated:
            title.unit = unit
            title.meaning += f" ({unit})" * (schema.field_of(title) is None)
