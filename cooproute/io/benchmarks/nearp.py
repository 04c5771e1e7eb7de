"""Reads the node, edge and arc routing format (NEARP), and Vidal's form of it with turns."""

import math
import re
from collections import Counter, defaultdict

from cooproute.io.benchmarks.street_header import Header, Numbering
from cooproute.io.files.text import Line, excerpt
from cooproute.io.street_file import StreetFile
from cooproute.model.numbers import counted
from cooproute.model.street import Street

_KEYS = {
    "name": "NAME",
    "remark": "OPTIMAL_VALUE COMMENT",
    "vehicles": "#VEHICLES",
    "capacity": "CAPACITY",
    "depot": "DEPOT_NODE DEPOT",
    "nodes": "#NODES",
    "edges": "#EDGES",
    "arcs": "#ARCS",
    "required nodes": "#REQUIRED_N",
    "required edges": "#REQUIRED_E",
    "required arcs": "#REQUIRED_A",
    "turns": "#NB_TURNS",
}
_COUNTED = ("edges", "arcs", "required nodes", "required edges", "required arcs", "turns")
_ROW = re.compile(r"(N|E|A|NrE|NrA)(\d+)\s(.*)", re.IGNORECASE)
_TITLE = re.compile(r"(Re[NEA]\.|(EDGE|ARC)\s+FROM|INDEX\b)", re.IGNORECASE)
_BLOCK = re.compile(r"-+\s*(NODES|EDGES|ARCS|TURNS)\s*-+", re.IGNORECASE)


def read_nearp(lines: list[Line]) -> StreetFile:
    return _Reader(lines).found


class _Reader:
    def __init__(self, lines: list[Line]) -> None:
        self.found = found = StreetFile(lines[0].path, is_benchmark=True)
        self._header = header = Header(found.path, _KEYS)
        self._numbering, self._counts = Numbering(), Counter[str]()
        self._read(lines)
        for name in _COUNTED:
            header.expect(name, self._counts[name])
        depot, fleet = header.need("depot"), header.lines.get("vehicles")
        found.name, found.depot = header.text("name"), self._numbering.junction(depot, depot.text)
        header.need("capacity")
        found.capacity = header.number("capacity")
        if fleet and fleet.text != "-1":
            found.vehicles = fleet.whole(fleet.text, "the number of vehicles", least=1)
        self._numbering.check_against(header)
        if found.turns:
            self._forbid_unlisted_turns()

    def _read(self, lines: list[Line]) -> None:
        block, in_tables = "", False
        for line in lines:
            key, colon, value = line.text.partition(":")
            if match := _BLOCK.fullmatch(line.text):
                block = match[1].upper()
            elif _TITLE.match(line.text):
                in_tables = True
            elif colon and in_tables and key.strip().upper() == "NAME":
                self.found.notes.append(
                    f"a second instance starts on line {line.number}; only the first is read"
                )
                return
            elif colon and (not in_tables or self._header.knows(key)):
                self._header.add(line, key, value)
            elif block:
                self._block_row(line, block)
            elif match := _ROW.fullmatch(line.text):
                self._labelled_row(line, match[1].upper(), match[2], match[3].split())
            elif in_tables:
                self.found.notes.append(f"line {line.number}, {excerpt(line.text)}, is not read")
            else:
                raise line.error(f"expected Key: value, not {excerpt(line.text)}")

    def _labelled_row(self, line: Line, label: str, number: str, words: list[str]) -> None:
        """Read a row of the plain format, whose service cost is by convention not counted."""
        if label == "N":
            self._stop(line, number, _fields(line, words, "demand, service cost")[0])
        elif label in ("E", "A"):
            a, b, cost, demand, _ = _fields(line, words, "from, to, cost, demand, service cost")
            self._street(line, a, b, cost, demand, oneway=label == "A", required=True)
        else:
            a, b, cost = _fields(line, words, "from, to, cost")
            self._street(line, a, b, cost, "0", oneway=label == "NRA", required=False)

    def _block_row(self, line: Line, block: str) -> None:
        words = line.text.split()
        if block == "NODES":
            node, demand, required, x, y = _fields(line, words, "node, demand, required, x, y")
            place = line.value(x, "a coordinate"), line.value(y, "a coordinate")
            self.found.positions[self._numbering.junction(line, node)] = place
            if _is_set(line, required):
                self._stop(line, node, demand)
        elif block == "TURNS":
            *nodes, cost, _ = _fields(line, words, "from, via, to, cost, type")
            a, b, c = (self._numbering.junction(line, node) for node in nodes)
            value = line.value(cost, "a turn's cost", least=0, inf=True)
            if self.found.turns.setdefault((a, b, c), value) != value:
                raise line.error(f"the turn {a}-{b}-{c} was already given another cost")
            self._counts["turns"] += 1
        else:
            a, b, demand, required, cost = _fields(line, words, "from, to, demand, required, cost")
            needed = _is_set(line, required)
            self._street(line, a, b, cost, demand, oneway=block == "ARCS", required=needed)

    def _stop(self, line: Line, node: str, demand: str) -> None:
        if (stop := self._numbering.junction(line, node)) in self.found.stops:
            raise line.error(f"node {stop} is required twice")
        self.found.stops[stop] = line.value(demand, "the demand", least=0)
        self._counts["required nodes"] += 1

    def _street(
        self, line: Line, a: str, b: str, cost: str, demand: str, *, oneway: bool, required: bool
    ) -> None:
        street = Street(
            self._numbering.junction(line, a),
            self._numbering.junction(line, b),
            line.value(cost, "the cost", least=0),
            demand=line.value(demand, "the demand", least=0),
            oneway=oneway,
            required=required,
        )
        self.found.streets.append(street)
        kind = "arcs" if oneway else "edges"
        self._counts.update([kind, f"required {kind}"] if required else [kind])

    def _forbid_unlisted_turns(self) -> None:
        """Forbid the turns that are not listed, since this format lists all that are allowed."""
        onward = defaultdict(set)
        for street in self.found.streets:
            a, b = str(street.origin), str(street.destination)
            onward[a].add(b)
            onward[b].update(() if street.oneway else (a,))
        possible = {(a, b, c) for a, ends in onward.items() for b in ends for c in onward[b]}
        if unlisted := possible - self.found.turns.keys():
            self.found.turns |= dict.fromkeys(sorted(unlisted), math.inf)
            self.found.notes.append(f"{counted(len(unlisted), 'unlisted turn')} cannot be made")


def _fields(line: Line, words: list[str], names: str) -> list[str]:
    if len(words) != len(names.split(",")):
        raise line.error(f"expected {names}, not {excerpt(line.text)}")
    return words


def _is_set(line: Line, word: str) -> bool:
    if word not in ("0", "1"):
        raise line.error(f"IS-REQUIRED must be 0 or 1, not {excerpt(word)}")
    return word == "1"
