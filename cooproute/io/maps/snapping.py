"""Puts the depot and the stops on a street network."""

import math
from collections import Counter, defaultdict
from functools import cached_property

import numpy as np

from cooproute.io.files.text import excerpt
from cooproute.io.geodesy import linestrings
from cooproute.io.maps.splitting import (
    Mark,
    distances_along,
    rename_junctions,
    split_streets,
    twin_marks,
)
from cooproute.io.positions import position_near
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.stop_table import Stops
from cooproute.model.arrays import Floats, Indices
from cooproute.model.errors import InputError
from cooproute.model.extras import library
from cooproute.model.geography import Geography, Point
from cooproute.model.numbers import counted
from cooproute.model.street import Street
from cooproute.model.streets import StreetProblem

FARTHEST = 2000.0  # metres from a street
AT_A_JUNCTION = 15.0  # metres within which a depot's position means the junction
ON_A_JUNCTION = 3.0  # likewise for a stop


class Snapping:
    """Collects new junctions, and then splits the streets at all of them at once."""

    def __init__(self, found: StreetFile) -> None:
        self._found, self._marks = found, defaultdict[int, list[Mark]](list)
        self._taken = {str(end) for s in found.streets for end in (s.origin, s.destination)}

    def place_depot(self, asked: str | None) -> None:
        found, geography = self._found, self._found.geography
        if asked is None and found.depot is None and found.is_map:
            found.depot = self._central_junction()
            where = " at {:.6f},{:.6f}".format(*geography.points[found.depot]) if geography else ""
            found.notes.append(
                f"no depot is given, so it is the central junction {found.depot}{where}; "
                "choose another with --depot"
            )
        elif asked is not None:
            found.depot = asked
            if asked not in self._taken and geography and not self._mark_osm_node(asked):
                self._depot_near(position_near(asked, geography, found.path), geography)

    def junction_for(self, asked: str) -> str:
        """Take an id as it is, and a position as the nearer end of the nearest street."""
        found, geography = self._found, self._found.geography
        if asked in self._taken or not geography:
            return asked
        if (point := position_near(asked, geography, found.path)) is None:
            return asked
        link, place, _ = self._site_of_depot(point, geography)
        end = _nearer_end(found.streets[link], distances_along(geography, link), place)[2]
        found.notes.append(f"the depot at {asked} is junction {end}")
        return end

    def place_stops(self, stops: Stops, depot: str | None) -> None:
        """`depot` is the id of the row that is the depot, if one is."""
        found = self._found
        names = self._snap_stops(stops) if stops.geography else stops.ids
        for line, stop, name, demand in zip(
            stops.lines, stops.ids, names, stops.demands.tolist(), strict=True
        ):
            if name not in self._taken:
                raise line.error(
                    f"{excerpt(name)} is no junction of {found.path}, and has no position"
                )
            if stop == depot:
                found.depot = name
            if stop != depot or demand:
                found.stops[name] = found.stops.get(name, 0.0) + demand
            if found.geography and stop in stops.labels:
                found.geography.labels[name] = stops.labels[stop]
        if stops.service_times.any():
            found.notes.append("service times have no effect on streets")

    def split(self, u_turn: float | None, *, tell_apart: bool, cut_loops: bool) -> None:
        """A new junction is no place to turn round, unless U-turns have a price.

        Even then not beside a junction, where that would be a way round its restrictions.
        """
        found = self._found
        renamed = self._settle_ends()
        new = {mark.junction for marks in self._marks.values() for mark in marks}
        for link, mark in (
            twin_marks(found, self._marks, parallels=tell_apart) if tell_apart or cut_loops else ()
        ):
            self._marks[link].append(mark)
        split_streets(found, self._marks)
        rename_junctions(found, renamed)
        lengths = found.geography.lengths if found.geography else []
        for link, street in enumerate(found.streets if new else ()):
            if u_turn is not None and not (lengths and lengths[link] < AT_A_JUNCTION):
                continue
            a, b = str(street.origin), str(street.destination)
            for via, back in ((a, b), (b, a)):
                # Without other turns to keep to, turning at the depot gains nothing.
                if via in new and (via != found.depot or found.turns):
                    found.turns[back, via, back] = math.inf

    def _settle_ends(self) -> dict[str, str]:
        """A stop on a junction lends it its name. Any other there moves in, to get a heading."""
        found, geography, renamed = self._found, self._found.geography, dict[str, str]()
        for link, marks in self._marks.items():
            assert geography
            street, along, kept = found.streets[link], distances_along(geography, link), []
            near = min(ON_A_JUNCTION if geography.on_globe else along[-1] / 1e4, along[-1] / 3)
            for mark in marks:
                at, apart, end = _nearer_end(street, along, mark.place)
                if apart >= near or mark.junction in street.attributes.get("osm_nodes", "").split():
                    kept.append(mark)
                elif end == found.depot or end in renamed or end in found.stops:
                    at = min(max(at, near), along[-1] - near)
                    kept.append(mark._replace(place=_place(along, at)))
                else:
                    renamed[end] = mark.junction
            marks[:] = kept
        self._marks = defaultdict(
            list, {link: marks for link, marks in self._marks.items() if marks}
        )
        return renamed

    @cached_property
    def _core(self) -> Indices:
        """The links of the largest part in which a vehicle can go from anywhere to anywhere."""
        from scipy.sparse.csgraph import connected_components

        found = self._found
        try:
            problem = StreetProblem(
                found.streets,
                depot=found.streets[0].origin,
                turns=found.turns,
                capacity=found.any_capacity,
            )
        except InputError as error:
            raise InputError(f"{found.path}: {error}") from None
        network = problem._network()
        parts = connected_components(network.graph, connection="strong")[1]
        entries, exits = (
            parts[states[network.open]] for states in (network.entries, network.exits)
        )
        if not (within := entries == exits).any():
            raise InputError(f"{found.path}: no street lies on a round trip")
        largest = np.argmax(np.bincount(entries[within]))
        return np.unique(network.open[within & (entries == largest)] // 2)

    def _central_junction(self) -> str:
        streets, geography = (
            [self._found.streets[link] for link in self._core],
            self._found.geography,
        )
        served = [street for street in streets if street.required] or streets
        degrees = Counter(
            str(end) for street in served for end in (street.origin, street.destination)
        )
        if geography is None:
            return degrees.most_common(1)[0][0]
        points = geography.plane([geography.points[name] for name in degrees])
        off_centre = np.hypot(*(points - points.mean(axis=0)).T)
        return [*degrees][int(np.lexsort((off_centre, np.array([*degrees.values()]) < 3))[0])]

    def _mark_osm_node(self, node: str) -> bool:
        for link, street in enumerate(self._found.streets):
            if node in (nodes := street.attributes.get("osm_nodes", "").split()):
                self._add(link, Mark(nodes.index(node), node))
                return True
        return False

    def _depot_near(self, point: Point | None, geography: Geography) -> None:
        found = self._found
        if point is None:
            raise InputError(
                f"{found.path}: the depot, {found.depot!r}, is no street's node, nor a position"
            )
        link, place, gap = self._site_of_depot(point, geography)
        _, apart, end = _nearer_end(found.streets[link], distances_along(geography, link), place)
        if apart <= AT_A_JUNCTION * geography.on_globe:
            found.depot = end
        else:
            found.depot = "depot" if "depot" not in self._taken else str(found.depot)
            self._add(link, Mark(place, found.depot))
        unit = " m" * geography.on_globe
        found.notes.append(
            f"the depot is junction {found.depot}, on a street {gap:.0f}{unit} from its position"
        )

    def _site_of_depot(self, point: Point, geography: Geography) -> tuple[int, float, float]:
        ((link, place, gap),) = self._nearest([point], geography)
        if geography.on_globe and gap > FARTHEST:
            path = self._found.path
            raise InputError(f"{path}: the depot is {gap:.0f} m from the nearest street")
        return link, place, gap

    def _snap_stops(self, stops: Stops) -> list[str]:
        found, geography = self._found, self._found.geography
        assert stops.geography
        if geography is None:
            raise InputError(f"{found.path}: stops with positions need a map, or --junctions")
        if stops.geography.on_globe and not geography.on_globe:
            raise InputError(f"{stops.path}: it has lon and lat, but {found.path} has x and y")
        names = stops.ids
        while not self._taken.isdisjoint(names):
            names = [f"stop {name}" for name in names]
        if names != stops.ids:
            found.notes.append(
                f"junctions have the stops' ids, so stops are named like {names[0]!r}"
            )
        sites = self._nearest([stops.geography.points[stop] for stop in stops.ids], geography)
        for line, name, (link, place, gap) in zip(stops.lines, names, sites, strict=True):
            if geography.on_globe and gap > FARTHEST:
                raise line.error(
                    f"the stop is {gap / 1000:.1f} km from the nearest street; "
                    "are its longitude and latitude right, and in that order?"
                )
            self._add(link, Mark(place, name))
        gap, farthest = max((gap, name) for name, (*_, gap) in zip(names, sites, strict=True))
        found.notes.append(
            f"moved {counted(len(names), 'stop')} onto the nearest street that can be reached; "
            f"{farthest} moved farthest, by {gap:.0f}{' m' * geography.on_globe}"
        )
        return names

    def _nearest(self, points: list[Point], geography: Geography) -> list[tuple[int, float, float]]:
        """Give the link, the place along it and the distance. Nobody stops on a motorway."""
        shapely, streets = library("shapely", "placing stops on streets"), self._found.streets
        fast = [
            streets[link].attributes.get("highway", "").startswith("motorway")
            for link in self._core
        ]
        links = self._core if all(fast) else self._core[~np.array(fast)]
        lines = linestrings([geography.shapes[link] for link in links], geography.plane)
        spots = shapely.points(geography.plane(points))
        (_, nearest), gaps = shapely.STRtree(lines).query_nearest(
            spots, return_distance=True, all_matches=False
        )
        sites = []
        for link, at, gap in zip(
            links[nearest].tolist(),
            shapely.line_locate_point(lines[nearest], spots),
            gaps,
            strict=True,
        ):
            along = distances_along(geography, link)
            sites.append((link, _place(along, at), float(gap)))
        return sites

    def _add(self, link: int, mark: Mark) -> None:
        self._marks[link].append(mark)
        self._taken.add(mark.junction)


def _nearer_end(street: Street, along: Floats, place: float) -> tuple[float, float, str]:
    """Give how far a place is along a street, how far from its nearer end, and that end."""
    at = float(np.interp(place, np.arange(len(along)), along))
    apart, end = min((at, str(street.origin)), (along[-1] - at, str(street.destination)))
    return at, apart, end


def _place(along: Floats, at: float) -> float:
    return float(np.interp(at, along, np.arange(len(along))))
