"""Makes streets from lines with properties, as GIS layers and graphs hold them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cooproute.io.files.table import Table
from cooproute.io.files.text import Line
from cooproute.io.geodesy import is_on_globe, lengths_of, to_globe
from cooproute.io.maps.splitting import Cut, split_streets
from cooproute.io.street_file import StreetFile
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.numbers import counted
from cooproute.model.street import Street, street_numbers
from cooproute.model.street_fields import SYNONYMS, bare, match_fields
from cooproute.model.streets import MAX_STREETS

# Coordinates are the same if they agree to this many decimals: 7 on the globe, 3 in a plane.
DECIMALS = {True: 7, False: 3}
SAME_JUNCTION = 10.0  # metres


class Item(Line):
    """Names a feature or an edge in messages, in place of a line. `text` is its kind."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.text} {self.number}: {cause}")


@dataclass
class Feature:
    item: Item
    properties: dict[str, str]
    shape: Floats | None
    ends: tuple[str, str] | None = None


@dataclass
class Layer:
    path: Path
    features: list[Feature] = field(default_factory=list)
    # The coordinate system. By default it is longitude and latitude, if the coordinates fit.
    system: str | None = None
    attribution: str = ""
    classes: Collection[str] | None = None  # the road classes to serve, if they have been applied
    caveats: Counter[str] = field(default_factory=Counter)

    def streets(self, read_table: Callable[[Table], StreetFile]) -> StreetFile:
        """Make the streets, reading the properties as the columns of a street table."""
        if not 0 < len(self.features) <= MAX_STREETS:
            count = f"{len(self.features)} lines" if self.features else "no lines to drive"
            raise InputError(f"{self.path}: it has {count}; the limit is {MAX_STREETS}")
        geography = self._geography()
        cuts = {} if geography is None or self._has_own_ends(geography) else self._join(geography)
        found = read_table(self._table(geography))
        found.is_map, found.geography, found.classes = True, geography, self.classes
        found.note_counts(self.caveats)
        if geography and not geography.on_globe:
            found.notes.append(
                "the coordinates are taken as a plane's, so lengths are in their unit"
            )
        kept = _merge_opposites(found)
        split_streets(found, {new: cuts[old] for new, old in enumerate(kept) if old in cuts})
        return found

    def _geography(self) -> Geography | None:
        shapes = [feature.shape for feature in self.features if feature.shape is not None]
        if len(shapes) < len(self.features):
            return None
        points = np.concatenate(shapes)
        if self.system:
            points = to_globe(self.path, self.system)(points) if self.system != "plane" else points
        on_globe = self.system != "plane" and is_on_globe(points)
        shapes = np.split(points, np.cumsum([len(shape) for shape in shapes])[:-1])
        geography = Geography(points={}, on_globe=on_globe, shapes=shapes)
        geography.lengths = lengths_of(shapes, on_globe=True) if on_globe else []
        geography.attribution = self.attribution
        return geography

    def _has_own_ends(self, geography: Geography) -> bool:
        """Say whether the lines' ids of ends can be used, which needs each id to be in one place.

        The properties `from` and `to` may instead name cross streets.
        """
        if any(feature.ends is None for feature in self.features):
            return False
        near = SAME_JUNCTION / 1e5 if geography.on_globe else SAME_JUNCTION
        for feature, shape in zip(self.features, geography.shapes, strict=True):
            for name, (x, y) in zip(feature.ends or (), shape[[0, -1]].tolist(), strict=True):
                if math.dist(geography.points.setdefault(name, (x, y)), (x, y)) > near:
                    self.caveats["layer whose ids of ends do not fit its lines, which are used"] = 1
                    geography.points.clear()
                    return False
        return True

    def _join(self, geography: Geography) -> dict[int, list[Cut]]:
        """Number the vertices where lines end or meet, and give cuts for those within a line."""
        lines = [shape.round(DECIMALS[geography.on_globe]).tolist() for shape in geography.shapes]
        vertices = [[(x, y) for x, y in line] for line in lines]
        distinct = {min(tuple(line), tuple(line[::-1])) for line in vertices}
        uses = Counter(vertex for line in distinct for vertex in {*line})
        uses.update(vertex for line in distinct for vertex in (line[0], line[-1]))
        names: dict[tuple[float, float], str] = {}
        cuts = defaultdict(list)
        for link, (feature, line) in enumerate(zip(self.features, vertices, strict=True)):
            for place, vertex in enumerate(line):
                if uses[vertex] > 1:
                    name = names.setdefault(vertex, str(len(names) + 1))
                    if 0 < place < len(line) - 1 and vertex not in (line[place - 1], line[-1]):
                        cuts[link].append(Cut(place, name))
            feature.ends = names[line[0]], names[line[-1]]
        geography.points = {name: vertex for vertex, name in names.items()}
        return dict(cuts)

    def _table(self, geography: Geography | None) -> Table:
        spellings = {bare(key): key for feature in self.features for key in feature.properties}
        columns = {word: key for word, key in spellings.items() if word not in ("from", "to")}
        cost = match_fields(columns).get("cost")
        if geography is None and cost is None:
            raise InputError(f"{self.path}: its edges have neither a length nor positions")
        measured = geography and (geography.lengths or lengths_of(geography.shapes, on_globe=False))
        rows: list[tuple[Line, list[str]]] = []
        for link, feature in enumerate(self.features):
            given = {bare(key): value for key, value in feature.properties.items()}
            # Lengths are used only if no line has a cost, since costs may be in any unit.
            if measured and cost is None:
                given["length"] = repr(measured[link])
            cells = [given.get(word, "") for word in (*columns, *["length"] * (cost is None))]
            rows.append((feature.item, [*(feature.ends or ()), *cells]))
        names = [*columns.values(), *["length"] * (cost is None)]
        heading = Item(self.path, 1, self.features[0].item.text)
        return Table(
            heading, "\t", [SYNONYMS["origin"][0], SYNONYMS["destination"][0], *names], rows
        )


def _merge_opposites(found: StreetFile) -> list[int]:
    """Merge lines that are each other's reverse into two-way streets. Give the links kept."""
    geography = found.geography
    waiting, streets = defaultdict[object, list[int]](list), dict[int, Street]()
    for link, street in enumerate(found.streets):
        shape = (
            geography.shapes[link].round(DECIMALS[geography.on_globe]) if geography else np.zeros(0)
        )
        if opposites := waiting[street.destination, street.origin, shape[::-1].tobytes()]:
            first = opposites.pop(0)
            found.opposites[first] = link
            streets[first] = _both_ways(streets[first], street)
        else:
            waiting[street.origin, street.destination, shape.tobytes()].append(link)
            streets[link] = street
    if merged := len(found.streets) - len(streets):
        found.notes.append(f"made {counted(merged, 'two-way street')} of opposite lines")
    found.streets, found.rows = list(streets.values()), list(streets)
    if geography:
        geography.shapes = [geography.shapes[link] for link in streets]
        geography.lengths = [geography.lengths[link] for link in streets if geography.lengths]
    return found.rows


def _both_ways(there: Street, back: Street) -> Street:
    a, b = street_numbers(there), street_numbers(back)
    forward, reverse = (a[0] if a[0] < math.inf else b[1]), (b[0] if b[0] < math.inf else a[1])
    return replace(
        there,
        cost=forward,
        reverse_cost=None if math.isclose(forward, reverse) else reverse,
        reverse_service_cost=back.service_cost,
        oneway=False,
        demand=max(a[4], b[4]),
        required=there.required or back.required,
    )
