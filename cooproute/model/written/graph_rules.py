"""Reads the rules of a working day from the attributes of a graph's edges and nodes."""

import logging
import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import DEMAND
from cooproute.model.fleet.task_values import one_or_many, window
from cooproute.model.fleet.vehicle import Vehicle
from cooproute.model.street import RULE_FIELDS, Street
from cooproute.model.street_fields import SYNONYMS
from cooproute.model.validation import amount
from cooproute.model.written.headers import HOURS, STREET_RULES, UNMODELLED, header, match_rules
from cooproute.model.written.moments import spans_in
from cooproute.model.written.overnight import carry_overnight
from cooproute.model.written.tasks import (
    KINDS,
    LOAD,
    PICKUP,
    PLACES,
    Cells,
    TaskRow,
    plain_loads,
    task_row,
)
from cooproute.model.written.timeline import Hours, Origin, settle

_log = logging.getLogger("cooproute")


class _Part(NamedTuple):
    name: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")


def add_rules(graph: Any, arguments: dict[str, Any], stops: Collection[Hashable]) -> bool:
    """Add the stops and the rules to the arguments of a `StreetProblem`, where it has none.

    A node with a rule is a stop too, unless it is a place. Say whether times are on the clock.
    """
    streets, fleet = arguments["streets"], arguments.get("fleet")
    fleet = [fleet] if isinstance(fleet, Vehicle) else fleet
    vehicles = [v for v in fleet if isinstance(v, Vehicle)] if isinstance(fleet, Sequence) else []
    capacities = [arguments.get("capacity"), *(vehicle.capacity for vehicle in vehicles)]
    loads = {str(load) for own in capacities if isinstance(own, Mapping) for load in own} - {DEMAND}
    edges = [(f"the edge {a}-{b}", data) for a, b, data in graph.edges(data=True)]
    nodes = dict(graph.nodes(data=True))
    parts = [
        *_cells(edges, loads - {*SYNONYMS["cost"]}),
        *_cells([(f"the node {node}", data) for node, data in nodes.items()], loads),
    ]
    hours = [cells.hours() for cells in parts]
    clock, notes = settle([[*filter(None, hours)]], on_globe=False)
    for note in notes:
        _log.warning("%s", note)
    shifts = [
        Hours(_Part(f"vehicle {v.id}"), (), windows=[window("a shift", v.shift_start, v.shift_end)])
        for v in (vehicles if clock else ())
        if v.shift_end is not None
    ]
    carry_overnight(shifts, [], [*filter(None, hours)])
    rows = [task_row(cells, own) for cells, own in zip(parts, hours, strict=True)]
    for link, row in enumerate(rows[: len(streets)]):
        if parts[link].texts:
            streets[link] = _street(streets[link], row)
    own_rows = dict(zip(nodes, rows[len(streets) :], strict=True))
    places = _add_places(arguments, own_rows, vehicles)
    found: dict[str, dict[Hashable, Any]] = {"stops": {}}
    for node, row in own_rows.items():
        demand, pickup = _loads(row, nodes[node].get("demand", 0))
        values = row.values() | ({"pickup": pickup} if pickup else {})
        is_served = demand or pickup or ((values or row.kind) and str(node) not in places)
        if node in stops or (is_served and "required" not in nodes[node]):
            found["stops"][node] = demand
        for keyword, name in RULE_FIELDS.items():
            if name in values:
                found.setdefault(keyword, {})[node] = values[name]
    arguments |= found | arguments
    return clock


def _cells(parts: Sequence[tuple[str, Mapping[Any, Any]]], loads: Collection[str]) -> list[Cells]:
    titles = {str(key): None for _, data in parts for key in data}
    headers = match_rules(titles, STREET_RULES)
    headers |= {LOAD + title: header(title) for title in titles if title in loads}
    pickup = headers.get("pickup")
    for title in (title for title in titles if header(title).name in UNMODELLED):
        _log.warning("the attribute %s has no effect; %s", title, UNMODELLED[header(title).name])
    if kind := headers.get("kind"):
        kinds = {str(data.get(kind.title) or "stop").casefold() for _, data in parts}
        if odd := kinds - {*KINDS}:
            _log.warning("the attribute kind has no effect, since %r is no rule", min(odd))
            del headers["kind"]
    found = []
    for name, data in parts:
        texts = {field: _text(field, data.get(own.title)) for field, own in headers.items()}
        own_headers = headers
        if pickup and texts.pop("pickup"):
            sizes = data[pickup.title]
            sizes = sizes if isinstance(sizes, Mapping) else {DEMAND: sizes}
            texts |= {f"{PICKUP}{load}": str(size) for load, size in sizes.items()}
            own_headers = dict.fromkeys(texts, pickup) | headers
        given = {field: text for field, text in texts.items() if text}
        found.append(Cells(_Part(name), given, own_headers, _number))
    return found


def _text(field: str, value: Any) -> str:
    """Write a value as a table would have it."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Real) and field in (*HOURS, "release_time"):
        return f"{value} min"  # which marks it as exact, and never as hours or a part of a day
    if isinstance(value, str) or not isinstance(value, Collection) or field in ("one_of", "pickup"):
        return str(value)
    items = [*value]
    is_pair = len(items) == 2 and not any(
        isinstance(v, Collection) and not isinstance(v, str) for v in items
    )
    if field == "time_window" and is_pair and not spans_in(_text(field, items[0]) or "0"):
        return f"{_text(field, items[0]) or '0 min'} to {_text(field, items[1]) or 'inf'}"
    return ";".join(_text(field, item) for item in items)


def _number(part: Origin, text: str, what: str) -> float:
    try:
        return amount(what, float(text))
    except ValueError:
        raise part.error(f"{what} must be a number, 0 or more, not {text!r:.40}") from None


def _loads(row: TaskRow, demand: Any) -> tuple[Any, Any]:
    named = dict(demand) if isinstance(demand, Mapping) else {DEMAND: demand} if demand else {}
    if row.kind != "pickup" and not row.deliveries:
        return demand, plain_loads(row.pickups) or None
    checked = {load: _number(row.origin, str(size), "demand") for load, size in named.items()}
    down, up = replace(row, deliveries=row.deliveries | checked).loads(0.0)
    return plain_loads(down), plain_loads(up) or None


def _street(street: Street, row: TaskRow) -> Street:
    if row.kind in PLACES:
        raise row.origin.error(f"a {row.kind} is a node, and not an edge")
    street = replace(street, duration=row.duration, reverse_duration=row.reverse_duration)
    demand, pickup = _loads(row, street.demand)
    return replace(street, demand=demand, pickup=pickup, **row.values())


def _add_places(
    arguments: dict[str, Any], rows: Mapping[Hashable, TaskRow], vehicles: Sequence[Vehicle]
) -> set[str]:
    """Add the nodes whose kind makes them places, and give all places."""
    depots, reloads = ([node for node, row in rows.items() if row.kind == k] for k in PLACES)
    depot = arguments.setdefault("depot", depots[0] if depots else arguments["streets"][0].origin)
    found = {"depots": [node for node in depots if str(node) != str(depot)], "reloads": reloads}
    arguments |= {keyword: nodes for keyword, nodes in found.items() if nodes} | arguments
    named = [depot, *depots, *reloads, *(end for v in vehicles for end in (v.start, v.end))]
    for given in (*map(arguments.get, found), *(vehicle.reload for vehicle in vehicles)):
        named += one_or_many("places", given) if isinstance(given, Collection | Real) else []
    return {*map(str, named)}
