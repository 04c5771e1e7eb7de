"""Routing over streets: the mixed capacitated general routing problem and its special cases."""

import logging
import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.fleet.resolve import FleetInput, fleet_size, route_rules
from cooproute.model.fleet.rules import NOWHERE
from cooproute.model.fleet.task_values import TaskValues
from cooproute.model.fleet.vehicle import Vehicle
from cooproute.model.geography import Geography
from cooproute.model.graphs import graph_arguments
from cooproute.model.network import Course, Network, course_of
from cooproute.model.numbers import counted, listed
from cooproute.model.objective import Objective, checked_objective
from cooproute.model.problem import Identity, Problem
from cooproute.model.street import Street, has_rules, street_numbers
from cooproute.model.street_values import add_street_values, street_durations
from cooproute.model.validation import amount, flag, limit, whole_number

MAX_STREETS = 2_000_000

_log = logging.getLogger("cooproute")


class StreetProblem(Problem):
    """Streets and junctions to be served, from one depot unless the rules say otherwise.

    `stops` maps the junctions that must be served to their demands. `turns` maps three successive
    junctions to the cost of that turn, `inf` if it is forbidden; other turns are free. Each route
    costs `fixed_cost` on top of its walk, and `max_length` limits the walk. With neither a
    capacity nor a length limit there is one vehicle, unless `vehicles` says otherwise.

    The keywords from `fleet` on are the rules of a working day, which docs/fleets.md explains.
    Those for tasks map junctions to values, for the stops and the places where routes start, end
    or reload; a `Street` has its own. A speed is in units of cost for a unit of time.
    """

    _family = "routing"

    def __init__(
        self,
        streets: Iterable[Street],
        *,
        depot: Hashable,
        stops: Mapping[Any, float | Mapping[str, float]] | None = None,
        turns: Mapping[tuple[Any, Any, Any], float] | None = None,
        capacity: float | Mapping[str, float] | None = None,
        vehicles: int | None = None,
        max_length: float | None = None,
        fixed_cost: float = 0.0,
        objective: Objective = "total",
        drop_unreachable: bool = False,
        positions: Mapping[Any, tuple[float, float]] | None = None,
        name: str = "",
        fleet: Iterable[Vehicle] | None = None,
        depots: Iterable[Hashable] | None = None,
        reloads: Iterable[Hashable] | None = None,
        speed: float | None = None,
        max_duration: float | None = None,
        service_times: Mapping[Any, float] | None = None,
        time_windows: Mapping[Any, Any] | None = None,
        release_times: Mapping[Any, float] | None = None,
        pickups: Mapping[Any, float | Mapping[str, float]] | None = None,
        backhauls: bool = False,
        prizes: Mapping[Any, float] | None = None,
        skills: Mapping[Any, Iterable[str]] | None = None,
        one_of: Mapping[Any, Hashable] | None = None,
    ) -> None:
        self.name = name
        self.streets = tuple(streets)
        if len(self.streets) > MAX_STREETS:
            raise InputError(
                f"{len(self.streets)} streets are more than the limit of {MAX_STREETS}"
            )
        rows = [_row(link, street) for link, street in enumerate(self.streets)]
        ends = [str(end) for street in self.streets for end in (street.origin, street.destination)]
        self._index = {name: junction for junction, name in enumerate(dict.fromkeys(ends))}
        self._depot = self._junction(depot, "the depot")
        if not isinstance(stops, Mapping | None):
            raise InputError("stops must map each junction to its demand, which may be 0")
        demands = {self._junction(stop, "a stop"): size for stop, size in (stops or {}).items()}
        self.ids = tuple(self._index)
        self._stops = {
            stop: 0.0
            if isinstance(size, Mapping)
            else amount(f"the demand of stop {self.ids[stop]}", size)
            for stop, size in demands.items()
        }
        # Costs are indexed by link and direction. Direction d of link l is called arc 2l + d.
        table = np.array(rows, np.float64).reshape(-1, 6)
        self._ends = np.array([self._index[end] for end in ends], np.intp).reshape(-1, 2)
        self._driving, self._serving = table[:, 0:2], table[:, 2:4]
        self._demands, self._required = table[:, 4], table[:, 5] > 0
        self._turns = self._checked_turns(turns or {})
        self._positions = _positions(positions, self.ids)
        self.max_length = limit("max_length", max_length)
        self.fixed_cost = amount("fixed_cost", fixed_cost)
        self.vehicles = None if vehicles is None else whole_number("vehicles", vehicles, 1)
        self._durations: Floats | None = None  # by link and direction, if any street has its own
        for_tasks = {"service_times": service_times, "time_windows": time_windows}
        for_tasks |= {"release_times": release_times, "pickups": pickups, "prizes": prizes}
        for_tasks |= {"skills": skills, "one_of": one_of}
        others = fleet, depots, reloads, speed, max_duration
        given = any(value is not None for value in (*for_tasks.values(), *others))
        given |= any(isinstance(size, Mapping) for size in (capacity, *demands.values()))
        if given or backhauls or objective == "vehicles" or any(map(has_rules, self.streets)):
            self._durations = street_durations(
                self.streets, self._driving, speed, self._street_name
            )
            vehicle_input = FleetInput(
                fleet=fleet,
                depot=self._depot,
                depots=depots,
                reloads=reloads,
                capacity=capacity,
                max_length=self.max_length,
                max_duration=max_duration,
                speed=speed,
                backhauls=backhauls,
                fixed_cost=self.fixed_cost,
                site_of=self._junction,
                has_durations=self._durations is not None,
                matrix=_refuse_matrix,
                needs_capacity=False,
            )
            wanted = np.r_[np.isin(np.arange(len(self.ids)), [*self._stops]), self._required]
            values = TaskValues(self._site_name)
            values.add("demands", demands.items())
            add_street_values(values, self.streets, len(self.ids), for_tasks, self._junction)
            self._rules = route_rules(vehicle_input, values, wanted, apart=False)
            self.capacity = max(kind.capacity[0] for kind in self._rules.types)
        else:
            self.capacity = limit("capacity", capacity)
            loaded = self._demands[self._required].any() or any(self._stops.values())
            if loaded != (capacity is not None) and (loaded or math.isfinite(self.capacity)):
                have, lack = ("demands", "capacity") if loaded else ("a capacity", "demands")
                _log.warning("with %s but no %s, loads do not limit the routes", have, lack)
        self.objective = checked_objective(objective, fleet_size(self._rules, self.vehicles))
        unlimited = math.isinf(min(self.capacity, self.max_length))
        if vehicles is None and unlimited and not self._rules:
            self.vehicles = 1
        self._dropped: list[dict[str, Any]] = []
        self._geography: Geography | None = None
        self._tips: tuple[str, ...] = ()  # a benchmark's dumping sites, which its solutions count
        if flag("drop_unreachable", drop_unreachable):
            self._drop_unreachable()

    @classmethod
    def from_networkx(cls, graph: Any, **options: Any) -> "StreetProblem":
        """Take the edges of any NetworkX graph as streets; those of a directed one are one-way.

        Edge attributes are named like a street table's columns, or `weight` for the cost. A node
        with a `demand`, or with `required` true, is a stop. `options` are the constructor's, and
        default to the graph's own attributes.
        """
        arguments, clock = graph_arguments(graph, options)
        if (problem := cls(**arguments))._rules:
            problem._rules.clock = clock
        return problem

    def __repr__(self) -> str:
        return f"StreetProblem(name={self.name!r}, streets={len(self.streets)})"

    def _task_count(self) -> int:
        return int(self._required.sum()) + len(self._stops)

    def _distance_rule(self) -> str:
        return f"shortest paths{' with turn costs' if self._turns else ''}, not rounded"

    def _identity(self) -> Identity:
        values: list[object] = [self.ids, self.capacity, self.max_length, self.vehicles]
        values += [self.objective, self._depot, self.fixed_cost]
        values += [sorted(self._stops.items()), sorted(self._turns.items())]
        links = self._ends, self._driving, self._serving, self._demands
        durations = [] if self._durations is None else [self._durations]
        return values, [np.column_stack([*links, self._required]), *durations]

    def _site_name(self, site: int) -> str:
        junctions = len(self.ids)
        return self.ids[site] if site < junctions else self._street_name(site - junctions)

    def _junction(self, name: Hashable, role: str) -> int:
        if str(name) not in self._index:
            raise InputError(f"{role}, {str(name)!r}, is not the end of any street")
        return self._index[str(name)]

    def _checked_turns(
        self, turns: Mapping[tuple[Any, Any, Any], float]
    ) -> dict[tuple[int, ...], float]:
        linked = {frozenset(ends) for ends in self._ends.tolist()} if turns else set()
        checked = {}
        for turn, cost in turns.items():
            if not isinstance(turn, tuple) or len(turn) != 3:
                raise InputError(f"a turn is three junctions, from, via and to, not {turn!r}")
            key = tuple(self._junction(name, f"a junction of the turn {turn}") for name in turn)
            if not {frozenset(key[:2]), frozenset(key[1:])} <= linked:
                raise InputError(f"the turn {turn} does not follow two streets")
            checked[key] = amount(f"the cost of the turn {turn}", cost, inf=True)
        return {key: cost for key, cost in checked.items() if cost}

    def _network(self) -> Network:
        streets = self._ends, self._driving, len(self.ids), self._depot, self._turns
        return Network(*streets, places=self._places(), durations=self._durations)

    def _places(self) -> list[int]:
        """List the junctions where routes start, end or reload under the rules."""
        if self._rules is None:
            return []
        is_open = any(kind.start == NOWHERE for kind in self._rules.types)
        return [*self._rules.places, *(self._stops if is_open else ())]

    def _courses(self) -> list[Course]:
        if self._rules is None:
            return [Course(self._depot, self._depot)]
        return [course_of(kind) for kind in self._rules.types if kind.count != 0]

    def _street_name(self, link: int) -> str:
        street = self.streets[link]
        name = f"{street.attributes['name']}, " if "name" in street.attributes else ""
        return f"{street.origin}-{street.destination} ({name}link {link})"

    def _drop_unreachable(self) -> None:
        streets, junctions = self._network().servable(self._serving, self._courses())
        links = np.flatnonzero(self._required & ~streets).tolist()
        stops = [stop for stop in self._stops if not junctions[stop]]
        self._required[links] = False
        if self._rules:
            self._rules.drop_tasks([*stops, *(len(self.ids) + link for link in links)])
        for link in links:
            origin, destination = (self.ids[end] for end in self._ends[link])
            self._dropped.append({"from": origin, "to": destination, "link": link})
        for stop in stops:
            del self._stops[stop]
            self._dropped.append({"stop": self.ids[stop]})
        if names := [*map(self._street_name, links), *(f"stop {self.ids[s]}" for s in stops)]:
            _log.warning(
                "left out %s that no route can serve: %s",
                counted(len(names), "task"),
                listed(names),
            )


def _refuse_matrix(name: str, _: object) -> Floats:
    raise InputError(f"a matrix of {name} goes with stops; on streets, give a speed")


def _row(link: int, street: Street) -> tuple[float, ...]:
    if not isinstance(street, Street):
        raise InputError(f"streets must be cooproute.Street, but number {link} is {street!r:.60}")
    try:
        return street_numbers(street)
    except InputError as error:
        raise InputError(f"{street.origin}-{street.destination} (link {link}): {error}") from None


def _positions(positions: Mapping[Any, tuple[float, float]] | None, ids: tuple[str, ...]) -> Any:
    if not positions:
        return None
    if not isinstance(positions, Mapping):
        raise InputError("positions must map each junction to its x and y")
    named = {str(name): place for name, place in positions.items()}
    try:
        array = np.array([named[name] for name in ids], np.float64)
    except KeyError as error:
        raise InputError(f"positions has no entry for junction {error}") from None
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape != (len(ids), 2) or not np.isfinite(array).all():
        raise InputError("each position must be two finite numbers")
    return array
