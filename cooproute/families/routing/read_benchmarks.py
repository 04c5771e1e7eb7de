"""Makes a problem over stops of a file in one of the benchmark formats."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.routing.options import RoutingOptions
from cooproute.io.benchmarks import tsplib
from cooproute.io.benchmarks.cordeau import is_cordeau, read_cordeau
from cooproute.io.benchmarks.instance import Instance, number_vehicles
from cooproute.io.benchmarks.solomon import is_solomon, read_solomon
from cooproute.io.benchmarks.tsplib_features import refuse_unmodelled
from cooproute.io.benchmarks.tsplib_nodes import Nodes, read_table
from cooproute.io.benchmarks.tsplib_syntax import Document, parse
from cooproute.io.benchmarks.vrplib import has_rules, read_vrplib
from cooproute.io.files.source import Source
from cooproute.io.street_formats import TSPLIB, begins_a_line
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import plain
from cooproute.model.options import as_flag

BENCHMARK_FORMATS = "TSPLIB, VRPLIB, VRPH, Solomon's, Cordeau's, CARP, MCARPTIF, NEARP, windy"

_log = logging.getLogger("cooproute")


def find_benchmark(source: Source) -> Callable[[Source, RoutingOptions], NodeProblem] | None:
    if begins_a_line(source, TSPLIB):
        return lambda source, options: _problem(_read_tsplib(source, options), options)
    if is_solomon(source.lines):
        return lambda source, options: _problem(read_solomon(source.lines), options)
    if is_cordeau(source.lines):
        return lambda source, options: _problem(read_cordeau(source.lines), options)
    return None


def _problem(instance: Instance, options: RoutingOptions) -> NodeProblem:
    _refuse_options(instance, options)
    _replace_limits(instance, options)
    if options.fleet is not None:
        _replace_fleet(instance, Path(options.fleet), options)
    keywords = instance.keywords | _rounding(instance, options)
    keywords |= {"backhauls": True} if options.backhauls else {}
    with prefix_errors(instance.path):
        problem = NodeProblem(
            **keywords, fleet=instance.fleet, speed=options.speed, objective=options.objective
        )
    if rules := problem._rules:
        rules.stated_scale = instance.cost_scale
        if options.fleet is None:
            rules.numbers = instance.numbers or number_vehicles([k.count for k in rules.types])
        if options.speed and problem.max_length < np.inf and rules.service.any():
            instance.notes.append("with --speed, the limit on length leaves service times out")
    for note in instance.notes:
        _log.warning("%s: %s", instance.path, note)
    return problem


def _refuse_options(instance: Instance, options: RoutingOptions) -> None:
    path, keywords = instance.path, instance.keywords
    for name in (name for name in ("matrix", "durations") if getattr(options, name) is not None):
        raise InputError(f"{path}: {as_flag(name)} applies only to a table of stops")
    if options.drop_unreachable:
        raise InputError(f"{path}: --drop-unreachable applies only to streets")
    depots = {keywords["ids"][keywords.get("depot", 0)], *keywords.get("depots", ())}
    if options.depot is not None and depots != {options.depot}:
        raise InputError(f"{path}: --depot cannot replace the depots of a file with these rules")
    if options.capacity and isinstance(keywords["demands"], dict):
        raise InputError(f"{path}: --capacity is one number, but there are several kinds of load")
    if options.fleet is not None and keywords.get("skills"):
        raise InputError(f"{path}: --fleet cannot replace vehicles that its customers are tied to")


def _replace_limits(instance: Instance, options: RoutingOptions) -> None:
    """An option holds for every vehicle, in place of what the file says."""
    for name in ("vehicles", "capacity", "max_length", "max_duration"):
        if (value := getattr(options, name)) is not None:
            instance.keywords[name] = value
            if instance.fleet and name != "vehicles":
                unset: dict[str, Any] = {name: None}
                instance.fleet = [replace(vehicle, **unset) for vehicle in instance.fleet]


def _replace_fleet(instance: Instance, path: Path, options: RoutingOptions) -> None:
    from cooproute.io.tables.fleet import read_fleet

    keywords = instance.keywords
    ids, demands = [*map(str, keywords["ids"])], keywords["demands"]
    if instance.fleet or (keywords.get("vehicles") and not options.vehicles):
        instance.notes.append(f"its own vehicles give way to those of {path}")
    instance.fleet, reload_times = read_fleet(
        path,
        ids,
        depot=ids[keywords.get("depot", 0)],
        reloads=(),
        loads=demands.keys() if isinstance(demands, dict) else (),
    )
    instance.cost_scale, keywords["vehicles"] = 1.0, options.vehicles
    times = keywords["service_times"]
    if np.ndim(times) == 0:  # one time for all customers, and so not for the places
        named = (at for v in instance.fleet for at in (v.start, v.end, *(v.reload or ())))
        places = {ids[keywords["depot"]], *named}
        times = [0.0 if name in places else times for name in ids]
    keywords["service_times"] = [*map(reload_times.get, ids, times)]


def _rounding(instance: Instance, options: RoutingOptions) -> dict[str, Any]:
    if instance.keywords.get("distances") is not None:
        if options.rounding not in ("auto", "none") or options.decimals is not None:
            instance.notes.append("the rounding option has no effect: a matrix is never rounded")
        return {"rounding": "none", "decimals": 0}
    if options.rounding != "auto":
        return {"rounding": options.rounding, "decimals": options.decimals or 0}
    if options.decimals is None:
        return {}
    rounding = instance.keywords["rounding"].replace("none", "nearest")
    return {"rounding": rounding, "decimals": options.decimals}


def _read_tsplib(source: Source, options: RoutingOptions) -> Instance:
    refuse_unmodelled(document := parse(source.lines), with_rules=True)
    if has_rules(document, limit_replaced=options.max_length is not None):
        return read_vrplib(document, options.depot)
    nodes, keywords = tsplib.read_places(document, options.depot, "auto")
    keywords["demands"], keywords["capacity"] = _loads(document, nodes, options)
    keywords["service_times"] = tsplib.read_service_times(document, nodes)
    keywords["max_length"] = options.max_length or tsplib.read_max_length(document)
    keywords["vehicles"] = options.vehicles or tsplib.read_vehicles(document)
    return Instance(path=document.path, keywords=keywords, notes=document.notes)


def _loads(
    document: Document, nodes: Nodes, options: RoutingOptions
) -> tuple[Floats, float | None]:
    capacity = options.capacity or tsplib.read_limit(document, "CAPACITY")
    if "DEMAND_SECTION" not in document.sections and "CVRP" not in document.word("TYPE"):
        if capacity is not None:
            document.notes.append("there is no DEMAND_SECTION, so the capacity does not bind")
        return np.zeros(len(nodes.ids)), capacity
    demands = read_table(document.need("DEMAND_SECTION"), nodes, "demand", 1, 0)[:, 0]
    if capacity is None and demands.any() and options.fleet is None:
        raise document.error("there are demands but no CAPACITY; add it, or give --capacity")
    if options.depot is not None and demands[at := [*nodes.ids.values()].index(options.depot)]:
        document.notes.append(
            f"node {options.depot} is the depot, so its demand of {plain(demands[at])} "
            "needs no vehicle"
        )
        demands[at] = 0
    return demands, capacity
