"""The keys and sections of VRPLIB's variants that describe vehicles, all alike or row by row."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from cooproute.io.benchmarks.instance import Instance
from cooproute.io.benchmarks.tsplib_nodes import Nodes, listed_nodes
from cooproute.io.benchmarks.tsplib_syntax import Document, Section
from cooproute.io.benchmarks.vrplib_tasks import load_names
from cooproute.io.files.text import Line, excerpt
from cooproute.model.fleet.resolve import MAX_TYPES
from cooproute.model.fleet.vehicle import OPEN, Vehicle
from cooproute.model.numbers import counted

# The fields of a `Vehicle` that a key gives for all vehicles, or its section for each.
_NUMBERS = {
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_length",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}
_HFVRP_SCALE = 100  # the HFVRP files state costs in hundredths

_RowReader = Callable[[Line, list[str]], Any]


def count_loads(document: Document) -> int:
    rows = document.rows("CAPACITY_SECTION")
    return max(len(rows[0].text.split()) - 1, 1) if rows else 1


def read_vehicle_types(
    instance: Instance, document: Document, nodes: Nodes, depots: list[int]
) -> None:
    """Give the instance its types of vehicle, and the skills that stand for allowed clients."""
    ids = [*nodes.ids.values()]
    common: dict[str, Any] = {"end": OPEN} if document.word("TYPE") == "OVRP" else {}
    for key, name in _NUMBERS.items():
        if isinstance(line := document.one_of(key, f"{key}_SECTION"), Line):
            common[name] = _number(key, line, line.text.split())
    columns = _columns(document, nodes, depots)
    if {"max_reloads", "reload"} & {*common, *columns} == {"max_reloads"}:
        document.notes.append("no reload depots are given, so the limit on reloads has no effect")
    if not columns:
        names = [f"from {ids[depot]}" for depot in depots] if len(depots) > 1 else ["vehicle"]
        fleet = [
            Vehicle(name, count=None, start=ids[depot], **common)
            for name, depot in zip(names, depots, strict=True)
        ]
    else:
        numbers: dict[tuple[Any, ...], list[int]] = defaultdict(list)
        for number, row in enumerate(zip(*columns.values(), strict=True), 1):
            numbers[row].append(number)
        if len(numbers) > MAX_TYPES:
            raise document.error(
                f"{len(numbers)} types of vehicle are more than the limit of {MAX_TYPES}"
            )
        rows = [dict(zip(columns, row, strict=True)) for row in numbers]
        instance.numbers = [*map(tuple, numbers.values())]
        if "skills" in columns:
            clients = [name for node, name in enumerate(ids) if node not in depots]
            instance.keywords["skills"] = _skills(rows, instance.numbers, clients)
        fleet = [
            Vehicle(f"type {kind}", count=len(members), **common, **_named_capacities(row))
            for kind, (row, members) in enumerate(zip(rows, instance.numbers, strict=True), 1)
        ]
        instance.keywords["vehicles"] = None
    if document.word("TYPE") == "HFVRP" and fleet[0].distance_cost is not None:
        document.notes.append(f"as in all HFVRP files, the costs are divided by {_HFVRP_SCALE}")
        fleet = [*map(_unscaled, fleet)]
    instance.fleet = fleet


def _columns(document: Document, nodes: Nodes, depots: list[int]) -> dict[str, list[Any]]:
    """Read each section that has a row for each vehicle."""
    ids, loads = [*nodes.ids.values()], count_loads(document)

    def capacity(line: Line, words: list[str]) -> tuple[float, ...]:
        _expect(line, words, loads)
        return tuple(line.value(word, "a capacity", least=0, inf=True) for word in words)

    def places(line: Line, words: list[str]) -> tuple[str, ...]:
        chosen = sorted(set(listed_nodes(line, words, nodes, "a depot")))
        for node in (node for node in chosen if node not in depots):
            raise line.error(f"node {ids[node]} is not a depot; see DEPOT_SECTION")
        return tuple(ids[node] for node in chosen)

    def home(line: Line, words: list[str]) -> str:
        _expect(line, words, 1)
        line.whole(words[0], "a depot", least=0)
        return places(line, words)[0]

    def clients(line: Line, words: list[str]) -> frozenset[str]:
        return frozenset(ids[node] for node in listed_nodes(line, words, nodes, "a client"))

    def number(key: str) -> _RowReader:
        return lambda line, words: _number(key, line, words)

    readers: dict[str, tuple[str, _RowReader]] = {
        "CAPACITY_SECTION": ("capacity", capacity),
        "VEHICLES_DEPOT_SECTION": ("start", home),
        "VEHICLES_RELOAD_DEPOT_SECTION": ("reload", places),
        "VEHICLES_ALLOWED_CLIENTS_SECTION": ("skills", clients),
        **{f"{key}_SECTION": (name, number(key)) for key, name in _NUMBERS.items()},
    }
    document.one_of("CAPACITY", "CAPACITY_SECTION")
    sections = [section for name, section in document.sections.items() if name in readers]
    if not sections:
        return {}
    line = document.keys.get("VEHICLES")
    count = line.whole(line.text, "VEHICLES", least=1) if line else len(sections[0].rows) or 1
    return {readers[s.name][0]: _column(s, count, readers[s.name][1]) for s in sections}


def _column(section: Section, count: int, read: _RowReader) -> list[Any]:
    if len(section.rows) != count:
        raise section.heading.error(
            f"{section.name} has {counted(len(section.rows), 'row')} "
            f"for {counted(count, 'vehicle')}"
        )
    values: dict[int, Any] = {}
    known: dict[tuple[str, ...], Any] = {}  # long rows of allowed clients recur
    for line in section.rows:
        first, *words = line.text.split()
        if (number := line.whole(first, "a vehicle's number", least=1)) > count:
            raise line.error(f"there is no vehicle {number}: the vehicles are 1 to {count}")
        if number in values:
            raise line.error(f"vehicle {number} has two rows in {section.name}")
        if (key := tuple(words)) not in known:
            known[key] = read(line, words)
        values[number] = known[key]
    return [values[number] for number in sorted(values)]


def _expect(line: Line, words: list[str], count: int) -> None:
    if len(words) != count:
        raise line.error(
            f"expected {counted(count, 'value')}, but found {len(words)} in {excerpt(line.text)}"
        )


def _number(key: str, line: Line, words: list[str]) -> float:
    _expect(line, words, 1)
    if key == "VEHICLES_MAX_RELOADS":
        return line.whole(words[0], key, least=0)
    is_limit = "MAX" in key
    if (value := line.value(words[0], key, least=0, inf=is_limit)) == 0 and is_limit:
        raise line.error(f"{key} must be more than 0, or inf if there is no limit")
    return value


def _skills(
    rows: list[dict[str, Any]], numbers: Sequence[Sequence[int]], clients: list[str]
) -> dict[str, str]:
    """Make one skill for each set of types that may serve a client, and give it to those types."""
    allowing = defaultdict(list)
    for kind, row in enumerate(rows):
        for client in row["skills"]:
            allowing[client].append(kind)
        row["skills"] = set()
    names: dict[tuple[int, ...], str] = {}
    needed = {}
    for client in clients:
        if len(kinds := tuple(allowing[client])) == len(rows):
            continue
        if kinds not in names:
            members = _spans(number for kind in kinds for number in numbers[kind])
            names[kinds] = f"for vehicles {members}" if kinds else "for no vehicle"
            for kind in kinds:
                rows[kind]["skills"].add(names[kinds])
        needed[client] = names[kinds]
    return needed


def _spans(numbers: Iterable[int]) -> str:
    """Write 1, 2, 3 and 5 as 1-3, 5."""
    runs = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in spans)


def _named_capacities(row: dict[str, Any]) -> dict[str, Any]:
    if (sizes := row.get("capacity")) is None:
        return row
    named = dict(zip(load_names(len(sizes)), sizes, strict=True))
    return row | {"capacity": named if len(sizes) > 1 else sizes[0]}


def _unscaled(vehicle: Vehicle) -> Vehicle:
    return replace(
        vehicle,
        fixed_cost=(vehicle.fixed_cost or 0.0) / _HFVRP_SCALE,
        distance_cost=(vehicle.distance_cost or 0.0) / _HFVRP_SCALE,
    )
