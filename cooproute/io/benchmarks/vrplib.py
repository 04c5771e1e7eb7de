"""Reads the variants of VRPLIB with the rules of a working day, as PyVRP and LKH write them."""

import math

import numpy as np

from cooproute.io.benchmarks import tsplib
from cooproute.io.benchmarks.instance import Instance
from cooproute.io.benchmarks.tsplib_features import PICKUP_TYPES, names_rules
from cooproute.io.benchmarks.tsplib_nodes import SERVICE_SECTIONS, has_several_depots, read_depots
from cooproute.io.benchmarks.tsplib_syntax import Document
from cooproute.io.benchmarks.vrplib_fleet import count_loads, read_vehicle_types
from cooproute.io.benchmarks.vrplib_tasks import read_task_rules
from cooproute.model.nodes import MAX_DECIMALS

# EUC_2D does not say how a set of instances is rounded, but its type does.
_ROUNDING = {
    **dict.fromkeys(("VRPTW", "CVRPTW", "PCVRPTW", "MTVRPTW", "MTVRPTWR"), ("down", 1)),
    **dict.fromkeys(("MDVRPTW", "SDVRPTW"), ("nearest", 3)),
    **dict.fromkeys(("HFVRP", "HVRP", "MDVRP", *PICKUP_TYPES), ("none", 0)),
    "VRPB": ("nearest", 0),
}
# The published solutions of these types have costs in the whole units that their solver used.
_COST_SCALES = {"PCVRPTW": 10, "MTVRPTWR": 10, "MDVRPTW": 1000, "SDVRPTW": 1000, "HFVRP": 100_000}
_SECTIONS_OF_TYPES = {
    "TIME_WINDOW_SECTION": "VRPTW CVRPTW TSPTW VRPBTW MDVRPTW SDVRPTW PCVRPTW MTVRPTW MTVRPTWR",
    "BACKHAUL_SECTION": "VRPB VRPBTW",
    "DEPOT_SECTION": "MDVRP MDVRPTW",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "SDVRPTW",
    "PRIZE_SECTION": "PCVRP PCVRPTW",
    "RELEASE_TIME_SECTION": "MTVRPTWR",
    "VEHICLES_RELOAD_DEPOT_SECTION": "MTVRP MTVRPTW MTVRPTWR",
}


def has_rules(document: Document, *, limit_replaced: bool) -> bool:
    """Say whether this is more than a CVRP. `limit_replaced` discounts the limits on length."""
    given = {*document.keys, *document.sections}
    beside = given & {"DISTANCE", "SERVICE_TIME", *SERVICE_SECTIONS}
    travel_alone = "VEHICLES_MAX_DISTANCE" in given and bool(beside) and not limit_replaced
    return travel_alone or names_rules(document) or has_several_depots(document)


def read_vrplib(document: Document, chosen_depot: str | None) -> Instance:
    kind = document.word("TYPE")
    _expect_sections(document)
    rounding, decimals = _rounding(document)
    # An option does not move a depot that has hours or vehicles of its own.
    chosen = None if "DEPOT_SECTION" in document.sections else chosen_depot
    nodes, keywords = tsplib.read_places(document, chosen, rounding, several_depots=True)
    depots = read_depots(document, nodes) or [keywords["depot"]]
    if (line := document.keys.get("DEPOTS")) and line.whole(line.text, "DEPOTS") != len(depots):
        raise line.error(f"{line.text} depots are announced, but the file lists {len(depots)}")
    service_times = tsplib.read_service_times(document, nodes)
    if not isinstance(service_times, np.ndarray):
        service_times = np.full(len(nodes.ids), service_times)
        service_times[depots] = 0
    # LKH writes DISTANCE : 0 for no limit.
    unlimited = kind in PICKUP_TYPES and document.word("DISTANCE") == "0"
    keywords |= {
        "decimals": decimals,
        "depots": [keywords["ids"][depot] for depot in depots],
        "capacity": tsplib.read_limit(document, "CAPACITY"),
        "service_times": service_times,
        "max_length": None if unlimited else tsplib.read_limit(document, "DISTANCE"),
        "vehicles": tsplib.read_vehicles(document),
        **read_task_rules(document, nodes, depots, count_loads(document)),
    }
    instance = Instance(
        path=document.path,
        keywords=keywords,
        cost_scale=_COST_SCALES.get(kind, 1),
        notes=document.notes,
    )
    read_vehicle_types(instance, document, nodes, depots)
    return instance


def _expect_sections(document: Document) -> None:
    kind = document.word("TYPE")
    expected = [name for name, types in _SECTIONS_OF_TYPES.items() if kind in types.split()]
    if kind in PICKUP_TYPES and not {"BACKHAUL_SECTION", "PICKUP_SECTION"} & {*document.sections}:
        expected.append("PICKUP_AND_DELIVERY_SECTION")
    for name in (name for name in expected if name not in document.sections):
        if not document.has_eof:
            document.need(name)
        document.notes.append(f"the TYPE is {kind}, but there is no {name}")


def _rounding(document: Document) -> tuple[str, int]:
    """Give the convention. LKH's SCALE is the precision to which FLOOR_2D and CEIL_2D round."""
    function = tsplib.distance_function(document)
    if function.startswith(("EUC", "MAN", "MAX")):
        return _ROUNDING.get(document.word("TYPE"), ("auto", 0))
    if not (function.startswith(("FLOOR", "CEIL")) and (line := document.keys.get("SCALE"))):
        return "auto", 0
    decimals = round(math.log10(scale := line.whole(line.text, "SCALE", least=1)))
    if scale != 10**decimals or decimals > MAX_DECIMALS:
        raise line.error(f"SCALE must be a power of ten up to 1e{MAX_DECIMALS}, not {scale}")
    return "auto", decimals
