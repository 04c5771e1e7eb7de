"""The one street reader: any street file, with the options that all street problems share."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from cooproute.io.files.source import Source
from cooproute.io.files.table import Table
from cooproute.io.maps import scope
from cooproute.io.maps.banned_paths import honour_banned_paths
from cooproute.io.maps.line_doubts import note_odd_lengths
from cooproute.io.maps.osm_tags import SERVED
from cooproute.io.maps.snapping import Snapping
from cooproute.io.street_file import StreetFile
from cooproute.io.street_formats import StreetReader
from cooproute.io.tables.side_tables import read_junctions, read_turns
from cooproute.io.tables.stop_places import marked_depot
from cooproute.io.tables.stop_table import note_blank_amounts, read_stops
from cooproute.io.tables.street_table import read_street_table
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.geography import Geography
from cooproute.model.options import StreetOptions
from cooproute.model.turns import TurnCosts, turn_penalties


def find_streets(
    source: Source,
    options: StreetOptions,
    *,
    stops_only: bool = False,
    tipping: bool = False,
    read_table: Callable[[Table], StreetFile] = read_street_table,
    more: Mapping[str, Sequence[str]] | None = None,
    served: tuple[str, ...] = SERVED,
) -> StreetFile | None:
    """Read a file of streets in any format, or give None if it is no such file.

    With `stops_only`, OpenStreetMap's streets are served only if `options.roads` asks for them.
    `more` are the columns that `read_table` knows beyond a street's own.
    A file with dumping sites is refused, unless the caller models `tipping`.
    """
    asked = None if options.roads is None else scope.road_classes(options.roads)
    roads = (() if stops_only else served) if asked is None else asked
    reader = StreetReader(source, options, roads, read_table, more or {})
    # Only `solve` has tips, and only it can do with a layer of points.
    if (found := reader.read(points_will_do=tipping and not stops_only)) is None:
        return None
    found.max_snap, found.drops = options.max_snap, options.drop_unreachable
    if found.tipping and not tipping:
        raise InputError(f"{source.path}: only `cooproute solve` models DUMPING_SITES and MAX_TRIP")
    if not found.streets:
        raise InputError(f"{source.path}: there are no streets")
    if asked is not None and found.classes is None:
        scope.serve_classes(found, asked)
    elif asked is None and found.classes is not None:
        chosen = f"the {', '.join(roads)} roads" if roads else "only the stops"
        found.summary.append(f"serving {chosen}; choose road classes with --roads")
    if options.junctions is not None:
        read_junctions(Path(options.junctions), found.places)
    has_lines = found.geography is not None
    _locate(found)
    if found.table:
        note_odd_lengths(found, found.table, are_straight=not has_lines)
    if options.turns is not None:
        _add_listed_turns(found, Path(options.turns))
    return found


def complete(
    found: StreetFile,
    options: StreetOptions,
    *,
    stops: Table | None = None,
    sides: str | None = None,
    cut_loops: bool = False,
) -> None:
    """Apply the options that may add links: the depot, stops and sides. Then price the turns.

    `cut_loops` is for problems that tell the two ways round a map's loop apart.
    """
    if options.area is not None:
        scope.serve_area(found, options.area)
    snapping, depot, row = Snapping(found), options.depot, None
    if stops is not None:
        table = read_stops(stops, depot=depot)
        row = marked_depot(table) if depot is None else depot if depot in table.ids else None
        snapping.place_stops(table, row)
        note_blank_amounts(stops, table.ids, [row])
    if row is None:
        snapping.place_depot(depot)
    split_and_price(found, options, snapping, sides=sides, cut_loops=cut_loops)


def split_and_price(
    found: StreetFile,
    options: StreetOptions,
    snapping: Snapping,
    *,
    sides: str | None,
    cut_loops: bool = False,
) -> None:
    """Do the rest of `complete`, once all places are on the streets."""
    costs = TurnCosts(**options.turn_costs())
    snapping.split(options.u_turn, tell_apart=any(costs), cut_loops=cut_loops or sides == "both")
    if found.stops and (options.area or sides):
        found.notes.append("--area and --sides concern streets, and have no effect on stops")
    if sides == "both":
        scope.serve_both_sides(found)
    if found.is_map and not found.stops and not any(street.required for street in found.streets):
        raise InputError(f"{found.path}: no street is to be served; see --roads and --area")
    if any(costs):
        links = [(str(street.origin), str(street.destination)) for street in found.streets]
        with prefix_errors(found.path):
            found.turns = (
                turn_penalties(links, _headings(links, found.geography), costs) | found.turns
            )
    honour_banned_paths(found)


def _locate(found: StreetFile) -> None:
    """Draw a table's streets straight between its junctions, if all of those have a place."""
    known = found.places.geography() or (
        Geography(points=found.positions) if found.positions else None
    )
    if found.geography and known:
        found.notes.append("the map's own positions are used, and not those of a table")
    elif known:
        links = [(str(street.origin), str(street.destination)) for street in found.streets]
        if lacking := next(
            (end for ends in links for end in ends if end not in known.points), None
        ):
            found.notes.append(f"junction {lacking} has no position, so no positions are used")
        else:
            known.join_straight(links)
            found.geography = known


def _add_listed_turns(found: StreetFile, path: Path) -> None:
    linked = {frozenset((street.origin, street.destination)) for street in found.streets}
    for line, (a, via, b), cost in read_turns(path):
        for end in (end for end in (a, b) if frozenset((end, via)) not in linked):
            raise line.error(f"no street of {found.path} joins {end} and {via}")
        found.turns[a, via, b] = cost


def _headings(
    links: list[tuple[str, str]], geography: Geography | None
) -> dict[tuple[str, str], tuple[float, float]] | None:
    if geography is None:
        return None
    return {
        ends: geography.heading(link, from_start=forward) or (0.0, 0.0)
        for link, (a, b) in enumerate(links)
        for ends, forward in (((a, b), True), ((b, a), False))
    }
