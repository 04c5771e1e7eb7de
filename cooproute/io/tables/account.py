"""Accounts for every column that was read: a summary of each table, and notes on idle rules."""

import logging
import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice

from cooproute.io.files.table import Table
from cooproute.io.files.text import excerpt
from cooproute.io.reading import SUMMARY, Reading
from cooproute.io.tables.days import DAY_NAMES
from cooproute.io.tables.schema import IGNORE, Schema, folded, parts
from cooproute.io.tables.vocabulary import DAYS
from cooproute.model.errors import InputError
from cooproute.model.numbers import listed
from cooproute.model.street_fields import Title, bare
from cooproute.model.written.headers import UNMODELLED, header

MAX_LISTED = 40
SEVERAL_DAYS = "all rows are planned for one day; for several, use `consistent` or `billing`"

_SHOWN = {"origin": "from", "destination": "to"}
# Where these are idle, another column has taken their place.
_HARMLESS = {"id", "name", "position", "x", "y", "lon", "lat", "elevation", "origin", "destination"}
_HARMLESS |= {"geometry", "layer", "from_level", "to_level"}
_DAYS = {*map(folded, (*DAY_NAMES, *" ".join(DAYS.values()).split()))}
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?( ?- ?\d\d?:\d\d.*)?", re.IGNORECASE)


def give_account(reading: Reading) -> None:
    """Call this once all readers have marked their columns."""
    # A file that was read twice in one role is told of once.
    latest = {(table.heading.path, id(schema)): (table, schema) for table, schema in reading.tables}
    tables = [*latest.values()]
    _refuse_idle_options(
        reading, [table for table, _ in tables], {n for _, s in tables for n in s.loads}
    )
    for table, schema in tables:
        filled = [(i, t) for i, t in enumerate(table.columns) if isinstance(t, Title)]
        filled = [(i, title) for i, title in filled if table.is_filled(i)]
        for index, title in filled:
            is_ignored = title.is_mapped and not title.meaning
            if not (title.use or is_ignored) and (advice := _advice(table, index, title, schema)):
                table.note_idle(index, f"; {advice}")
        read = [_reading_of(title) for _, title in filled if title.use]
        idle = [_short(title) or f"column {i + 1}" for i, title in filled if not title.use]
        summary = [f"read {listed(read, MAX_LISTED)}"] * bool(read)
        summary += [f"only carried along: {listed(idle, MAX_LISTED)}"] * bool(idle)
        is_plain = not (idle or any(title.is_translated for _, title in filled))
        if summary:
            logging.getLogger("cooproute").log(
                logging.INFO if is_plain else SUMMARY,
                "%s: %s",
                table.heading.path.name,
                "; ".join(summary),
            )


def _short(title: str) -> str:
    return " ".join(title.split())[:60]


def _reading_of(title: Title) -> str:
    use = _SHOWN.get(title.use, title.use)
    return use if bare(str(title)) == bare(use) else f"{_short(title)} as {use}"


def _advice(table: Table, index: int, title: Title, schema: Schema) -> str | None:
    """Say what to do about an idle column, if it looks like a rule."""
    name, given = header(title).name or parts(title)[0], f"={_short(title)}"
    if schema.loads and name.removesuffix("id") in UNMODELLED:
        return UNMODELLED[name.removesuffix("id")]
    rivals = {t.use: t for t in table.columns if isinstance(t, Title) and t.use}
    if name in schema.loads and not title.meaning:
        return "its cells are not numbers"
    if name in schema.loads:
        if rival := rivals.get("demand"):
            return f"only {excerpt(rival)} is read, unless a --fleet limits this load too"
        return "it is read as the demand where there is a capacity"
    if name in _DAYS and "day" not in schema.names and len({*table.cells_in([index])} - {""}) > 1:
        return SEVERAL_DAYS
    if "kind" in schema.names and "depot" in map(str.lower, table.cells_in([index])):
        return f"to make its depot the depot, give --columns kind{given}"
    if name == "level" and "layer" in schema.names and "layer" not in rivals:
        return f"if it tells bridges from the ground, give --columns layer{given}"
    known_names = [known for known, field in schema.fields.items() if " " not in field]
    for close in get_close_matches(name, known_names, 1, 0.8):
        known = schema.fields[close]
        shown = _SHOWN.get(known, known)
        if not (rival := rivals.get(known)):
            if close != name or (not title.meaning and known not in _HARMLESS):
                return f"did you mean {shown}? If so, give --columns {shown}{given}"
            if known == "cost":
                return (
                    f"the lines' own lengths are the costs, unless you give --columns cost{given}"
                )
            if known not in _HARMLESS:
                return f"these options leave out the rule {shown}"
        elif known not in _HARMLESS and bare(rival) != "cost":
            return f"only {excerpt(rival)} is read"
        return None
    words = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200])).casefold()
    cells = [*islice(filter(None, table.cells_in([index])), 20)]
    if schema.hints and (re.search(schema.hints, words) or all(map(_CLOCK.fullmatch, cells))):
        return f"if it holds a rule, say which with --columns NAME{given}"
    return None


def _refuse_idle_options(reading: Reading, tables: list[Table], loads: set[str]) -> None:
    for name in (name for name, is_found in reading.layers.items() if not is_found):
        raise InputError(f"--layer names {excerpt(name)}, but no file has such a layer")
    for name, text in reading.columns:
        found = [*_columns_named(tables, text)]
        if not found:
            titles = [excerpt(title) for table in tables for title in table.columns if title]
            known = f"; the headers are {listed(titles, MAX_LISTED)}" * bool(titles)
            raise InputError(f"--columns names {excerpt(text)}, but no table has it{known}")
        if bare(name) not in (IGNORE, *loads) and not any(
            title.is_mapped and (title.use or title.is_noted or not is_filled)
            for title, is_filled in found
        ):
            raise InputError(
                f"--columns gives {excerpt(text)} the name {excerpt(name)}, which is none that "
                "is read here; docs/maps.md lists the columns"
            )


def _columns_named(tables: list[Table], text: str) -> Iterator[tuple[Title, bool]]:
    for table in tables:
        for index, title in enumerate(table.columns):
            if isinstance(title, Title) and folded(str(title)) == folded(text):
                yield title, table.is_filled(index)
