"""Checks a fleet, fills in its defaults from the problem, and makes the `RouteRules`."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats, Mask
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import ALWAYS, DEMAND, NOWHERE, RouteRules, VehicleType, Window
from cooproute.model.fleet.task_values import (
    TaskValues,
    by_site,
    by_site_and_load,
    one_or_many,
    skill_set,
    window,
)
from cooproute.model.fleet.vehicle import OPEN, Vehicle
from cooproute.model.validation import amount, flag, limit, positive_number, whole_number

MAX_TYPES = 1000

_log = logging.getLogger("cooproute")


@dataclass(frozen=True, kw_only=True)
class FleetInput:
    """The keywords of a problem that concern its vehicles, and what is needed to read them."""

    fleet: Iterable[Vehicle] | None
    depot: int
    depots: Iterable[Hashable] | None
    reloads: Iterable[Hashable] | None
    capacity: float | Mapping[str, float] | None
    max_length: float
    max_duration: float | None
    speed: float | None
    backhauls: bool
    fixed_cost: float = 0.0
    site_of: Callable[[Hashable, str], int]  # takes an id, and its role for the message
    speed_unit: float = 1.0  # the distance in a unit of time, at a speed of 1
    has_durations: bool = False
    durations: Floats | None = None
    matrix: Callable[[str, Any], Floats]  # checks a vehicle's own matrix
    needs_capacity: bool  # whether a load that no vehicle limits is an error


def route_rules(given: FleetInput, values: TaskValues, wanted: Mask, *, apart: bool) -> RouteRules:
    """Make the rules. `wanted` marks the tasks, and with `apart` the places are not among them."""
    depots = [given.depot, *_sites(given, "depots", given.depots)]
    reloads = _sites(given, "reloads", given.reloads)
    vehicles = _vehicles(given, list(dict.fromkeys(depots)), values)
    loads = values.loads()
    resolver = _Resolver(given, values, reloads, wanted & (not apart))
    one_unit = resolver.one_unit(vehicles)
    types = tuple(resolver.resolved(vehicle, _start(given, vehicle)) for vehicle in vehicles)
    used = {site for kind in types for site in (kind.start, kind.end, *kind.reloads)} - {NOWHERE}
    for site in sorted({*depots[1:], *reloads} - used):
        _log.warning("no vehicle starts, ends or reloads at %s", values.name_of(site))
    is_task = wanted.copy()
    if apart:
        is_task[[*used, *depots, *reloads]] = False
        values.exempt({*used, *depots, *reloads})
    _refuse_stray_values(values, is_task, {*used, *depots, *reloads}, types, reloads)
    _check_capacities(given, vehicles, values)
    if flag("backhauls", given.backhauls):
        if not values.pickups:
            _log.warning("no task has a pickup, so backhauls have no effect")
        for site in values.deliveries.keys() & values.pickups.keys():
            raise InputError(
                f"{values.name_of(site)} has a delivery and a pickup, but with backhauls "
                "a task has only one of them"
            )
    sites = len(wanted)
    return RouteRules(
        types=types,
        loads=loads,
        is_task=is_task,
        deliveries=by_site_and_load(values.deliveries, sites, loads),
        pickups=by_site_and_load(values.pickups, sites, loads),
        service=by_site(values.service, sites),
        release=by_site(values.release, sites),
        prizes=by_site(values.prizes, sites),
        windows=values.windows,
        skills=values.skills,
        groups=values.groups,
        backhauls=bool(given.backhauls),
        max_length_with_service=_length_with_service(given, types, values)
        if one_unit
        else math.inf,
    )


def fleet_size(rules: RouteRules | None, vehicles: int | None) -> int | None:
    """Give the most routes that a solution may have, where `vehicles` limits all types together."""
    counts = [kind.count for kind in rules.types] if rules else [None]
    if None in counts:
        return vehicles
    total = sum(filter(None, counts))
    return total if vehicles is None else min(vehicles, total)


def _length_with_service(
    given: FleetInput, types: Sequence[VehicleType], values: TaskValues
) -> float:
    """The problem's `max_length` counts service, and so cannot be raised for one type."""
    longer = [kind for kind in types if kind.max_length > given.max_length]
    if longer and values.service:
        raise InputError(
            f"vehicle {longer[0].id}: its max_length is more than the problem's, which limits "
            "travel plus service for all vehicles; give each vehicle a max_duration instead"
        )
    return math.inf if longer else given.max_length


