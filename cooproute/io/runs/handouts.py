"""Routes for drivers and for GIS programs: a route sheet, GeoJSON and GPX."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby, starmap
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cooproute.io.files.csv_output import as_text, sheet_of
from cooproute.io.geodesy import LOCAL_SYSTEM
from cooproute.io.runs.out_folder import GPX
from cooproute.model.extras import library
from cooproute.model.fleet.rules import ALWAYS, RouteRules
from cooproute.model.fleet.wording import moment, on_board_title, windows_text
from cooproute.model.geography import Geography
from cooproute.model.itinerary import Leg
from cooproute.model.numbers import plain

COLUMNS = ("step", "turn", "street", "action", "from", "to", "length", "distance", "load")
TIMES = ("arrival", "start", "end")

Itinerary: TypeAlias = tuple[Mapping[str, Any], list[Leg]]  # whose route it is, and its legs

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Landmarks(NamedTuple):
    """What a map shows besides the routes."""

    depots: Sequence[str]
    reloads: Sequence[str] = ()
    unassigned: Sequence[Mapping[str, Any]] = ()  # as `solution.json` lists them


def format_sheet(
    routes: list[Itinerary], geography: Geography | None, rules: RouteRules | None
) -> str:
    return sheet_of(_rows(routes, geography.attribution if geography else "", rules))


def _rows(
    routes: list[Itinerary], attribution: str, rules: RouteRules | None
) -> Iterator[list[object]]:
    titles = routes[0][0] if routes else ["vehicle"]
    is_timed = any(leg.arrival is not None for _, legs in routes[:1] for leg in legs)
    scheduled = (
        ["kind", *TIMES, "waiting", "window", *map(on_board_title, rules.loads)] if rules else []
    )
    more = ["arrival"] * is_timed + scheduled + ["map data"] * bool(attribution)
    yield [*titles, *COLUMNS, *map(as_text, more)]
    text, short = cache(as_text), cache(_short)
    for owner, legs in routes:
        whose = [as_text(str(value)) for value in owner.values()]
        distance = load = 0.0
        for step, leg in enumerate(_instructions(legs), 1):
            distance, load = distance + leg.length, load + leg.demand
            action = f"{leg.action} {leg.side}" if leg.side else leg.action
            row = [*whose, step, leg.turn, text(leg.name), action]
            row += text(leg.origin), text(leg.destination)
            row += short(leg.length), short(distance), short(load)
            if leg.arrival is not None:
                row.append(short(leg.arrival))
            if rules:
                cells = [leg.event.kind, *_timetable(leg, rules).values()] if leg.event else None
                row += cells or [""] * len(scheduled)
            if attribution:
                row.append(attribution * (step == 1))
            yield row


def _timetable(leg: Leg, rules: RouteRules | None) -> dict[str, object]:
    """Give the times of a leg's event, and what is on board after it."""
    if not (rules and (event := leg.event)):
        return {} if leg.arrival is None else {"arrival": _short(leg.arrival)}
    times = {name: getattr(event, name) for name in TIMES}
    return {
        **{n: moment(t, clock=True) if rules.clock else _short(t) for n, t in times.items()},
        "waiting": plain(round(times["start"] - times["arrival"], 1 if rules.clock else 6)),
        "window": windows_text(leg.windows, clock=rules.clock),
        **{on_board_title(load): _short(size) for load, size in (event.on_board or {}).items()},
    }


def format_geojson(
    routes: list[Itinerary], geography: Geography, marks: Landmarks, rules: RouteRules | None
) -> str:
    """Make a line of each stretch that is served or only driven, and a point of each stop."""
    features = [
        _feature("Point", geography.points[place], action=action, id=place)
        for action, places in (("depot", marks.depots), ("reload place", marks.reloads))
        for place in places
    ]
    for owner, legs in routes:
        driven = (leg for leg in legs if leg.shape is not None)
        for order, (serves, same) in enumerate(
            groupby(driven, lambda leg: leg.action == "serve"), 1
        ):
            stretch, action = list(same), "serve" if serves else "drive"
            facts = {**owner, "order": order, "action": action}
            facts["length"] = _short(sum(leg.length for leg in stretch))
            streets = dict.fromkeys(
                leg.name for leg in stretch if leg.name and leg.action in ("serve", "drive")
            )
            features.append(
                _feature("LineString", _line(stretch), **facts, name="; ".join(streets))
            )
        features += [
            _feature(
                "Point",
                geography.points[leg.destination],
                **owner,
                order=order,
                action=leg.action,
                id=leg.destination,
                name=leg.name,
                **_timetable(leg, rules),
                **_from_street(geography, leg.destination),
            )
            for order, leg in enumerate(_halts(legs), 1)
        ]
    for task in marks.unassigned:
        if "link" in task:
            geometry = "LineString", geography.shapes[task["link"]].round(9).tolist()
        else:
            geometry = "Point", geography.points[task["id"]]
        features.append(_feature(*geometry, action="unassigned", **task))
    credit = f'"attribution": {json.dumps(geography.attribution)}, ' * bool(geography.attribution)
    system = json.dumps({"type": "name", "properties": {"name": LOCAL_SYSTEM}})
    credit += f'"crs": {system}, ' * (not geography.on_globe)
    body = ",\n".join(features)
    return f'{{"type": "FeatureCollection", {credit}"features": [\n{body}\n]}}\n'


