"""The TSPLIB keywords that are understood, and the features that others ask for."""

from difflib import get_close_matches

from cooproute.io.benchmarks.tsplib_syntax import Document
from cooproute.io.files.text import Line

_TYPES = {"", "TSP", "ATSP", "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "DVRP", "CONVRP"}
_REMARKS = {"NAME", "COMMENT", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR", "DATE", "SOURCE"}
_KNOWN = _REMARKS | {
    *("TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "VEHICLES_MAX_DISTANCE"),
    *("SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"),
    *("DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION"),
    *("EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "SERVICE_TIME_SECTION", "SVC_TIME_SECTION"),
}
_NEUTRAL_AT_ONE = {"NUM_DAYS", "SCALE", "DEPOTS", "DEMAND_DIMENSION"}

# In these types, PICKUP_AND_DELIVERY_SECTION holds amounts. In others it pairs nodes.
PICKUP_TYPES = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW")
_PAIRS = "PICKUP_AND_DELIVERY_SECTION"

# Each feature with the keywords, and then the problem types, that ask for it.
_RULES = {
    "time windows": ("TIME_WINDOW_SECTION", "VRPTW CVRPTW TSPTW"),
    "backhauls": ("BACKHAUL_SECTION LINEHAUL_SECTION", "VRPB VRPBTW"),
    "pickups": (f"{_PAIRS} PICKUP_SECTION", " ".join(PICKUP_TYPES)),
    "several depots": ("DEPOTS VEHICLES_DEPOT_SECTION", "MDVRP MDVRPTW"),
    "a mixed fleet": (
        "CAPACITY_SECTION VEHICLES_ALLOWED_CLIENTS_SECTION VEHICLES_MAX_DISTANCE_SECTION",
        "HFVRP HVRP SDVRPTW",
    ),
    "the costs of vehicles": (
        "VEHICLES_FIXED_COST VEHICLES_FIXED_COST_SECTION "
        "VEHICLES_UNIT_DISTANCE_COST VEHICLES_UNIT_DISTANCE_COST_SECTION",
        "",
    ),
    "shifts": ("VEHICLES_MAX_DURATION VEHICLES_MAX_DURATION_SECTION", ""),
    "reloads": (
        "VEHICLES_RELOAD_DEPOT_SECTION VEHICLES_MAX_RELOADS VEHICLES_MAX_RELOADS_SECTION",
        "MTVRP MTVRPTW MTVRPTWR",
    ),
    "open routes": ("", "OVRP"),
    "release times": ("RELEASE_TIME RELEASE_TIME_SECTION", ""),
    "prizes": ("PRIZE_SECTION", "PCVRP PCVRPTW"),
    "groups of customers": ("MUTUALLY_EXCLUSIVE_GROUP_SECTION", ""),
}
_UNMODELLED = {
    "shipments from a pickup to a delivery": (_PAIRS, "PDPTW PDP PDTSP PDTSPF PDTSPL"),
    "a choice of days": ("", "PVRP PVRPTW"),
    "several commodities": ("DEMAND_DIMENSION", ""),
    "scaled distances": ("SCALE", ""),
    "fixed edges": ("FIXED_EDGES_SECTION", ""),
    "precedence": ("", "SOP"),
    "edge lists": ("EDGE_DATA_SECTION EDGE_DATA_FORMAT", "HCP"),
}
_RULE_KEYWORDS = {name for keywords, _ in _RULES.values() for name in keywords.split()}
_RULE_TYPES = {name for _, types in _RULES.values() for name in types.split()}


def names_rules(document: Document) -> bool:
    """Say whether a keyword or the type asks for one of the rules of a working day."""
    return bool(_features(_RULES, _beyond_cvrp(document), document))


def refuse_unmodelled(document: Document, *, with_rules: bool = False) -> None:
    """Refuse a file that asks for anything that the solver would otherwise leave out."""
    kind = document.word("TYPE")
    if kind == "TOUR":
        raise document.keys["TYPE"].error("this is a solution (TYPE : TOUR), not a problem")
    unknown, known = _beyond_cvrp(document), _KNOWN
    if with_rules:
        known = known | _RULE_KEYWORDS | ({"SCALE"} if names_rules(document) else set())
    pairs = {_PAIRS: unknown[_PAIRS]} if _PAIRS in unknown and kind not in PICKUP_TYPES else {}
    rules = [] if with_rules else _features(_RULES, unknown, document)
    unknown = {name: line for name, line in unknown.items() if name not in {*known, _PAIRS}}
    if not rules and (features := _features(_UNMODELLED, unknown | pairs, document)):
        raise document.error(f"cooproute does not model {' or '.join(features)}")
    if rules:
        raise document.error(f"only `cooproute solve` models {' and '.join(rules)}")
    if "NUM_DAYS" in unknown:
        raise unknown["NUM_DAYS"].error("this has several days; use `cooproute consistent`")
    for name, line in unknown.items():
        close = get_close_matches(name, sorted(known), n=1, cutoff=0.75)
        advice = f"is it {close[0]}?" if close else "if it is only a remark, make it a COMMENT"
        raise line.error(f"unknown keyword {name}; {advice}")
    if kind not in _TYPES | _RULE_TYPES:
        raise document.keys["TYPE"].error(f"cooproute does not model TYPE {kind}")


def _beyond_cvrp(document: Document) -> dict[str, Line]:
    found = document.keys | {name: section.heading for name, section in document.sections.items()}
    return {
        name: line
        for name, line in found.items()
        if name not in _KNOWN and not (name in _NEUTRAL_AT_ONE and line.text == "1")
    }


def _features(
    table: dict[str, tuple[str, str]], keywords: dict[str, Line], document: Document
) -> list[str]:
    """Name each feature of the table that is asked for, with the first line that does so."""
    kind, features = document.word("TYPE"), []
    for feature, (names, types) in table.items():
        asking = [(name, keywords[name]) for name in names.split() if name in keywords]
        asking += [(kind, document.keys["TYPE"])] if kind in types.split() else []
        features += [f"{feature} ({name}, line {line.number})" for name, line in asking[:1]]
    return features