def _sites(given: FleetInput, keyword: str, ids: Iterable[Hashable] | None) -> list[int]:
    names = [] if ids is None else one_or_many(keyword, ids)
    return list(dict.fromkeys(given.site_of(name, f"one of the {keyword}") for name in names))


@dataclass(frozen=True, kw_only=True)
class _AtDepot(Vehicle):
    """The vehicles of a depot, where no fleet is given."""

    site: int


def _vehicles(given: FleetInput, depots: list[int], values: TaskValues) -> list[Vehicle]:
    if given.fleet is None:
        names = [f"from {values.name_of(depot)}" for depot in depots] if len(depots) > 1 else []
        return [
            _AtDepot(name, count=None, site=depot)
            for name, depot in zip(names or ["vehicle"], depots, strict=True)
        ]
    vehicles = [given.fleet] if isinstance(given.fleet, Vehicle) else given.fleet
    vehicles = list(vehicles) if isinstance(vehicles, Iterable) else [vehicles]
    for vehicle in vehicles:
        if not isinstance(vehicle, Vehicle):
            raise InputError(f"a fleet is a list of cooproute.Vehicle, but has {vehicle!r:.60}")
    if not 0 < len(vehicles) <= MAX_TYPES:
        raise InputError(f"a fleet has 1 to {MAX_TYPES} types of vehicle, not {len(vehicles)}")
    name, times = Counter(str(vehicle.id) for vehicle in vehicles).most_common(1)[0]
    if times > 1:
        raise InputError(f"{times} types of vehicle have the id {name}; give each its own")
    return vehicles


def _start(given: FleetInput, vehicle: Vehicle) -> int:
    return vehicle.site if isinstance(vehicle, _AtDepot) else given.depot


class _Resolver:
    def __init__(
        self, given: FleetInput, values: TaskValues, reloads: list[int], is_task: Mask
    ) -> None:
        self._given, self._values, self._reloads, self._is_task = given, values, reloads, is_task
        self._loads = values.loads()
        self._matrices: dict[int, Floats] = {}  # types that share a matrix keep sharing it
        self._speed = None if given.speed is None else _speed(given.speed)

    def one_unit(self, vehicles: Sequence[Vehicle]) -> bool:
        """Say whether a leg takes as long as it is, so that lengths and times can be added."""
        own = any(each.speed is not None or each.durations is not None for each in vehicles)
        return not (own or self._given.has_durations or self._speed)

    def resolved(self, vehicle: Vehicle, depot: int) -> VehicleType:
        try:
            return self._resolved(vehicle, depot)
        except InputError as error:
            if isinstance(vehicle, _AtDepot):
                raise
            raise InputError(f"vehicle {vehicle.id}: {error}") from None

    def _resolved(self, vehicle: Vehicle, depot: int) -> VehicleType:
        given = self._given
        start = self._place(vehicle.start, "its start", depot)
        end = self._place(vehicle.end, "its end", depot if start == NOWHERE else start)
        shift = window("the shift", vehicle.shift_start, vehicle.shift_end)
        reloads = self._reloads
        if vehicle.reload is not None:
            reloads = _sites(given, "reload places", vehicle.reload)
        if flag("end_empty", vehicle.end_empty) and not (reloads and vehicle.max_reloads != 0):
            raise InputError("it is to end empty, but has no place to reload at")
        if _most("max_reloads", vehicle.max_reloads, 0) not in (0, math.inf) and not reloads:
            _log.warning("vehicle %s has max_reloads, but no place to reload at", vehicle.id)
        time_cost = amount("time_cost", _either(vehicle.time_cost, 0.0))
        speed = None if vehicle.speed is None else _speed(vehicle.speed)
        durations = self._matrix("durations", vehicle.durations)
        if speed and durations is not None:
            raise InputError("it has a speed and durations; give only one of them")
        is_timed = durations is not None or (given.has_durations and not speed)
        speed = speed or self._speed
        return VehicleType(
            id=str(vehicle.id),
            count=None if vehicle.count is None else whole_number("count", vehicle.count, 0),
            capacity=self._capacity(vehicle),
            start=start,
            end=end,
            leaves=self._hours(shift, start),
            returns=self._hours(shift, end),
            max_duration=limit("max_duration", _either(vehicle.max_duration, given.max_duration)),
            max_length=limit("max_length", _either(vehicle.max_length, given.max_length)),
            max_stops=_most("max_stops", vehicle.max_stops, 1),
            fixed_cost=amount("fixed_cost", _either(vehicle.fixed_cost, given.fixed_cost)),
            distance_cost=amount(
                "distance_cost", _either(vehicle.distance_cost, 1.0 - bool(time_cost))
            ),
            time_cost=time_cost,
            pace=None if is_timed else 1 / (speed * given.speed_unit) if speed else 1.0,
            distances=self._matrix("distances", vehicle.distances),
            durations=_either(durations, given.durations) if is_timed else None,
            skills=skill_set("skills", _either(vehicle.skills, ())),
            reloads=tuple(sorted(reloads)),
            max_reloads=_most("max_reloads", vehicle.max_reloads, 0),
            end_empty=bool(vehicle.end_empty),
        )

    def _place(self, name: Hashable | None, role: str, default: int) -> int:
        if name is None:
            return default
        return NOWHERE if name == OPEN else self._given.site_of(name, role)

    def _hours(self, shift: Window, place: int) -> Window:
        if place == NOWHERE or self._is_task[place]:
            return shift
        hours, name = self._values.windows.get(place, ALWAYS), self._values.name_of(place)
        within = [(max(a, shift[0]), min(b, shift[1])) for a, b in hours]
        within = [(first, last) for first, last in within if first <= last]
        if not within:
            raise InputError(f"{name} is closed during all of its shift")
        if len(within) > 1:
            raise InputError(
                f"{name} has several time windows, but routes start or end there; "
                "give it one, and give the vehicles shifts"
            )
        return within[0]

    def _capacity(self, vehicle: Vehicle) -> tuple[float, ...]:
        limits = capacities(self._given.capacity, self._loads)
        limits |= capacities(vehicle.capacity, self._loads)
        return tuple(limits.get(load, math.inf) for load in self._loads)

    def _matrix(self, name: str, values: Any) -> Floats | None:
        if values is not None and id(values) not in self._matrices:
            self._matrices[id(values)] = self._given.matrix(name, values)
        return self._matrices.get(id(values))


