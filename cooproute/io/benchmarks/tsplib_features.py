"""The TSPLIB keywords that are understood, and the unsupported features that others ask for."""

from difflib import get_close_matches

from cooproute.io.benchmarks.tsplib_syntax import Document

_TYPES = {"", "TSP", "ATSP", "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "DVRP", "CONVRP"}
_REMARKS = {"NAME", "COMMENT", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR", "DATE", "SOURCE"}
_KNOWN = _REMARKS | {
    *("TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "VEHICLES_MAX_DISTANCE"),
    *("SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"),
    *("DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION"),
    *("EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "SERVICE_TIME_SECTION", "SVC_TIME_SECTION"),
}
_NEUTRAL_AT_ONE = {"NUM_DAYS", "SCALE", "DEPOTS", "DEMAND_DIMENSION"}

# Each feature with the keywords and the problem types that ask for it.
_UNMODELLED = {
    "time windows": "TIME_WINDOW_SECTION CVRPTW VRPTW TSPTW VRPBTW PDPTW MDVRPTW",
    "backhauls": "BACKHAUL_SECTION LINEHAUL_SECTION VRPB VRPBTW",
    "pickups and deliveries": "PICKUP_AND_DELIVERY_SECTION PICKUP_SECTION VRPSPD VRPMPD PDPTW",
    "several depots": "DEPOTS VEHICLES_DEPOT_SECTION MDVRP MDVRPTW",
    "a mixed fleet": "CAPACITY_SECTION VEHICLES_FIXED_COST_SECTION HFVRP HVRP "
    "VEHICLES_UNIT_DISTANCE_COST_SECTION VEHICLES_ALLOWED_CLIENTS_SECTION",
    "open routes": "OVRP",
    "a choice of days": "PVRP",
    "release times": "RELEASE_TIME_SECTION",
    "prizes": "PRIZE_SECTION",
    "several capacities": "DEMAND_DIMENSION",
    "scaled distances": "SCALE",
    "fixed edges": "FIXED_EDGES_SECTION",
    "precedence": "SOP",
    "edge lists": "EDGE_DATA_SECTION EDGE_DATA_FORMAT HCP",
}


def refuse_unmodelled(document: Document) -> None:
    """Refuse a file that asks for anything that the solver would otherwise leave out."""
    kind = document.word("TYPE")
    if kind == "TOUR":
        raise document.keys["TYPE"].error("this is a solution (TYPE : TOUR), not a problem")
    found = {
        **document.keys,
        **{name: section.heading for name, section in document.sections.items()},
    }
    unknown = {
        name: line
        for name, line in found.items()
        if name not in _KNOWN and not (name in _NEUTRAL_AT_ONE and line.text == "1")
    }
    if kind not in _TYPES:
        unknown[kind] = document.keys["TYPE"]
    features = [
        f"{feature} ({name}, line {unknown[name].number})"
        for feature, names in _UNMODELLED.items()
        if (name := next((name for name in names.split() if name in unknown), None))
    ]
    if len(depots := _depots(document)) > 1:
        line = document.sections["DEPOT_SECTION"].heading
        features.append(f"several depots ({', '.join(depots[:5])}; line {line.number})")
    if features:
        raise document.error(f"cooproute does not model {' or '.join(features)}")
    if "NUM_DAYS" in unknown:
        raise unknown["NUM_DAYS"].error("this has several days; use `cooproute consistent`")
    for name, line in unknown.items():
        if name == kind:
            raise line.error(f"cooproute does not model TYPE {kind}; it solves CVRP and TSP")
        close = get_close_matches(name, sorted(_KNOWN), n=1, cutoff=0.75)
        advice = f"is it {close[0]}?" if close else "if it is only a remark, make it a COMMENT"
        raise line.error(f"unknown keyword {name}; {advice}")


def _depots(document: Document) -> list[str]:
    """List the rows of DEPOT_SECTION. A row counts once, since it may be VRPH's coordinates."""
    rows = document.rows("DEPOT_SECTION")
    return [row.text.strip() for row in rows if row.text.strip() != "-1"]
