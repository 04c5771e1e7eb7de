"""Rows that begin with a node's number and coordinates, as in Solomon's and Cordeau's files."""

from typing import Any

from cooproute.io.files.text import Line, excerpt
from cooproute.model.errors import prefix_errors
from cooproute.model.fleet.rules import Window
from cooproute.model.nodes import check_size


def node_rows(rows: list[Line]) -> dict[str, Any]:
    """Give the ids and the coordinates, as keywords of a problem."""
    with prefix_errors(rows[0].path):
        check_size(len(rows), needs_matrix=False)
    seen: dict[int, Line] = {}
    ids, coordinates = [], []
    for line in rows:
        if len(words := line.text.split()) < 3:
            raise line.error(f"expected a node's number, x, y and more, not {excerpt(line.text)}")
        number = line.whole(words[0], "a node number", least=0)
        if seen.setdefault(number, line) is not line:
            raise line.error(f"node {number} is already on line {seen[number].number}")
        ids.append(words[0])
        coordinates.append([line.value(word, "a coordinate") for word in words[1:3]])
    return {"ids": ids, "coordinates": coordinates}


def time_window(line: Line, opens: str, closes: str) -> Window:
    earliest = line.value(opens, "a time", least=0)
    if (latest := line.value(closes, "a time", least=0, inf=True)) < earliest:
        raise line.error(f"the time window closes at {closes}, before it opens at {opens}")
    return earliest, latest
