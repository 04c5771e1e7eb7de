"""The sections of VRPLIB's variants that give customers loads, times, prizes and groups."""

from typing import Any

import numpy as np

from cooproute.io.benchmarks.node_rows import time_window
from cooproute.io.benchmarks.tsplib_nodes import (
    SERVICE_SECTIONS,
    Nodes,
    listed_nodes,
    read_table,
    table_rows,
)
from cooproute.io.benchmarks.tsplib_syntax import Document, Section
from cooproute.io.files.text import excerpt
from cooproute.model.arrays import Floats

_DELIVERIES = ("DEMAND_SECTION", "LINEHAUL_SECTION")
_PICKUPS = ("BACKHAUL_SECTION", "PICKUP_SECTION")
_LKH_COLUMNS = ("node", "unused", "earliest", "latest", "service time", "pickup", "delivery")


def read_task_rules(
    document: Document, nodes: Nodes, depots: list[int], loads: int
) -> dict[str, Any]:
    """Give the keywords of a problem. `loads` is the number of capacities that a vehicle has."""
    if section := document.sections.get("PICKUP_AND_DELIVERY_SECTION"):
        keywords = _lkh_table(document, section, nodes)
    else:
        keywords = _loads(document, nodes, loads)
        if section := document.sections.get("TIME_WINDOW_SECTION"):
            keywords["time_windows"] = _windows(section, nodes)
    if given := document.one_of("RELEASE_TIME", "RELEASE_TIME_SECTION"):
        if isinstance(given, Section):
            times = read_table(given, nodes, "release time", 1, 0)[:, 0]
        else:
            times = np.full(len(nodes.ids), given.value(given.text, "RELEASE_TIME", least=0))
            times[depots] = 0
        keywords["release_times"] = times.tolist()
    if section := document.sections.get("PRIZE_SECTION"):
        keywords["prizes"] = read_table(section, nodes, "prize", 1, 0)[:, 0].tolist()
    if section := document.sections.get("MUTUALLY_EXCLUSIVE_GROUP_SECTION"):
        keywords["one_of"] = _groups(document, section, nodes, keywords.get("prizes"))
    return keywords


def load_names(loads: int) -> list[str]:
    return [f"load {number}" for number in range(1, loads + 1)]


def _loads(document: Document, nodes: Nodes, loads: int) -> dict[str, Any]:
    def named(table: Floats) -> Any:
        return table[:, 0] if loads == 1 else dict(zip(load_names(loads), table.T, strict=True))

    demands = np.zeros((len(nodes.ids), loads))
    if isinstance(section := document.one_of(*_DELIVERIES), Section):
        demands = read_table(section, nodes, "demand", loads, 0)
    elif "CVRP" in document.word("TYPE"):
        document.need("DEMAND_SECTION")
    if not isinstance(section := document.one_of(*_PICKUPS), Section):
        return {"demands": named(demands)}
    backhauls = document.word("TYPE") in ("VRPB", "VRPBTW")
    if section.rows and section.rows[-1].text.split()[-1] == "-1":
        # LKH lists the backhaul customers, whose demands are then picked up.
        pickups, backhauls = np.zeros_like(demands), True
        chosen = [
            node
            for line in section.rows
            for node in listed_nodes(line, line.text.split(), nodes, "a backhaul customer")
        ]
        pickups[chosen], demands[chosen] = demands[chosen], 0
    else:
        pickups = read_table(section, nodes, "pickup", loads, 0)
    return {"demands": named(demands), "pickups": named(pickups), "backhauls": backhauls}


def _windows(section: Section, nodes: Nodes) -> list[Any]:
    windows: list[Any] = [None] if nodes.depot_row else []
    for line in table_rows(section, nodes):
        if len(words := line.text.split()) != 3:
            raise line.error(f"expected node, earliest, latest, not {excerpt(line.text)}")
        windows.append(time_window(line, *words[1:]))
    return windows


def _lkh_table(document: Document, section: Section, nodes: Nodes) -> dict[str, Any]:
    """Read the one table in which LKH has all of a node's times and loads."""
    others = (*_DELIVERIES, *_PICKUPS, *SERVICE_SECTIONS, "SERVICE_TIME", "TIME_WINDOW_SECTION")
    document.one_of(section.name, *others)
    windows: list[Any] = [None] if nodes.depot_row else []
    amounts = [[0.0] * 3] if nodes.depot_row else []
    for line in table_rows(section, nodes):
        if len(words := line.text.split()) != len(_LKH_COLUMNS):
            raise line.error(f"expected {', '.join(_LKH_COLUMNS)}, not {excerpt(line.text)}")
        windows.append(time_window(line, words[2], words[3]))
        named = zip(words[4:], _LKH_COLUMNS[4:], strict=True)
        amounts.append([line.value(word, f"the {name}", least=0) for word, name in named])
    columns = zip(("service_times", "pickups", "demands"), np.array(amounts).T, strict=True)
    return {"time_windows": windows, **dict(columns)}


def _groups(
    document: Document, section: Section, nodes: Nodes, prizes: list[float] | None
) -> list[str | None]:
    groups: list[str | None] = [None] * len(nodes.ids)
    names, optional = set(), []
    for line in section.rows:
        name, *words = line.text.split()
        if name in names:
            raise line.error(f"group {name} has two rows")
        names.add(name)
        members = listed_nodes(line, words, nodes, "a member")
        for word, node in zip(words, members, strict=False):
            if groups[node] not in (None, name):
                raise line.error(f"node {word} is already in group {groups[node]}")
            groups[node] = name
        if prizes and len(members) > 1 and all(prizes[node] for node in members):
            optional.append(name)
    if optional:
        document.notes.append(
            f"all members of group {optional[0]} have prizes, so it may be left out altogether"
        )
    return groups
