"""Reads a sweeping problem from a street file, with today's signs."""

import re
from collections import defaultdict
from pathlib import Path

from cooproute.families.sweep.options import PARKING, SweepOptions
from cooproute.families.sweep.problem import MAX_STREETS, SWEPT, SweepProblem
from cooproute.io.files.source import Source
from cooproute.io.files.table import find_columns
from cooproute.io.files.text import excerpt
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import complete, find_streets
from cooproute.io.tables.finding import find_table
from cooproute.io.tables.schema import Schema
from cooproute.io.tables.street_columns import ExtraColumn, ExtraColumns
from cooproute.io.tables.vocabulary import ENDS
from cooproute.io.unrecognised import unrecognised
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.street_fields import SYNONYMS, bare

_DAYS = {"1": 1, "odd": 1, "2": 2, "even": 2}
_SIGN = ExtraColumn(
    ["sign", "signs", "rightday"],
    lambda cell: _DAYS.get(re.sub(r"[.,]0*$", "", cell.lower())),
    "1, 2, odd or even",
)
_SIGN_COLUMNS = {
    "from": SYNONYMS["origin"],
    "to": SYNONYMS["destination"],
    "sign": _SIGN.names,
    "link": ["link"],
}
_SIGNS = Schema(_SIGN_COLUMNS, ENDS)


def read_sweep_problem(path: Path, options: SweepOptions) -> SweepProblem:
    source = Source(path)
    columns = ExtraColumns(
        sides=_choice("sides", *SWEPT), parking=_choice("parking", *PARKING), sign=_SIGN
    )
    if (
        found := find_streets(source, options, read_table=columns.read_table, more=columns.names)
    ) is None:
        raise unrecognised(source, "a windy or CARP file")
    if found.stops:
        raise InputError(
            f"{path}: it has junctions to serve, which a sweeper does not; use `solve`"
        )
    complete(found, options, cut_loops=True)
    depot, signs = found.chosen_depot(), columns.values("sign", found.streets)
    if options.signs is not None:
        _add_signs(Path(options.signs), found, signs)
    found.log_notes(*_assumptions(found, columns, options))
    with prefix_errors(path):
        problem = SweepProblem(
            found.streets,
            name=found.title,
            depot=depot,
            sides=columns.values("sides", found.streets, options.sides or "both"),
            parking=columns.values("parking", found.streets, options.parking or "one-side"),
            signs=signs,
            max_changes=0 if options.keep_signs else options.max_changes,
            turns=found.turns,
            drop_unreachable=options.drop_unreachable,
        )
    problem._map._geography = found.geography
    return problem


def _choice(name: str, *words: str) -> ExtraColumn:
    known = {bare(word): word for word in words}
    return ExtraColumn(
        [name, name.removesuffix("s")], lambda cell: known.get(bare(cell)), " or ".join(words)
    )


def _assumptions(found: StreetFile, columns: ExtraColumns, options: SweepOptions) -> list[str]:
    notes, swept = [], [street for street in found.streets if street.required]
    for name, default in (("sides", "both"), ("parking", "one-side")):
        blank, given = None in columns.values(name, swept), getattr(options, name)
        if blank and not given:
            notes.append(f"{name} is {default} where no column says otherwise; see --{name}")
        elif given and not blank:
            notes.append(f"--{name} has no effect, since every row has its own")
    if found.capacity is not None or any(street.demand for street in found.streets):
        notes.append("demands and the capacity have no effect on sweeping")
    return notes


def _add_signs(path: Path, found: StreetFile, signs: list[int | None]) -> None:
    """A row that names a street backwards means the right side as seen from there."""

    def is_header(cells: list[str]) -> bool:
        return find_columns(cells, _SIGN_COLUMNS).keys() >= {"from", "to", "sign"}

    if (table := find_table(Source(path), _SIGNS, is_header, MAX_STREETS)) is None:
        raise InputError(f"{path}: expected a table with the columns from, to and sign")
    table.refuse_twin_columns()
    columns, links, seen = find_columns(table.columns, _SIGN_COLUMNS), defaultdict(list), set()
    table.mark(columns)
    for link, street in enumerate(found.streets):
        links[frozenset((str(street.origin), str(street.destination)))].append(link)
    for line, cells in table.rows:
        row = {name: cells[index] for name, index in columns.items()}
        # Our own sheets put an apostrophe before what could be a formula.
        a, b = (re.sub(r"^'(?=[-+=@])", "", row[end]) for end in ("from", "to"))
        number = line.whole(row["link"], "link") if row.get("link") else None
        own = [link for link in links[frozenset((a, b))] if number in (None, link)]
        if len(own) != 1:
            cause = "several streets; add the column link" if own else "no such street"
            raise line.error(f"from {excerpt(a)} to {excerpt(b)}, {found.path} has {cause}")
        if own[0] in seen:
            raise line.error(f"the street from {excerpt(a)} to {excerpt(b)} is listed twice")
        if row["sign"] and not _SIGN.value(row["sign"]):
            raise line.error(f"sign must be {_SIGN.expected}, not {excerpt(row['sign'])}")
        seen.add(own[0])
        if day := _SIGN.value(row["sign"]):
            signs[own[0]] = day if str(found.streets[own[0]].origin) == a else 3 - day
