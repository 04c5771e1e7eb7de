"""OSMnx's edge table, which lists a two-way street once in each direction."""

import re
from collections.abc import Hashable

from cooproute.io.files.table import Table, find_columns
from cooproute.io.street_file import StreetFile
from cooproute.model.street_fields import bare

_QUOTED = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,'"\[\]]+)""")


def joined(key: str, value: str) -> str:
    """Join the values of a tag, which OSMnx writes as a list for ways that it has merged."""
    if value.startswith("[") and value.endswith("]"):
        return (" / " if key == "name" else ";").join(map("".join, _QUOTED.findall(value)))
    return value


def is_edge_table(table: Table) -> bool:
    names = {*map(bare, table.columns)}
    marks = names & {"osmid", "key", "reversed"}
    return len(marks) > 1 or bool(marks and names >= {"u", "v", "oneway"})


def unlisted(table: Table) -> Table:
    for field, index in find_columns(table.columns, {n: [n] for n in ("name", "highway")}).items():
        for _, cells in table.rows:
            cells[index] = joined(field, cells[index])
    return table


def note_doubles(found: StreetFile) -> None:
    """Other programs list both directions too, but then a row may as well be one side."""
    both = [street for street in found.streets if street.required and not street.oneway]
    if not any(s.origin == both[0].destination and s.destination == both[0].origin for s in both):
        return  # which spares a large table the rest
    rows = {(street.origin, street.destination, street.cost) for street in both}
    if len(rows) > 2 and all((b, a, cost) in rows for a, b, cost in rows):
        found.notes.append(
            "every two-way street is listed in both directions, so it is served twice; "
            "if once will do, delete one row of each pair"
        )


def edge_keys(found: StreetFile) -> list[tuple[Hashable, Hashable]]:
    """Give each edge a key, and the key that its reverse would have."""
    keys: list[tuple[Hashable, Hashable]] = []
    for link, street in enumerate(found.streets):
        ways = frozenset(re.findall(r"\d+", street.attributes.get("osmid", "")))
        length = round(round(street.cost, 6), 1)  # the two sums differ in their last digits
        own = (link,) if street.oneway else (ways, length)
        ends = street.origin, street.destination
        keys.append(((*ends, *own), (*ends[::-1], *own)))
    return keys
