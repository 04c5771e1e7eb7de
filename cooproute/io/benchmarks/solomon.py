"""Reads Solomon's text form of the VRPTW, which Gehring and Homberger's instances share."""

import re

from cooproute.io.benchmarks.instance import Instance
from cooproute.io.benchmarks.node_rows import node_rows, time_window
from cooproute.io.files.text import Line, bare_name, excerpt, is_number

_HEADER = re.compile(r"CUST\w*\.?\s*NO\b.*READY", re.IGNORECASE)
_TITLES = {"VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS"}
_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")


def is_solomon(lines: list[Line]) -> bool:
    return any(_HEADER.match(line.text) for line in lines[:20])


def has_solomon_head(text: str) -> bool:
    """Tell Solomon's form, which may be separated by tabs, from a table with his headers."""
    found = _HEADER.search(text[:2000])
    return bool(found and re.search(r"^\W*NUMBER\W+CAPACITY", text[: found.start()], re.I | re.M))


def read_solomon(lines: list[Line]) -> Instance:
    at = next(index for index, line in enumerate(lines) if _HEADER.match(line.text))
    name, vehicles, capacity = _read_head(lines[:at], lines[at])
    rows = [line for line in lines[at + 1 :] if line.text.upper() != "EOF"]
    if not rows:
        raise lines[at].error("no rows follow, not even the depot's; is the file cut short?")
    nodes = node_rows(rows)
    demands, windows, service_times = [], [], []
    for line in rows:
        if len(words := line.text.split()) != len(_COLUMNS):
            raise line.error(f"expected {', '.join(_COLUMNS)}, not {excerpt(line.text)}")
        demands.append(line.value(words[3], "the demand", least=0))
        windows.append(time_window(line, words[4], words[5]))
        service_times.append(line.value(words[6], "the service time", least=0))
    if demands[0] or service_times[0]:
        raise rows[0].error("the first row is the depot's, so it has no demand or service time")
    keywords = nodes | {
        "name": name or bare_name(lines[0].path),
        "rounding": "down",
        "decimals": 1,
        "demands": demands,
        "time_windows": windows,
        "service_times": service_times,
        "vehicles": vehicles,
        "capacity": capacity,
    }
    return Instance(path=lines[0].path, keywords=keywords)


def _read_head(head: list[Line], header: Line) -> tuple[str, int, float]:
    """Read the name, and the two numbers that stand under their titles or beside them."""
    named = bool(head) and head[0].text.split()[0].upper() not in _TITLES
    numbers = []
    for line in head[named:]:
        for word in line.text.replace(":", " ").split():
            if is_number(word):
                numbers.append((line, word))
            elif word.upper() not in _TITLES:
                raise line.error(f"expected VEHICLE, NUMBER or CAPACITY, not {excerpt(word)}")
    if len(numbers) != 2:
        raise header.error("the number of vehicles and their capacity must stand above this line")
    (first, vehicles), (second, capacity) = numbers
    return (
        head[0].text if named else "",
        first.whole(vehicles, "the number of vehicles", least=1),
        second.value(capacity, "the capacity", least=0, inf=True),
    )
