"""What a street reader has found in its file, before a family makes a problem of it."""

import logging
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from cooproute.io.files.table import Table
from cooproute.io.files.text import bare_name
from cooproute.io.places import Places
from cooproute.io.reading import SUMMARY
from cooproute.model.arrays import Floats
from cooproute.model.geography import Geography
from cooproute.model.street import Street


class Tipping(NamedTuple):
    """The rules of MCARPTIF: loads are tipped at these sites, within a day of limited length."""

    sites: tuple[str, ...]
    time: float
    max_duration: float | None


@dataclass
class StreetFile:
    path: Path
    name: str = ""
    streets: list[Street] = field(default_factory=list)
    stops: dict[str, float] = field(default_factory=dict)
    turns: dict[tuple[str, str, str], float] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    depot: str | None = None
    capacity: float | None = None
    vehicles: int | None = None
    fixed_cost: float = 0.0
    tipping: Tipping | None = None
    notes: list[str] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)  # how it was read, where there is no doubt
    places: Places = field(default_factory=Places)
    geography: Geography | None = None
    is_map: bool = False
    is_benchmark: bool = False
    classes: Collection[str] | None = None  # the road classes served, if the reader chose by them
    rows: list[int] = field(default_factory=list)  # each street's table row; empty if in order
    shares: dict[int, float] = field(default_factory=dict)  # of its row, for each piece of a street
    opposites: dict[int, int] = field(default_factory=dict)  # rows, with those merged into them
    indivisible: set[int] = field(default_factory=set)  # rows to serve whole, even if they are cut
    table: Table | None = None  # the street table, if each of its rows is a street
    metres: float | None = None  # in a unit of cost, if the header says so
    system: str | None = None  # the coordinate system that a layer was converted from
    # Sequences of junctions that no route may follow, from restrictions via ways.
    banned_paths: list[tuple[str, ...]] = field(default_factory=list)
    no_halting: set[frozenset[str]] = field(default_factory=set)  # pairs of successive OSM nodes
    barriers: set[str] = field(default_factory=set)  # the junctions that no vehicle can cross
    closed_ways: list[Floats] = field(default_factory=list)  # the shapes of private roads and such
    max_snap: float | None = None
    drops: bool = False  # whether to leave out the stops that are farther from any street
    too_far: list[str] = field(default_factory=list)  # those

    @property
    def title(self) -> str:
        return self.name or bare_name(self.path)

    @property
    def any_capacity(self) -> float | None:
        """A capacity that avoids a warning, for a problem that is only inspected and not solved."""
        return math.inf if any(s.demand and s.required for s in self.streets) else None

    def row_of(self, link: int) -> int:
        return self.rows[link] if self.rows else link

    def share_of(self, link: int) -> float:
        return self.shares.get(link, 1.0)

    def note_counts(self, counts: Mapping[str, int]) -> None:
        """Add a note for each count. A * in a phrase marks where the plural takes its s."""
        self.notes += [
            f"{n} {phrase.replace('*', 's' * (n > 1), 1)}" for phrase, n in counts.items()
        ]

    def put(self, link: int, street: Street, shape: Floats, length: float, *, beside: bool) -> None:
        """Replace a street of the map, or with `beside` add one that stems from it."""
        assert self.geography
        if beside:
            self.put_twin(link, street)
            link = -1
        self.streets[link], self.geography.shapes[link] = street, shape
        if self.geography.lengths:
            self.geography.lengths[link] = length

    def put_twin(self, link: int, street: Street) -> None:
        self.rows = self.rows or list(range(len(self.streets)))
        self.rows.append(self.rows[link])
        if link in self.shares:
            self.shares[len(self.streets)] = self.shares[link]
        self.streets.append(street)
        if geography := self.geography:
            geography.shapes.append(geography.shapes[link])
            geography.lengths += geography.lengths[link : link + 1]

    def plane_positions(self) -> dict[str, Any] | None:
        if (geography := self.geography) is None:
            return None
        return dict(
            zip(geography.points, geography.plane([*geography.points.values()]), strict=True)
        )

    def log_notes(self, *more: str) -> None:
        for line in self.summary:
            logging.getLogger("cooproute").log(SUMMARY, "%s: %s", self.path.name, line)
        for note in (*self.notes, *more):
            logging.getLogger("cooproute").warning("%s: %s", self.path, note)

    def chosen_depot(self) -> str:
        if (depot := self.depot) is None:
            depot = str(next((s for s in self.streets if s.required), self.streets[0]).origin)
            self.notes.append(f"no depot is given, so it is {depot}; choose another with --depot")
        return depot