def capacities(given: object, loads: Sequence[str]) -> dict[str, float]:
    """Name the capacities. A bare number is for the only load, or else for the plain demand."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        given = {loads[0] if len(loads) == 1 else DEMAND: given}
    sizes = {str(load): size for load, size in given.items() if size is not None}
    return {load: amount("a capacity", size, inf=True) for load, size in sizes.items()}


def _check_capacities(given: FleetInput, vehicles: list[Vehicle], values: TaskValues) -> None:
    loads = values.loads()
    stated = [given.capacity, *(vehicle.capacity for vehicle in vehicles)]
    limits = [item for each in stated for item in capacities(each, loads).items()]
    carried = set(loads) if values.deliveries or values.pickups else set()
    for load in sorted(carried - {load for load, _ in limits}):
        what = "demands" if load == DEMAND else f"amounts of {load}"
        if given.needs_capacity:
            raise InputError(f"there are {what} but no capacity; give one, or inf for no limit")
        _log.warning("there are %s but no capacity, so they do not limit the routes", what)
    for load in sorted({load for load, size in limits if size < math.inf} - carried):
        _log.warning("no task has any %s, so the capacity for it has no effect", load)


def _refuse_stray_values(
    values: TaskValues,
    is_task: Mask,
    places: set[int],
    types: Sequence[VehicleType],
    reloads: list[int],
) -> None:
    """Refuse a value that would have no effect where it stands."""
    reloading = {*reloads, *(site for kind in types for site in kind.reloads)}
    kinds: dict[str, tuple[Mapping[int, object], set[int]]] = {
        "a demand": (values.deliveries, set()),
        "a pickup": (values.pickups, set()),
        "a service time": (values.service, reloading),
        "a release time": (values.release, set()),
        "a prize": (values.prizes, set()),
        "a time window": (values.windows, places),
        "skills": (values.skills, set()),
        "a group": (values.groups, set()),
    }
    for what, (given, allowed) in kinds.items():
        sites = np.array(sorted(given.keys() - allowed), np.intp)
        for site in sites[~is_task[sites]].tolist():
            role = "is a depot or a reload place" if site in places else "is not to be served"
            raise InputError(f"{values.name_of(site)} has {what}, but {role}")


def _either(value: Any, default: Any) -> Any:
    return default if value is None else value


def _most(name: str, value: object, least: int) -> float:
    return math.inf if value is None else float(whole_number(name, value, least))


def _speed(value: object) -> float:
    if math.isinf(speed := positive_number("speed", value)):
        raise InputError("speed must be finite")
    return speed
