"""Reads a NetworkX graph through its methods alone, so NetworkX need not be installed."""

from collections.abc import Mapping
from typing import Any

from cooproute.model.errors import InputError
from cooproute.model.street import Street
from cooproute.model.street_fields import match_fields, yes_or_no
from cooproute.model.validation import rereadable

_OPTIONS = (
    *("depot", "turns", "capacity", "vehicles", "max_length", "fixed_cost", "objective"),
    *("drop_unreachable", "name", "fleet", "depots", "reloads", "speed", "max_duration"),
    "backhauls",
)


def is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("is_directed", "edges", "nodes", "graph"))


def graph_arguments(graph: Any, options: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """Give the arguments of the `StreetProblem` that a graph describes, and if it has a clock."""
    from cooproute.model.written.graph_rules import add_rules

    if not is_graph(graph):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    nodes = dict(graph.nodes(data=True))
    if len(set(map(str, nodes))) < len(nodes):
        raise InputError("two nodes of the graph read the same as text, such as 1 and '1'")
    streets = [_street(a, b, data, graph.is_directed()) for a, b, data in graph.edges(data=True)]
    if not streets:
        raise InputError("the graph has no edges")
    stops = {
        node
        for node, data in nodes.items()
        if _truth(data.get("required", bool(data.get("demand"))))
    }
    placed = all("x" in data and "y" in data for data in nodes.values())
    arguments = {
        "streets": streets,
        "positions": {n: (data["x"], data["y"]) for n, data in nodes.items()} if placed else None,
        **{name: graph.graph[name] for name in _OPTIONS if name in graph.graph},
        **{name: rereadable(value) for name, value in options.items()},
    }
    clock = add_rules(graph, arguments, stops)
    return arguments, clock


def _street(origin: Any, destination: Any, data: Mapping[Any, Any], directed: bool) -> Street:
    data = {str(key): value for key, value in data.items()}
    names = {
        f: name for f, name in match_fields(data).items() if f not in ("origin", "destination")
    }
    if "cost" not in names:
        raise InputError(
            f"the edge {origin}-{destination} has no cost, distance, length or weight attribute"
        )
    attributes = {key: str(value) for key, value in data.items() if key not in names.values()}
    fields = {field: data[name] for field, name in names.items()}
    if "name" in fields:
        attributes["name"] = str(fields.pop("name"))
    fields |= {name: _truth(fields[name]) for name in ("oneway", "required") if name in fields}
    if directed:
        fields["oneway"] = "reverse_cost" not in fields or fields.get("oneway", False)
    elif fields.get("oneway") or {"reverse_cost", "reverse_service_cost"} & fields.keys():
        raise InputError(
            f"the edge {origin}-{destination} differs by direction, but an undirected graph does "
            "not keep which end is which; use a DiGraph, with reverse_cost on two-way streets"
        )
    return Street(origin, destination, **fields, attributes=attributes)


def _truth(value: Any) -> bool:
    if (truth := yes_or_no(str(value))) is None:
        raise InputError(f"required and oneway must be true or false, not {value!r}")
    return truth
