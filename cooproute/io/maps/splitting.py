"""Splits streets at new junctions."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np

from cooproute.io.street_file import StreetFile
from cooproute.model.arrays import Floats
from cooproute.model.geography import Geography
from cooproute.model.street import Street

_DIVIDED_BY_LENGTH = ("cost", "reverse_cost", "service_cost", "reverse_service_cost", "demand")


class Cut(NamedTuple):
    place: float  # a fractional index into the vertices of the street's shape
    junction: str


def distances_along(geography: Geography, link: int) -> Floats:
    legs = np.hypot(*np.diff(geography.plane(geography.shapes[link]), axis=0).T)
    return np.concatenate([[0], legs.cumsum()])


def place_at(along: Floats, at: float) -> float:
    """Give the fractional vertex that is this far along a shape."""
    return float(np.interp(at, along, np.arange(len(along))))


def split_streets(found: StreetFile, cuts: Mapping[int, list[Cut]]) -> None:
    """Split streets at the cuts, dividing costs and demands by length, and keeping the turns.

    The first piece keeps the link's number.
    """
    renamed, inner = {}, {}
    for link, own in cuts.items():
        assert found.geography
        street, last = found.streets[link], len(found.geography.shapes[link]) - 1
        ends = str(street.origin), str(street.destination)
        chain = [Cut(0, ends[0]), *sorted(own, key=lambda cut: cut.place), Cut(last, ends[1])]
        renamed[ends], renamed[ends[::-1]] = chain[1].junction, chain[-2].junction
        inner[ends] = [cut.junction for cut in chain[1:-1]]
        inner[ends[::-1]] = inner[ends][::-1]
        _split(found, found.geography, link, chain)
    found.banned_paths = [_through(path, inner) for path in found.banned_paths]
    if cuts and found.turns:
        linked = {frozenset((str(s.origin), str(s.destination))) for s in found.streets}

        def toward(via: str, end: str) -> list[str]:
            ends = {end: None, renamed.get((via, end), end): None}
            return [near for near in ends if frozenset((via, near)) in linked]

        found.turns = {
            (a, via, b): cost
            for (start, via, end), cost in found.turns.items()
            for a in toward(via, start)
            for b in toward(via, end)
        }


def _through(path: tuple[str, ...], inner: Mapping[tuple[str, str], list[str]]) -> tuple[str, ...]:
    """Put the new junctions into a path, which begins and ends with a single piece."""
    first, *middle, last = ([a, *inner.get((a, b), ()), b] for a, b in pairwise(path))
    return (*first[-2:], *(junction for way in middle for junction in way[1:]), last[1])


def pieces_needed(ends: Set[object], *, is_parallel: bool) -> int:
    """Count the pieces that a street must be cut into, so that its two ends identify each piece.

    Directions and turns are named by junctions, which is ambiguous on loops and parallel streets.
    """
    return 3 if len(ends) == 1 else 2 if is_parallel else 1


def loop_and_parallel_cuts(
    found: StreetFile, cuts: Mapping[int, list[Cut]], *, parallels: bool
) -> Iterator[tuple[int, Cut]]:
    """Give evenly spaced cuts for a map's loops, and for its `parallels` that have no cut yet."""
    geography, seen = found.geography, set[frozenset[str]]()
    for link, street in enumerate(found.streets if geography and found.is_map else ()):
        assert geography
        ends = frozenset((str(street.origin), str(street.destination)))
        parts = pieces_needed(ends, is_parallel=parallels and ends in seen and link not in cuts)
        seen.add(ends)
        for part in range(1, parts):
            place = (len(geography.shapes[link]) - 1) * part / parts
            yield link, Cut(place, f"link {link} at {part}/{parts}")


def rename_junctions(found: StreetFile, names: Mapping[str, str]) -> None:
    def new(junction: object) -> str:
        return names.get(str(junction), str(junction))

    if names and found.geography:
        found.geography.points = {new(name): at for name, at in found.geography.points.items()}
        found.turns = {(new(a), new(v), new(b)): cost for (a, v, b), cost in found.turns.items()}
        found.banned_paths = [tuple(map(new, path)) for path in found.banned_paths]
        found.streets = [
            replace(s, origin=new(s.origin), destination=new(s.destination)) for s in found.streets
        ]


def _split(found: StreetFile, geography: Geography, link: int, chain: list[Cut]) -> None:
    street, shape = found.streets[link], geography.shapes[link]
    along = distances_along(geography, link)
    length, vertices = geography.lengths[link] if geography.lengths else 0.0, np.arange(len(shape))
    places = [cut.place for cut in chain]
    shares = np.interp(
        places, vertices, along / along[-1] if along[-1] else vertices / vertices[-1]
    )
    points = np.column_stack([np.interp(places, vertices, axis) for axis in shape.T])
    row, whole = found.row_of(link), found.share_of(link)
    if street.required and not found.indivisible.isdisjoint((row, found.opposites.get(row))):
        # The pieces are only driven, and the whole street stays beside them to be served.
        found.put_twin(link, street)
        street = replace(street, required=False, demand=0.0)
    for piece, (start, end) in enumerate(pairwise(chain)):
        inner = shape[floor(start.place) + 1 : ceil(end.place)]
        geography.points.setdefault(
            end.junction, (float(points[piece + 1, 0]), float(points[piece + 1, 1]))
        )
        found.put(
            link,
            _piece(street, start, end, float(shares[piece]), float(shares[piece + 1])),
            np.vstack([points[piece], inner, points[piece + 1]]),
            _part(length, float(shares[piece]), float(shares[piece + 1])),
            beside=piece > 0,
        )
        share = whole * float(shares[piece + 1] - shares[piece])
        found.shares[len(found.streets) - 1 if piece else link] = share


def _piece(street: Street, start: Cut, end: Cut, since: float, until: float) -> Street:
    given = {name: value for name in _DIVIDED_BY_LENGTH if (value := getattr(street, name))}
    amounts: dict[str, Any] = {name: _part(value, since, until) for name, value in given.items()}
    attributes = dict(street.attributes)
    if nodes := attributes.pop("osm_nodes", "").split()[ceil(start.place) : floor(end.place) + 1]:
        attributes["osm_nodes"] = " ".join(nodes)
    return replace(
        street, origin=start.junction, destination=end.junction, attributes=attributes, **amounts
    )


def _part(whole: float, since: float, until: float) -> float:
    """Give a piece of an amount, rounded at the whole's fourth digit so that pieces add up."""
    if whole in (0, np.inf):
        return whole
    decimals = 3 - floor(np.log10(whole))
    start, end = (
        min(whole, round(whole * s, decimals)) if s < 1 else whole for s in (since, until)
    )
    return float(f"{end - start:.12g}")
