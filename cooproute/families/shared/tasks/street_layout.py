"""Puts a street problem with rules to the search, and turns its plans into walks and back."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import chain, pairwise

import numpy as np

from cooproute.families.shared.tasks.layout import WAY, Plan, Reload
from cooproute.families.shared.tasks.paths import Paths
from cooproute.families.shared.tasks.street_visits import (
    NO_STOP,
    arc_of,
    list_visits,
    midpoints,
    reverse_visits,
    step_along,
    task_name,
    visit_codes,
    visit_junctions,
    while_serving,
)
from cooproute.families.shared.tasks.streets import MAX_ENDS
from cooproute.families.shared.tasks.timed_paths import TimedPaths
from cooproute.heuristics.route.tasks import StreetGraph
from cooproute.model.arrays import Floats, Indices, Records
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import NOWHERE
from cooproute.model.network import NO_ARC
from cooproute.model.solution import Event, Route, Step
from cooproute.model.streets import StreetProblem


class StreetLayout:
    def __init__(self, problem: StreetProblem) -> None:
        assert problem._rules is not None
        self._problem, self._rules = problem, problem._rules
        self._network = network = problem._network()
        self._paths = Paths(network) if network.times is None else TimedPaths(network)
        self._visits = visits = list_visits(problem, network)
        # The state of each row and of each column. The open ends of routes come last.
        places = list(self._rules.places)
        self._exits = np.unique(np.r_[visits["exit"], network.sources[places]])
        self._entries = np.unique(np.r_[visits["entry"], network.sinks[places]])
        self._is_open = any(NOWHERE in (kind.start, kind.end) for kind in self._rules.types)
        if (count := max(len(self._exits), len(self._entries))) > MAX_ENDS:
            ends = "directions of streets" if network.has_turns else "junctions"
            raise InputError(
                f"the tasks begin or end at {count} {ends}, more than the limit of {MAX_ENDS} "
                "for streets with a fleet, times or other rules of a working day; "
                "split the area into districts"
            )
        if self._is_open:
            # Any state will do, since `_opened` overwrites the row and the column.
            self._exits = np.r_[self._exits, network.sink]
            self._entries = np.r_[self._entries, network.source]

    @cached_property
    def ways(self) -> Records:
        problem, visits = self._problem, self._visits
        ways = np.zeros(len(visits), WAY)
        streets = len(problem.ids) + visits["arc"] // 2
        ways["site"] = np.where(visits["stop"] == NO_STOP, streets, visits["stop"])
        ways["entry"], ways["exit"] = self._columns(visits["entry"]), self._rows(visits["exit"])
        ways["reverse"], ways["kind"] = reverse_visits(visits), visits["kind"]
        ways["code"] = visit_codes(visits)
        ways["length"] = while_serving(visits, problem._serving)
        ways["passing"] = while_serving(visits, problem._driving)
        if problem._durations is not None:
            ways["duration"] = while_serving(visits, problem._durations)
        return ways

    @cached_property
    def places(self) -> Mapping[int, tuple[int, int]]:
        sites, network = list(self._rules.places), self._network
        entries, exits = self._columns(network.sinks[sites]), self._rows(network.sources[sites])
        places = dict(zip(sites, zip(entries.tolist(), exits.tolist(), strict=True), strict=True))
        if self._is_open:
            places[NOWHERE] = len(self._entries) - 1, len(self._exits) - 1
        return places

    @cached_property
    def distances(self) -> Floats:
        return self._opened(self._paths.between(self._exits, self._entries))

    def table(self, matrix: Floats | None) -> Floats:
        assert matrix is None, "streets refuse a vehicle's matrix"
        return self._durations

    @cached_property
    def positions(self) -> Floats | None:
        return midpoints(self._problem, visit_junctions(self._problem, self._visits))

    def graph(self, ways: Sequence[int]) -> StreetGraph:
        junctions = visit_junctions(self._problem, self._visits[np.asarray(ways, np.intp)])
        return StreetGraph(len(self._problem.ids), self._problem._ends, junctions)

    def name(self, way: int) -> str | int:
        return task_name(self._problem, *self._arc_and_stop[way])

    def routes(self, plans: Sequence[Plan]) -> tuple[Route, ...]:
        legs = [[*self._legs(plan)] for plan in plans]
        paths = self._paths.arcs(filter(None, chain(*legs)))
        # Most steps lie on the ways to and from the places, which many routes share.
        deadhead = cache(partial(step_along, self._problem, serve=False))
        return tuple(
            self._route(plan, [[*map(deadhead, paths[leg[:2]])] if leg else [] for leg in own])
            for plan, own in zip(plans, legs, strict=True)
        )

    def items(self, route: Route) -> list[int | Reload]:
        problem, walk = self._problem, route.walk or ()
        items: list[int | Reload] = []
        afresh = 0  # the step at the last start or reload, before which no turn is made
        for event in route.schedule or ():
            step = event.step or 0
            if event.kind == "street":
                items.append(self._way[arc_of(problem, walk[step]), NO_STOP])
            elif event.kind == "stop":
                arrives = self._network.has_turns and step > afresh
                arc = arc_of(problem, walk[step - 1]) if arrives else NO_ARC
                items.append(self._way[arc, problem._index[event.id]])
            elif event.kind == "reload":
                items.append(Reload(problem._index[event.id]))
                afresh = step
        return items

    @cached_property
    def _arc_and_stop(self) -> list[tuple[int, int]]:
        return list(self._visits[["arc", "stop"]].tolist())

    @cached_property
    def _way(self) -> dict[tuple[int, int], int]:
        return {key: way for way, key in enumerate(self._arc_and_stop)}

    @cached_property
    def _durations(self) -> Floats:
        assert isinstance(self._paths, TimedPaths)
        return self._opened(self._paths.times_between(self._exits, self._entries))

    def _rows(self, states: Indices) -> Indices:
        return np.searchsorted(self._exits[: len(self._exits) - self._is_open], states)

    def _columns(self, states: Indices) -> Indices:
        return np.searchsorted(self._entries[: len(self._entries) - self._is_open], states)

    def _opened(self, table: Floats) -> Floats:
        """Make the legs at the open ends of routes free."""
        if self._is_open:
            table[-1] = table[:, -1] = 0.0
            # A route that begins at a stop has not arrived there by any arc.
            arrives = (self._visits["stop"] != NO_STOP) & (self._visits["arc"] != NO_ARC)
            table[-1, self.ways["entry"][arrives]] = np.inf
        return table

    def _legs(self, plan: Plan) -> Iterator[tuple[int, int, float] | None]:
        """Yield the states and the cost of the leg before each item and the end, unless open."""
        kind, places, ways = self._rules.types[plan.kind], self.places, self.ways
        ends = [
            places[item.site] if isinstance(item, Reload) else ways[["entry", "exit"]][item].item()
            for item in plan.items
        ]
        for (_, row), (column, _) in pairwise([places[kind.start], *ends, places[kind.end]]):
            if NOWHERE in places and (column == places[NOWHERE][0] or row == places[NOWHERE][1]):
                yield None
            else:
                cost = self.distances.item(row, column)
                yield self._exits.item(row), self._entries.item(column), cost

    def _route(self, plan: Plan, legs: list[list[Step]]) -> Route:
        problem, walk, events = self._problem, list[Step](), list[Event]()
        for item, leg in zip(plan.items, legs, strict=False):
            walk += leg
            if isinstance(item, Reload):
                events.append(Event(kind="reload", id=problem.ids[item.site], step=len(walk)))
                continue
            arc, stop = self._arc_and_stop[item]
            if stop == NO_STOP:
                walk.append(step := step_along(problem, arc, serve=True))
                name = f"{step.origin}-{step.destination}"
                events.append(Event(kind="street", id=name, link=step.link, step=len(walk) - 1))
            else:
                events.append(Event(kind="stop", id=problem.ids[stop], step=len(walk)))
        return Route(
            stops=tuple(event.id for event in events if event.kind == "stop"),
            walk=(*walk, *legs[-1]),
            vehicle=plan.vehicle,
            schedule=tuple(events),
        )
