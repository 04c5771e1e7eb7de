"""Translates the codes in which tables and layers say that a street is one-way."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.reading import is_earlier_reading, pairs_in
from cooproute.model.errors import InputError
from cooproute.model.numbers import listed
from cooproute.model.street_fields import yes_or_no

CLOSED = "closed"
MEANINGS = {"both": "no", "forward": "yes", "backward": "-1", CLOSED: CLOSED}
CLOSED_NOTE = "street* that oneway closes in both directions, left out"
ADVICE = "--oneway-codes says what other codes mean, as in both=1,forward=2,backward=3"

# B is both ways, F and FT are from the start to the end, and T and TF are the reverse.
_LETTERS = {"b": "no", "f": "yes", "ft": "yes", "t": "-1", "tf": "-1"}
_WORDS = {
    **dict.fromkeys(("both", "both ways", "two-way", "two way", "twoway", "bidirectional"), "no"),
    **dict.fromkeys(("forward", "with", "one-way", "one way", "oneway"), "yes"),
    **dict.fromkeys(("backward", "against", "reverse"), "-1"),
}


def directions_of(cells: Sequence[tuple[Line, str]], codes: str | None) -> dict[str, str]:
    """Map the codes among these cells to yes, no, -1 or closed, where they are known."""
    counts = Counter(cell for _, cell in cells)
    given, words = {cell: _plain(cell) for cell in counts}, Counter[str]()
    for cell, count in counts.items():
        words[given[cell]] += count
    if codes is not None:
        known = _stated(codes)
        for line, cell in (pair for pair in cells if pair[1] and given[pair[1]] not in known):
            raise line.error(f"oneway is {excerpt(cell)}, which --oneway-codes does not list")
    else:
        known = _LETTERS if words.keys() & {"b", "ft", "tf"} else {}
        if not is_earlier_reading():
            # In Esri's codes, N closes a street where something else stands for both ways.
            closes = known and (words["b"] or words[""] >= words["n"])
            known = known | _WORDS | ({"n": CLOSED} if closes else {})
    return {cell: known[word] for cell, word in given.items() if word in known}


def refuse_idle_codes(path: Path, codes: str | None) -> None:
    if codes is not None:
        raise InputError(
            f"{path}: --oneway-codes needs a column oneway; name it with --columns oneway=HEADER"
        )


def with_plain_directions(table: Table, codes: str | None) -> Table:
    if (index := find_columns(table.columns, {"oneway": ["oneway"]}).get("oneway")) is None:
        refuse_idle_codes(table.heading.path, codes)
        return table
    words = {word.upper() for word in {cells[index] for _, cells in table.rows}} - {""}
    if codes is None and words == {"F", "T"}:
        table.note("in oneway, T and F are read as true and false; --oneway-codes changes that")
    if codes is None and all(yes_or_no(word) is not None for word in words):
        return table
    meanings = directions_of([(line, cells[index]) for line, cells in table.rows], codes)
    for _, cells in table.rows:
        cells[index] = meanings.get(cells[index], cells[index])
    rows = [row for row in table.rows if row[1][index] != CLOSED]
    if closed := [line.label for line, cells in table.rows if cells[index] == CLOSED]:
        table.note(
            f"oneway closes these in both directions, so they are left out: {listed(closed)}"
        )
    return replace(table, rows=rows)


def _plain(code: str) -> str:
    return code.casefold().removesuffix(".0")


def _stated(codes: str) -> dict[str, str]:
    known: dict[str, str] = {}
    for meaning, code in pairs_in(codes, "--oneway-codes", "pairs such as forward=2"):
        if meaning not in MEANINGS:
            raise InputError(f"--oneway-codes knows {', '.join(MEANINGS)}, not {excerpt(meaning)}")
        for word in code.split(","):
            if known.setdefault(_plain(word.strip()), MEANINGS[meaning]) != MEANINGS[meaning]:
                raise InputError(f"--oneway-codes gives {excerpt(word)} two meanings")
    return known