def format_gpx(
    routes: list[Itinerary],
    geography: Geography,
    marks: Landmarks,
    rules: RouteRules | None,
    name: str,
) -> str:
    gpx = library("gpxpy.gpx", f"writing {GPX}")
    document = gpx.GPX()
    document.creator, document.name = "cooproute", _NOT_XML.sub("", name)
    if geography.attribution:
        document.description = geography.attribution
        document.copyright_author = "OpenStreetMap contributors"
        document.copyright_license = "https://opendatacommons.org/licenses/odbl/"
    stops = [(depot, "depot") for depot in marks.depots]
    stops += [(place, "reload place") for place in marks.reloads if place not in marks.depots]
    for number, (owner, legs) in enumerate(routes, 1):
        whose = _NOT_XML.sub("", ", ".join(f"{title} {value}" for title, value in owner.items()))
        track = gpx.GPXTrack(name=whose, number=number)
        track.segments.append(gpx.GPXTrackSegment())
        document.tracks.append(track)
        for leg in _halts(legs):
            when = f", {leg.action} at {_timetable(leg, rules)['start']}" if leg.event else ""
            stops.append((leg.destination, whose + when))
    for stop, whose in stops:
        lon, lat = geography.points[stop]
        label = f"{stop} {geography.labels.get(stop, '')}".strip()
        document.waypoints.append(
            gpx.GPXWaypoint(lat, lon, name=_NOT_XML.sub("", label), description=whose)
        )
    # gpxpy would take half a minute for a million track points, so they are put in afterwards.
    head, *tails = document.to_xml(version="1.1").split("<trkseg>")
    point = cache('\n      <trkpt lat="{1:.9f}" lon="{0:.9f}"/>'.format)
    segments = ("".join(starmap(point, _line(legs))) for _, legs in routes)
    filled = (segment + tail for segment, tail in zip(segments, tails, strict=True))
    return "<trkseg>".join([head, *filled])


def _from_street(geography: Geography, stop: str) -> dict[str, float]:
    return {"from_street": _short(geography.snapped[stop][1])} if stop in geography.snapped else {}


def _halts(legs: list[Leg]) -> Iterator[Leg]:
    return (leg for leg in legs if leg.action in ("stop", "reload"))


def _instructions(legs: list[Leg]) -> Iterator[Leg]:
    """Join legs that go straight on along one street with the same action, so they share a row."""
    held = None
    for leg in legs:
        goes_on = (
            held
            and leg.name
            and (held.name, held.action, held.side) == (leg.name, leg.action, leg.side)
        )
        if (
            held
            and goes_on
            and leg.action != "stop"
            and leg.shape is not None
            and leg.turn in ("", "straight")
            and _is_untimed(held)
            and _is_untimed(leg)
        ):
            length, demand = held.length + leg.length, held.demand + leg.demand
            held = held._replace(destination=leg.destination, length=length, demand=demand)
            if held.event and (last := leg.event):
                held = held._replace(
                    event=replace(held.event, end=last.end, on_board=last.on_board)
                )
        else:
            yield from [held] if held else []
            held = leg
    yield from [held] if held else []


def _is_untimed(leg: Leg) -> bool:
    """Say whether the driver need not mind the clock, so that the leg can share a row."""
    return leg.event is None or (leg.event.kind == "street" and leg.windows == ALWAYS)


def _short(value: float) -> float:
    return plain(round(value, 3) if value >= 1 else float(f"{value:.6g}"))


def _line(legs: list[Leg]) -> list[list[float]]:
    shapes = [leg.shape for leg in legs if leg.shape is not None]
    parts = [*(shape[:1] for shape in shapes[:1]), *(shape[1:] for shape in shapes)]
    return list(np.concatenate(parts).round(9).tolist()) if parts else []


def _feature(kind: str, coordinates: Any, /, **properties: Any) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
