"""A route as its driver goes through it: street by street and stop by stop."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.checking.nodes import distance, globe_point
from cooproute.model.fleet.rules import RouteRules, Window
from cooproute.model.geography import Geography, Point
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import SIDES, Event, Route, Step
from cooproute.model.streets import StreetProblem
from cooproute.model.turns import STRAIGHT_WITHIN, turn_angle

SHARP = math.radians(135)


class Leg(NamedTuple):
    action: str  # serve, drive or stop; with a schedule also start, reload or end
    origin: str
    destination: str
    name: str
    turn: str  # the turn onto this leg; empty if there is no choice, or it is not known
    length: float
    demand: float
    shape: Floats | None  # in the direction driven
    arrival: float | None = None
    side: str = ""  # the side that is served, as the driver sees it
    event: Event | None = None  # of the schedule: along this leg, or where it ends
    windows: tuple[Window, ...] = ()  # for that event


NodesOrStreets: TypeAlias = NodeProblem | StreetProblem


def geography_of(network: NodesOrStreets) -> Geography | None:
    """Give the map that the problem was read with, or else make one of its positions."""
    if network._geography is None:
        network._geography = (
            _map_of_nodes(network) if isinstance(network, NodeProblem) else _map_of_streets(network)
        )
    return network._geography


def depot_of(network: NodesOrStreets) -> str:
    return network.ids[network.depot if isinstance(network, NodeProblem) else network._depot]


def itineraries(network: NodesOrStreets, routes: Sequence[Route]) -> list[list[Leg]]:
    geography, rules = geography_of(network), network._rules
    if isinstance(network, NodeProblem) and rules:
        return [[*_between_events(network, rules, geography, route)] for route in routes]
    if isinstance(network, NodeProblem):
        index = {name: node for node, name in enumerate(network.ids)}
        return [[*_between_nodes(network, index, geography, route)] for route in routes]
    streets = _Streets(network, geography)
    return [[*(streets.as_scheduled(r, rules) if rules else streets.along(r))] for r in routes]


def _map_of_nodes(problem: NodeProblem) -> Geography | None:
    if problem.coordinates is None:
        return None
    rows, on_globe = problem.coordinates.tolist(), problem.metric in ("geo", "geom", "great_circle")
    points = [globe_point(problem.metric, row) if on_globe else (row[0], row[1]) for row in rows]
    on_globe &= all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in points)
    return Geography(points=dict(zip(problem.ids, points, strict=True)), on_globe=on_globe)


def _map_of_streets(problem: StreetProblem) -> Geography | None:
    if problem._positions is None:
        return None
    points = [(x, y) for x, y in problem._positions.tolist()]
    geography = Geography(points=dict(zip(problem.ids, points, strict=True)))
    geography.join_straight((street.origin, street.destination) for street in problem.streets)
    return geography


def _between_nodes(
    problem: NodeProblem, index: dict[str, int], geography: Geography | None, route: Route
) -> Iterator[Leg]:
    depot = depot_of(problem)
    for a, b in pairwise((depot, *route.stops, depot)):
        shape = None if geography is None else np.array([geography.points[a], geography.points[b]])
        name, length = problem._labels.get(b, ""), distance(problem, index[a], index[b])
        action = "drive" if b == depot else "stop"
        yield Leg(action, a, b, name, "", length, float(problem.demands[index[b]]), shape)


def _between_events(
    problem: NodeProblem, rules: RouteRules, geography: Geography | None, route: Route
) -> Iterator[Leg]:
    """Follow a schedule as the checker gives it. An open end is at the task next to it."""
    events, index = route.schedule or (), problem._positions_of_ids
    vehicle = rules.find_vehicle(route.vehicle or "")
    own = rules.types[vehicle[0]].distances if vehicle else None
    for before, event in pairwise((*events[:1], *events)):
        a, b, length, shape = before.id, event.id, 0.0, None
        if a != b:
            pair = index[a], index[b]
            length = distance(problem, *pair) if own is None else own.item(pair)
            shape = np.array([geography.points[a], geography.points[b]]) if geography else None
        action = "drive" if event.kind == "end" and a != b else event.kind
        leg = Leg(action, a, b, problem._labels.get(b, ""), "", length, 0.0, shape)
        yield _with_event(leg, event, rules, index[b])


def _with_event(leg: Leg, event: Event, rules: RouteRules, site: int) -> Leg:
    if event.kind in ("stop", "street"):
        handled = rules.deliveries.item(site, 0) + rules.pickups.item(site, 0)
        return leg._replace(demand=handled, event=event, windows=rules.task_windows(site))
    return leg._replace(event=event, windows=rules.place_windows(site))


class _Streets:
    """Makes legs of walks. Routes share most of their steps, so each leg is made only once."""

    def __init__(self, problem: StreetProblem, geography: Geography | None) -> None:
        self._problem, self._geography = problem, geography
        # The two sides of a street share one shape, and count as one way out of a junction.
        links = {
            id(shape): link for link, shape in enumerate(geography.shapes if geography else ())
        }
        meeting = np.bincount(problem._ends[[*links.values()]].ravel(), minlength=len(problem.ids))
        self._forks = (meeting > 2).tolist()
        self._known: dict[tuple[int, int, Point | None], tuple[Leg, Point | None]] = {}

    def along(self, route: Route) -> Iterator[Leg]:
        problem, walk, stops = self._problem, route.walk or (), list(reversed(route.stops))
        at = walk[0].origin if walk else stops[-1] if stops else depot_of(problem)
        served = {step.start for step in walk}
        # A timed task at a junction need not be done at the first visit.
        times = [work.start for work in reversed(route.tasks or ()) if work.start not in served]
        legs = self._driven(walk)
        for step in (*walk, None):
            while stops and stops[-1] == at:
                if times and step and times[-1] >= (step.start or 0.0):
                    break
                del times[-1:]
                yield self._halt("stop", at, problem._stops.get(problem._index[stops.pop()], 0.0))
            if step is not None:
                yield next(legs)
                at = step.destination

    def as_scheduled(self, route: Route, rules: RouteRules) -> Iterator[Leg]:
        """Follow a schedule as the checker gives it, in which each event has its step."""
        problem, legs, done = self._problem, [*self._driven(route.walk or ())], 0
        for event in route.schedule or ():
            assert event.step is not None
            yield from legs[done : event.step]
            if event.link is None:
                leg, site = self._halt(event.kind, event.id, 0.0), problem._index[event.id]
            else:
                leg, site = legs[event.step], len(problem.ids) + event.link
            yield _with_event(leg, event, rules, site)
            done = event.step + (event.link is not None)

    def _halt(self, action: str, at: str, demand: float) -> Leg:
        name = self._geography.labels.get(at, "") if self._geography else ""
        return Leg(action, at, at, name, "", 0.0, demand, None)

    def _driven(self, walk: Sequence[Step]) -> Iterator[Leg]:
        previous: Step | None = None
        back: Point | None = None
        for step in walk:
            if (key := (id(previous), id(step), back)) not in self._known:
                self._known[key] = self._leg(previous, step, back)
            leg, back = self._known[key]
            yield leg
            previous = step

    def _leg(
        self, previous: Step | None, step: Step, back: Point | None
    ) -> tuple[Leg, Point | None]:
        """`back` points to where the vehicle came from. Its next value is returned too."""
        problem, geography, link, turn, shape = self._problem, self._geography, step.link, "", None
        forward = problem.ids[problem._ends.item(link, 0)] == step.origin
        length = problem._driving.item(link, int(not forward))
        if geography:
            if back and self._forks[problem._index[step.origin]]:
                onward = geography.heading(link, from_start=forward)
                turn = _turn_name(turn_angle(back, onward)) if onward else ""
            back = geography.heading(link, from_start=not forward) or back
            shape = geography.shapes[link][:: 1 if forward else -1]
            length = geography.lengths[link] if geography.lengths else length
        if previous and previous.origin == step.destination != step.origin:
            turn = "U-turn" if _same_street(geography, previous.link, link) else turn
        leg = Leg(
            "serve" if step.serve else "drive",
            step.origin,
            step.destination,
            _street_name(problem, link),
            turn,
            length,
            problem._demands.item(link) * step.serve,
            shape,
            side=_hand(step.side, forward),
        )
        return leg, back


def _hand(side: str | None, forward: bool) -> str:
    return "" if side is None else SIDES[SIDES.index(side) ^ (not forward)]


def _same_street(geography: Geography | None, a: int, b: int) -> bool:
    return a == b or (geography is not None and geography.shapes[a] is geography.shapes[b])


def _street_name(problem: StreetProblem, link: int) -> str:
    attributes = problem.streets[link].attributes
    kind = str(attributes.get("highway", "")).partition(";")[0].replace("_", " ")
    return str(attributes.get("name", f"unnamed {kind} road" if kind else ""))


def _turn_name(angle: float) -> str:
    if abs(angle) <= STRAIGHT_WITHIN:
        return (
            "straight"
            if abs(angle) <= STRAIGHT_WITHIN / 2
            else f"bear {'left' if angle > 0 else 'right'}"
        )
    return "sharp " * (abs(angle) > SHARP) + ("left" if angle > 0 else "right")
