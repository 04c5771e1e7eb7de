"""Reads Cordeau's text form: several depots, site-dependent vehicles, and time windows."""

import re
from typing import Any

from cooproute.io.benchmarks.instance import Instance
from cooproute.io.benchmarks.node_rows import node_rows, time_window
from cooproute.io.files.text import Line, bare_name, excerpt
from cooproute.model.fleet.resolve import MAX_TYPES
from cooproute.model.fleet.vehicle import Vehicle

# The first number of a file is one of these, plus 4 if there are time windows.
_PLAIN, _PERIODIC, _MULTI_DEPOT, _SITE_DEPENDENT = range(4)
_FIRST_LINE = re.compile(r"[0-7](\s+\d{1,12}){3}", re.ASCII)


def is_cordeau(lines: list[Line]) -> bool:
    return len(lines) > 1 and bool(_FIRST_LINE.fullmatch(lines[0].text)) and _width(lines[1]) == 2


def read_cordeau(lines: list[Line]) -> Instance:
    first = lines[0]
    code, vehicles, customers, types = map(int, first.text.split())
    has_windows, kind = divmod(code, 4)
    if kind in (_PLAIN, _PERIODIC) and types > 1:
        raise first.error(
            f"cooproute does not model a choice of days (a periodic problem over {types} days)"
        )
    if not (vehicles and 0 < types <= MAX_TYPES):
        raise first.error(
            f"expected at least one vehicle, and 1 to {MAX_TYPES} depots or types of vehicle"
        )
    depots = range(customers, customers + types) if kind == _MULTI_DEPOT else range(1)
    limits, rows = lines[1 : 1 + types], lines[1 + types :]
    if len(rows) != customers + len(depots):
        raise first.error(
            f"this announces {customers + len(depots)} nodes, with the depots, but {len(rows)} "
            f"rows follow{'; is the file cut short?' * (len(rows) < customers + len(depots))}"
        )
    keywords: dict[str, Any] = node_rows(rows) | {"name": bare_name(first.path), "depot": depots[0]}
    instance = Instance(path=first.path, keywords=keywords | {"rounding": "none"})
    _read_work(instance, rows, depots, has_windows=bool(has_windows))
    clients = {node: line for node, line in enumerate(rows) if node not in depots}
    choices = {node: _choices(line, types, has_windows) for node, line in clients.items()}
    skills: list[set[str]] = [set() for _ in limits]
    if kind == _SITE_DEPENDENT:
        instance.keywords["skills"] = needed = {}
        for node, allowed in choices.items():
            if not allowed:
                raise rows[node].error("expected a visit by one of the listed types of vehicle")
            if len(allowed) < types:
                skill = f"for type {', '.join(str(each + 1) for each in allowed)}"
                needed[keywords["ids"][node]] = skill
                for each in allowed:
                    skills[each].add(skill)
    few = [rows[node] for node, allowed in choices.items() if 0 < len(allowed) < types]
    if few and kind == _MULTI_DEPOT:
        instance.notes.append(
            f"line {few[0].number} lists only some depots, but by this format's convention "
            "any depot may serve any customer"
        )
    homes = [keywords["ids"][depots[each % len(depots)]] for each in range(types)]
    names = [f"from {home}" for home in homes] if kind == _MULTI_DEPOT else []
    instance.fleet = [
        Vehicle(
            names[each] if names else f"type {each + 1}",
            count=vehicles if types > 1 else None,
            start=homes[each],
            skills=skills[each],
            **_limits(line),
        )
        for each, line in enumerate(limits)
    ]
    instance.keywords |= {"vehicles": None if types > 1 else vehicles, "depots": homes}
    return instance


def _width(line: Line) -> int:
    return len(line.text.split())


def _limits(line: Line) -> dict[str, Any]:
    if _width(line) != 2:
        raise line.error(f"expected a duration limit and a capacity, not {excerpt(line.text)}")
    duration, capacity = line.text.split()
    return {
        "max_duration": line.value(duration, "the duration limit", least=0) or None,
        "capacity": line.value(capacity, "the capacity", least=0),
    }


def _read_work(instance: Instance, rows: list[Line], depots: range, *, has_windows: bool) -> None:
    service_times, demands, windows = [], [], []
    for node, line in enumerate(rows):
        if len(words := line.text.split()) < 5 + 2 * has_windows:
            more = ", and last the time window" * has_windows
            raise line.error(
                f"expected number, x, y, service time, demand{more}, not {excerpt(line.text)}"
            )
        service_times.append(line.value(words[3], "the service time", least=0))
        demands.append(line.value(words[4], "the demand", least=0))
        if node in depots and (service_times[-1] or demands[-1]):
            raise line.error("this is a depot's row, so it has no demand or service time")
        if has_windows:
            if len(words) > 8 and len(words) != 9 + line.whole(words[6], "the number of choices"):
                raise line.error(f"expected {words[6]} choices of visit, and then the time window")
            windows.append(time_window(line, *words[-2:]))
    instance.keywords |= {"service_times": service_times, "demands": demands}
    instance.keywords["time_windows"] = windows or None


def _choices(line: Line, types: int, has_windows: int) -> list[int]:
    """List the depots or types that a customer names. Each is one bit, the first the highest."""
    words = line.text.split()[5 : -2 if has_windows else None]
    if len(words) < 3 or not all(re.fullmatch(r"[0-9]{1,400}", word) for word in words):
        return []
    visits, count, *codes = map(int, words)
    if visits > 1:
        raise line.error(f"cooproute does not model {visits} visits to one customer")
    chosen = {types - code.bit_length() for code in codes}
    well_formed = all(code.bit_count() == 1 for code in codes) and min(chosen) >= 0
    return sorted(chosen) if well_formed and count == len(codes) else []
