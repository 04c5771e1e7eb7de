"""Makes streets from lines with properties, as GIS layers and graphs hold them."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cooproute.io.files.table import Table
from cooproute.io.files.text import Line
from cooproute.io.geodesy import lengths_of
from cooproute.io.gis.vectors import located
from cooproute.io.maps.joining import DECIMALS, join_lines
from cooproute.io.maps.levels import is_from_osm, levels_of
from cooproute.io.maps.line_doubts import note_odd_lengths, note_pieces
from cooproute.io.maps.opposites import merge_opposites
from cooproute.io.maps.splitting import Cut, split_streets
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.finding import accounted
from cooproute.io.tables.schema import Schema
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.street_fields import SYNONYMS, Title, bare, match_fields
from cooproute.model.streets import MAX_STREETS

_TAGS_READ = ("access", "junction", "motor", "vehicle", "area", "construct", "smoothness", "osmid")
SAME_JUNCTION = 10.0  # metres


@dataclass
class Feature:
    item: Line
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
    titles: list[str] = field(default_factory=list)  # the properties, as their user wrote them
    has_tags: bool = False  # whether OpenStreetMap's rules have been applied
    separator: str = "\t"

    def streets(
        self, read_table: Callable[[Table], StreetFile], schema: Schema, tolerance: float | None
    ) -> StreetFile:
        """Make the streets, reading the properties as the columns of a street table."""
        if not 0 < len(self.features) <= MAX_STREETS:
            count = f"{len(self.features)} lines" if self.features else "no lines to drive"
            raise InputError(f"{self.path}: it has {count}; the limit is {MAX_STREETS}")
        geography, cuts = self._geography(), {}
        if geography and not self._has_own_ends(geography):
            cuts = self._join(geography, tolerance)
        elif tolerance is not None:
            self.caveats["layer whose ids of ends join its lines, so --tolerance has no effect"] = 1
        # Many of OpenStreetMap's tags only look like rules.
        table = accounted(
            self._table(geography), replace(schema, hints="") if self.has_tags else schema
        )
        found = read_table(table)
        found.is_map, found.geography, found.classes = True, geography, self.classes
        found.system = self.system if geography and geography.on_globe else None
        found.note_counts(self.caveats)
        if geography and not geography.on_globe:
            found.notes.append(
                "the coordinates are taken as a plane's, so lengths are in their unit"
            )
        note_odd_lengths(found, table)
        for title in (t for t in self.titles if isinstance(t, Title) and self.has_tags):
            title.use = title.use or "tag" * bare(title).startswith(_TAGS_READ)
        kept = merge_opposites(found, _keys(found))
        split_streets(found, {new: cuts[old] for new, old in enumerate(kept) if old in cuts})
        note_pieces(found, [feature.item for feature in self.features])
        return found

    def _geography(self) -> Geography | None:
        shapes = [feature.shape for feature in self.features if feature.shape is not None]
        if len(shapes) < len(self.features):
            return None
        return geography_of_lines(self.path, shapes, self.system, self.attribution)

    def _join(self, geography: Geography, tolerance: float | None) -> dict[int, list[Cut]]:
        properties = [feature.properties for feature in self.features]
        levels, used = levels_of(properties)
        for title in (t for t in self.titles if isinstance(t, Title) and bare(t) in used):
            title.use = used[bare(title)]
        ends, cuts = join_lines(
            geography, levels, 0.0 if tolerance is None and is_from_osm(properties) else tolerance
        )
        for feature, own in zip(self.features, ends, strict=True):
            feature.ends = own
        return cuts

    def _has_own_ends(self, geography: Geography) -> bool:
        """Say whether the lines' ids of ends can be used, which needs each id to be in one place.

        The properties `from` and `to` may instead name cross streets.
        """
        if len(ends := [f.ends for f in self.features if f.ends]) < len(self.features):
            return False
        if fits := place_ends(geography, ends):
            names = (*SYNONYMS["origin"], *SYNONYMS["destination"])
            for title in (t for t in self.titles if isinstance(t, Title) and bare(t) in names):
                title.use = "from" if bare(title) in SYNONYMS["origin"] else "to"
        else:
            self.caveats["layer whose ids of ends do not fit its lines, which are used"] = 1
        return fits

    def _table(self, geography: Geography | None) -> Table:
        keys = {key: None for feature in self.features for key in feature.properties}
        columns = {bare(key): key for key in keys if bare(key) not in ("from", "to")}
        cost = match_fields(columns).get("cost")
        if geography is None and cost is None:
            raise InputError(f"{self.path}: its edges have neither a length nor positions")
        measured = geography and (geography.lengths or lengths_of(geography.shapes, on_globe=False))
        words = [*columns, *["length"] * (cost is None)]
        # The summary speaks of the user's own headers, and a column that is ignored stays empty.
        own = {bare(title): title for title in self.titles}
        ends = [own.get(word, word) for word in ("from", "to")]
        ignored = [title for title in self.titles if not bare(title)]
        rows: list[tuple[Line, list[str]]] = []
        for link, feature in enumerate(self.features):
            given = {bare(key): value for key, value in feature.properties.items()}
            # Lengths are used only if no line has a cost, since costs may be in any unit.
            if measured and cost is None:
                given["length"] = repr(measured[link])
            cells = [given.get(word, "") for word in words]
            rows.append((feature.item, [*(feature.ends or ()), *cells, *[""] * len(ignored)]))
        titles = [own.get(word, key) for word, key in columns.items()]
        titles += ["length"] * (cost is None)
        return Table(self.features[0].item, self.separator, [*ends, *titles, *ignored], rows)


def geography_of_lines(
    path: Path, shapes: list[Floats], system: str | None, attribution: str = ""
) -> Geography:
    """Give the lines' map, which has no junctions yet."""
    points, on_globe = located(path, np.concatenate(shapes), system)
    shapes = np.split(points, np.cumsum([len(shape) for shape in shapes])[:-1])
    lengths = lengths_of(shapes, on_globe=True) if on_globe else []
    return Geography(
        points={}, on_globe=on_globe, shapes=shapes, lengths=lengths, attribution=attribution
    )


def place_ends(geography: Geography, ends: list[tuple[str, str]]) -> bool:
    """Put each junction at the end of its lines, unless those are in several places."""
    near = SAME_JUNCTION / 1e5 if geography.on_globe else SAME_JUNCTION
    for names, shape in zip(ends, geography.shapes, strict=True):
        for name, (x, y) in zip(names, shape[[0, -1]].tolist(), strict=True):
            if math.dist(geography.points.setdefault(name, (x, y)), (x, y)) > near:
                geography.points.clear()
                return False
    return True


def _keys(found: StreetFile) -> Iterator[tuple[Hashable, Hashable]]:
    geography = found.geography
    for link, street in enumerate(found.streets):
        shape = np.zeros(0)
        if geography:
            shape = geography.shapes[link].round(DECIMALS[geography.on_globe])
        a, b = street.origin, street.destination
        yield (a, b, shape.tobytes()), (b, a, shape[::-1].tobytes())
