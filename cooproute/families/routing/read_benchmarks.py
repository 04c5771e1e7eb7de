"""Makes a problem over stops of a file in one of the benchmark formats."""

import logging
from collections.abc import Callable

import numpy as np

from cooproute.families.routing.options import RoutingOptions
from cooproute.io.benchmarks import tsplib
from cooproute.io.benchmarks.tsplib_features import refuse_unmodelled
from cooproute.io.benchmarks.tsplib_nodes import Nodes, read_table
from cooproute.io.benchmarks.tsplib_syntax import Document, parse
from cooproute.io.files.source import Source
from cooproute.io.streets import TSPLIB, begins_a_line
from cooproute.model.arrays import Floats
from cooproute.model.errors import prefix_errors
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import plain

BENCHMARK_FORMATS = "TSPLIB, CVRPLIB, VRPH, CARP, NEARP, windy"

_log = logging.getLogger("cooproute")


def find_benchmark(source: Source) -> Callable[[Source, RoutingOptions], NodeProblem] | None:
    return _from_tsplib if begins_a_line(source, TSPLIB) else None


def _from_tsplib(source: Source, options: RoutingOptions) -> NodeProblem:
    document = parse(source.lines)
    refuse_unmodelled(document)
    if options.matrix is not None:
        raise document.error("--matrix applies only to a table of stops")
    if options.drop_unreachable:
        raise document.error("--drop-unreachable applies only to streets")
    nodes, places = tsplib.read_places(document, options.depot, options.rounding)
    demands, capacity = _loads(document, nodes, options)
    service_times = tsplib.read_service_times(document, nodes)
    max_length = options.max_length or tsplib.read_max_length(document)
    vehicles = options.vehicles or tsplib.read_vehicles(document)
    with prefix_errors(document.path):
        problem = NodeProblem(
            **places,
            demands=demands,
            capacity=capacity,
            service_times=service_times,
            max_length=max_length,
            vehicles=vehicles,
            objective=options.objective,
        )
    for note in document.notes:
        _log.warning("%s: %s", document.path, note)
    return problem


def _loads(
    document: Document, nodes: Nodes, options: RoutingOptions
) -> tuple[Floats, float | None]:
    capacity = options.capacity or tsplib.read_limit(document, "CAPACITY")
    if "DEMAND_SECTION" not in document.sections and "CVRP" not in document.word("TYPE"):
        if capacity is not None:
            document.notes.append("there is no DEMAND_SECTION, so the capacity does not bind")
        return np.zeros(len(nodes.ids)), capacity
    demands = read_table(document.need("DEMAND_SECTION"), nodes, "demand", 1, 0)[:, 0]
    if capacity is None and demands.any():
        raise document.error("there are demands but no CAPACITY; add it, or give --capacity")
    if options.depot is not None and demands[at := [*nodes.ids.values()].index(options.depot)]:
        document.notes.append(
            f"node {options.depot} is the depot, so its demand of {plain(demands[at])} "
            "needs no vehicle"
        )
        demands[at] = 0
    return demands, capacity
