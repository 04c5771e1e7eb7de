"""Snaps the depot and the stops onto a street network."""

import math
from collections import Counter, defaultdict

import numpy as np

from cooproute.io.files.text import excerpt
from cooproute.io.geodesy import to_globe
from cooproute.io.maps.halting import FAR, Halt, Halting
from cooproute.io.maps.moved_stops import length_text, note_moves, rows_too_far
from cooproute.io.maps.splitting import (
    Cut,
    distances_along,
    loop_and_parallel_cuts,
    place_at,
    rename_junctions,
    split_streets,
)
from cooproute.io.positions import numbers_in, position_near
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.finding import GEOCODING
from cooproute.io.tables.stop_table import Stops
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography, Point
from cooproute.model.street import Street

MAX_SNAP_DISTANCE = 2000.0  # metres from the nearest street, unless --max-snap says otherwise
DEPOT_RADIUS = 15.0  # a depot within this many metres of a junction is that junction
STOP_RADIUS = 3.0  # a stop within this many metres of a junction is that junction


class Snapping:
    """Collects new junctions, and then splits the streets at all of them at once."""

    def __init__(self, found: StreetFile) -> None:
        self._found, self._cuts = found, defaultdict[int, list[Cut]](list)
        self._taken = {str(end) for s in found.streets for end in (s.origin, s.destination)}
        self._halting = Halting(found)
        self._near: dict[str, str] = {}  # the junctions for the positions that were asked for
        self.places: set[str] = set()  # beside the depot, where routes start, end or reload

    def place(self, asked: str) -> str | None:
        """Give the junction for an id, an OSM node or a position, or None if it is none of them."""
        geography = self._found.geography
        if asked in self._taken or (geography and self._cut_at_osm_node(asked)):
            return asked
        if asked in self._near or not geography:
            return self._near.get(asked)
        point = self._position(asked, geography)
        return point and self._junction_near(asked, point, geography, f"the place {asked}", asked)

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
            if asked not in self._taken and geography and not self._cut_at_osm_node(asked):
                self._depot_near(self._position(asked, geography), geography)

    def junction_for(self, asked: str) -> str:
        """Give the junction for an id, or for a position the nearer end of the nearest street."""
        found, geography = self._found, self._found.geography
        if asked in self._taken or not geography:
            return asked
        if (point := self._position(asked, geography)) is None:
            return asked
        link, place, _ = self._snap_depot(point, geography)
        end = _nearer_end(found.streets[link], distances_along(geography, link), place)[2]
        if end in found.barriers:  # from there, vehicles could leave on either side
            street = found.streets[link]
            end = str(street.origin if end == str(street.destination) else street.destination)
        found.summary.append(f"the depot at {asked} is junction {end}")
        return end

    def place_stops(self, stops: Stops, depot: str | None) -> dict[str, str]:
        """Make each stop a junction, and give those by id. `depot` is the id of the depot's row."""
        found = self._found
        names = self._snap_stops(stops, depot) if stops.geography else {s: s for s in stops.ids}
        for line, stop, demand in zip(stops.lines, stops.ids, stops.demands.tolist(), strict=True):
            if (name := names.get(stop)) is None:
                continue
            if name not in self._taken:
                advice = f". {GEOCODING}" * stops.has_addresses
                raise line.error(
                    f"{excerpt(name)} is no junction of {found.path}, and has no position{advice}"
                )
            if stop == depot:
                found.depot = name
            if stop != depot or demand:
                found.stops[name] = found.stops.get(name, 0.0) + demand
            if found.geography and stop in stops.labels:
                found.geography.labels[name] = stops.labels[stop]
        if stops.service_times.any():
            found.notes.append("service times have no effect on streets")
        return names

    def split(self, u_turn: float | None, *, tell_apart: bool, cut_loops: bool) -> None:
        """Split the streets at the new junctions, and forbid U-turns there.

        If `u_turn` gives a penalty, they are forbidden only on very short pieces, where they would
        bypass a nearby junction's restrictions. `tell_apart` also cuts loops and parallel streets,
        and `cut_loops` only loops.
        """
        found = self._found
        renamed = self._resolve_cuts_at_ends()
        new = {cut.junction for cuts in self._cuts.values() for cut in cuts}
        if tell_apart or cut_loops:
            for link, cut in loop_and_parallel_cuts(found, self._cuts, parallels=tell_apart):
                self._cuts[link].append(cut)
        split_streets(found, self._cuts)
        rename_junctions(found, renamed)
        lengths = found.geography.lengths if found.geography else []
        for link, street in enumerate(found.streets if new else ()):
            if u_turn is not None and not (lengths and lengths[link] < DEPOT_RADIUS):
                continue
            a, b = str(street.origin), str(street.destination)
            for via, back in ((a, b), (b, a)):
                # If no turn has a cost or a ban, a U-turn at the depot gains nothing.
                if via in new and (via not in (found.depot, *self.places) or found.turns):
                    found.turns[back, via, back] = math.inf

    def _resolve_cuts_at_ends(self) -> dict[str, str]:
        """Resolve the cuts that fall on a junction, and give the junctions to rename.

        The first stop there gives the junction its name. Any other is moved a little along the
        street, so that the piece in between has a heading.
        """
        found, geography, renamed = self._found, self._found.geography, dict[str, str]()
        places = {found.depot, *self.places}
        for link, cuts in self._cuts.items():
            assert geography
            street, along, kept = found.streets[link], distances_along(geography, link), []
            near = min(STOP_RADIUS if geography.on_globe else along[-1] / 1e4, along[-1] / 3)
            for cut in cuts:
                at, apart, end = _nearer_end(street, along, cut.place)
                if apart >= near or cut.junction in street.attributes.get("osm_nodes", "").split():
                    kept.append(cut)
                elif any(end in ends for ends in (places, renamed, found.stops, found.barriers)):
                    at = min(max(at, near), along[-1] - near)
                    kept.append(cut._replace(place=place_at(along, at)))
                else:
                    renamed[end] = cut.junction
            cuts[:] = kept
        self._cuts = defaultdict(list, {link: cuts for link, cuts in self._cuts.items() if cuts})
        return renamed

    def _central_junction(self) -> str:
        streets = [self._found.streets[link] for link in self._halting.main_component]
        geography = self._found.geography
        served = [street for street in streets if street.required] or streets
        degrees = Counter(
            str(end) for street in served for end in (street.origin, street.destination)
        )
        if geography is None:
            return degrees.most_common(1)[0][0]
        points = geography.plane([geography.points[name] for name in degrees])
        off_centre = np.hypot(*(points - points.mean(axis=0)).T)
        return [*degrees][int(np.lexsort((off_centre, np.array([*degrees.values()]) < 3))[0])]

    def _cut_at_osm_node(self, node: str) -> bool:
        for link, street in enumerate(self._found.streets):
            if node in (nodes := street.attributes.get("osm_nodes", "").split()):
                self._add(link, Cut(nodes.index(node), node))
                return True
        return False

    def _depot_near(self, point: Point | None, geography: Geography) -> None:
        found = self._found
        if point is None:
            raise InputError(
                f"{found.path}: the depot, {found.depot!r}, is no street's node, nor a position"
            )
        asked = str(found.depot)
        name = "depot" if "depot" not in self._taken else asked
        found.depot = self._junction_near(asked, point, geography, "the depot", name)

    def _junction_near(
        self, asked: str, point: Point, geography: Geography, role: str, name: str
    ) -> str:
        """Give the junction beside a position, or else make one of this name."""
        found = self._found
        link, place, gap = self._snap_depot(point, geography, role)
        _, apart, end = _nearer_end(found.streets[link], distances_along(geography, link), place)
        if apart <= DEPOT_RADIUS * geography.on_globe and end not in found.barriers:
            name = end
        else:
            self._add(link, Cut(place, name))
        told = found.notes if geography.on_globe and gap > FAR else found.summary
        away = length_text(gap, geography)
        told.append(f"{role} is junction {name}, on a street {away} from its position")
        self._near[asked] = name
        return name

    def _position(self, asked: str, geography: Geography) -> Point | None:
        if (numbers := numbers_in(asked, 2)) and (
            moved := self._converted([(numbers[0], numbers[1])])
        ):
            return moved[0]
        return position_near(asked, geography, self._found.path)

    def _converted(self, points: list[Point]) -> list[Point] | None:
        """Take positions that are no degrees to be in the layer's own coordinate system."""
        found, given = self._found, np.array(points)
        if found.system is None or np.abs(given).max() <= 360:
            return None
        return [(x, y) for x, y in to_globe(found.path, found.system)(given).tolist()]

    def _limit(self, geography: Geography) -> float:
        default = MAX_SNAP_DISTANCE if geography.on_globe else math.inf
        return default if self._found.max_snap is None else self._found.max_snap

    def _snap_depot(self, point: Point, geography: Geography, role: str = "the depot") -> Halt:
        if (halt := self._halting.for_depot(point)).gap > self._limit(geography):
            raise InputError(
                f"{self._found.path}: {role} is {length_text(halt.gap, geography)} from the "
                "nearest street; --max-snap allows more"
            )
        return halt

    def _snap_stops(self, stops: Stops, depot: str | None) -> dict[str, str]:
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
        points = [stops.geography.points[stop] for stop in stops.ids]
        points = self._converted(points) or points
        halts = self._halting.for_stops(points)
        # A depot does not move to the main network if its stops are elsewhere.
        is_main = np.isin([halt.link for halt in halts], self._halting.main_component)
        if depot is not None and 2 * is_main.sum() >= len(halts) - 1:
            row = stops.ids.index(depot)
            halts[row] = self._halting.for_depot(points[row])
        gaps, placed = [halt.gap for halt in halts], {}
        too_far = rows_too_far(found, stops, gaps, self._limit(geography), depot)
        found.too_far = [names[row] for row in too_far]
        for row, (stop, name, halt) in enumerate(zip(stops.ids, names, halts, strict=True)):
            if row not in too_far:
                self._add(halt.link, Cut(halt.place, name))
                placed[stop], geography.snapped[name] = name, (points[row], halt.gap)
        kept = {row: gap for row, gap in enumerate(gaps) if row not in too_far}
        note_moves(found, stops, kept, self._halting.far, self._halting.gaps_to_closed_ways(points))
        return placed

    def _add(self, link: int, cut: Cut) -> None:
        self._cuts[link].append(cut)
        self._taken.add(cut.junction)


def _nearer_end(street: Street, along: Floats, place: float) -> tuple[float, float, str]:
    """Give how far a place is along a street, how far from its nearer end, and that end."""
    at = float(np.interp(place, np.arange(len(along)), along))
    apart, end = min((at, str(street.origin)), (along[-1] - at, str(street.destination)))
    return at, apart, end
