"""Reads the Valencia family of formats: CARP in two languages, mixed CARP, MCARPTIF and windy."""

import math
import re
from collections import Counter

from cooproute.io.benchmarks.street_header import Header, Numbering
from cooproute.io.files.text import Line, excerpt, is_number
from cooproute.io.street_file import StreetFile, Tipping
from cooproute.model.street import Street

FORBIDDEN = 99999999  # the cost by which windy files close a direction

_KEYS = {
    "name": "NOMBRE NAME",
    # The stated number of vehicles is the minimum needed, and by convention is not a limit.
    "remark": "COMENTARIO COMMENT UPPER_BOUND LOWER_BOUND VEHICULOS VEHICLES COSTE_TOTAL_REQ",
    "kind of costs": "TIPO_COSTES_ARISTAS TIPO_COSTES",
    "nodes": "VERTICES NODES",
    "required edges": "ARISTAS_REQ RISTAS_REQ EDGES_REQ REQ_EDGES",
    "optional edges": "ARISTAS_NOREQ RISTAS_NOREQ EDGES_NOREQ NOREQ_EDGES",
    "required arcs": "REQ_ARCS",
    "optional arcs": "NOREQ_ARCS",
    "capacity": "CAPACIDAD CAPACITY",
    "fixed cost": "DUMPING_COST",
    "depot": "DEPOSITO DEPOT",
    "sites": "DUMPING_SITES",
    "length of a day": "MAX_TRIP",
}
_LISTS = {
    **dict.fromkeys(("LISTA_ARISTAS_REQ", "EDGE_REQ_LIST", "LIST_REQ_EDGES"), "required edges"),
    **dict.fromkeys(
        ("LISTA_ARISTAS_NOREQ", "EDGE_NOREQ_LIST", "LIST_NOREQ_EDGES"), "optional edges"
    ),
    "LIST_REQ_ARCS": "required arcs",
    "LIST_NOREQ_ARCS": "optional arcs",
}
_FIELDS = {
    **dict.fromkeys(("coste", "cost", "trav_cost"), "cost"),
    **dict.fromkeys(("demanda", "demand"), "demand"),
    "serv_cost": "service_cost",
}
_MCARPTIF = re.compile(r"(DUMPING.SITES|MAX.TRIP)\s*:", re.IGNORECASE)
_LINK = re.compile(r"\(\s*([^\s,]+)\s*,\s*([^\s)]+)\s*\)(.*)")


def read_valencia(lines: list[Line]) -> StreetFile:
    has_sites = any(_MCARPTIF.match(line.text) for line in lines)
    found = StreetFile(lines[0].path, is_benchmark=True)
    numbering = Numbering(labels=has_sites)
    header, counts, listing = Header(found.path, _KEYS), Counter[str](), ""
    rest: list[Line] = []
    for line in lines:
        key, colon, value = line.text.partition(":")
        if key.strip().upper() in _LISTS:
            listing = _LISTS[key.strip().upper()]
        elif line.text.startswith("("):
            if not listing:
                raise line.error("a street stands before any list, such as LISTA_ARISTAS_REQ")
            found.streets.append(_street(line, listing, numbering))
            counts[listing] += 1
        elif colon and (header.knows(key) or not listing or re.fullmatch(r"\w+\s*", key)):
            header.add(line, key, value)
        elif line.text.strip("-= ") and line.text.upper() not in ("END", "EOF"):
            if not listing:
                raise line.error(f"expected KEY : value, not {excerpt(line.text)}")
            rest.append(line)
    for name in dict.fromkeys(_LISTS.values()):
        header.expect(name, counts[name])
    if header.text("kind of costs").upper() not in ("", "EXPLICITOS", "EXPLICIT"):
        raise header.lines["kind of costs"].error("only explicit costs (EXPLICITOS) can be read")
    found.name, found.capacity = header.text("name"), header.number("capacity")
    found.fixed_cost = header.number("fixed cost") or 0.0
    # Windy files name no depot; their routes start from vertex 1.
    depot = header.lines.get("depot") if found.capacity is None else header.need("depot")
    found.depot = numbering.junction(depot, depot.text) if depot else "1"
    if has_sites:
        found.tipping, found.fixed_cost = _tipping(header, numbering), 0.0
        if any(line.text.upper().startswith("VEHICLES") for line in lines):
            found.notes.append("in this format VEHICLES is no limit; set one with --vehicles")
    numbering.check_against(header)
    _read_rest(found, rest)
    return found


def _tipping(header: Header, numbering: Numbering) -> Tipping:
    """With dumping sites, DUMPING_COST is the time of a visit, and MAX_TRIP limits a whole day."""
    line = header.need("sites")
    if not (words := line.text.replace(",", " ").split()):
        raise line.error("expected the numbers of the dumping sites")
    if header.number("length of a day") == 0:
        raise header.lines["length of a day"].error("MAX_TRIP must be more than 0")
    sites = tuple(numbering.junction(line, word) for word in words)
    return Tipping(sites, header.number("fixed cost") or 0.0, header.number("length of a day"))


def _street(line: Line, listing: str, numbering: Numbering) -> Street:
    match = _LINK.fullmatch(line.text)
    words = match[3].split() if match else []
    values: dict[str, float] = {}
    while words:
        name = _FIELDS.get(words.pop(0).lower())
        if name is None or name in values or not words:
            values.clear()
            break
        values[name] = line.value(words.pop(0), f"the {name.replace('_', ' ')}", least=0)
        if name == "cost" and words and is_number(words[0]):
            values["reverse_cost"] = line.value(words.pop(0), "the reverse cost", least=0)
    if not match or "cost" not in values:
        raise line.error(
            f"expected a street like '(1, 2) coste 5 demanda 3', not {excerpt(line.text)}"
        )
    if "reverse_cost" in values:
        values = {name: math.inf if v == FORBIDDEN else v for name, v in values.items()}
    return Street(
        numbering.junction(line, match[1]),
        numbering.junction(line, match[2]),
        values["cost"],
        reverse_cost=values.get("reverse_cost"),
        service_cost=values.get("service_cost"),
        demand=values.get("demand", 0.0),
        oneway=listing.endswith("arcs"),
        required=listing.startswith("required"),
    )


def _read_rest(found: StreetFile, rest: list[Line]) -> None:
    """Take the coordinates that some windy files end with, and report any other trailing text."""
    if rest and rest[0].text.upper().startswith("COORDENADAS"):
        rows = {line: line.text.split() for line in rest[1:]}
        rows = {line: w for line, w in rows.items() if len(w) == 3 and all(map(is_number, w))}
        positions = {words[0]: (float(words[1]), float(words[2])) for words in rows.values()}
        if all(end in positions for s in found.streets for end in (s.origin, s.destination)):
            found.positions = positions
            rest = [line for line in rest[1:] if line not in rows]
    if rest:
        found.notes.append(f"line {rest[0].number}, {excerpt(rest[0].text)}, is not read")
