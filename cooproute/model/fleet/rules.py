"""A problem's rules once they are checked, with every default filled in.

A *site* is anything that rules can be attached to. In a problem over stops, site i is node i. On
streets the junctions come first, and then the links. A site is a *task* if it is to be served, and
a *place* if routes start, end or reload there. Only a junction can be both, and the values of its
site then belong to the task.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, TypeAlias

from cooproute.model.arrays import Floats, Mask
from cooproute.model.numbers import shown

Window: TypeAlias = tuple[float, float]  # the earliest and the latest start of a service

NOWHERE = -1  # the open end of a route, which is no distance from any site
ALWAYS: tuple[Window, ...] = ((0.0, math.inf),)
DEMAND = "demand"  # the name of a load that was given none


@dataclass(frozen=True, kw_only=True, eq=False)
class VehicleType:
    id: str
    count: int | None
    capacity: tuple[float, ...]  # for each load
    start: int
    end: int
    leaves: Window  # the shift, within the hours of the start
    returns: Window  # the shift, within the hours of the end; an early vehicle waits
    max_duration: float
    max_length: float  # of travel alone
    max_stops: float  # tasks of any kind
    fixed_cost: float
    distance_cost: float
    time_cost: float
    pace: float | None  # the time for a unit of distance, or None where durations are given
    distances: Floats | None  # a matrix of its own
    durations: Floats | None  # the matrix that holds if `pace` is None; streets have none
    skills: frozenset[str]
    reloads: tuple[int, ...]
    max_reloads: float
    end_empty: bool


@dataclass(kw_only=True, eq=False)
class RouteRules:
    types: tuple[VehicleType, ...]
    loads: tuple[str, ...]  # their names; there is at least one
    is_task: Mask
    deliveries: Floats  # [site, load], on board from the start of the trip
    pickups: Floats  # [site, load], on board until the end of the trip
    service: Floats  # the time that a task or a reload takes; on a street, beyond driving it
    release: Floats  # a trip does not leave before the release times of its tasks
    prizes: Floats  # the cost of leaving a task out
    windows: Mapping[int, tuple[Window, ...]]  # in order, and apart from each other
    skills: Mapping[int, frozenset[str]]  # a vehicle needs all of a task's
    groups: Mapping[int, str]  # one task of each group is served, or none if all have prizes
    backhauls: bool  # on each trip, tasks with a pickup come last, and not alone
    # A limit on travel plus service, where the two have one unit. It is `max_length` as released.
    max_length_with_service: float
    # The remaining fields only affect names and wording. Readers set them.
    clock: bool = False  # times are minutes since midnight
    numbers: Sequence[Sequence[int]] | None = field(default=None)  # of each type's vehicles
    stated_scale: float = 1.0  # published solutions may multiply their cost by this

    def task_windows(self, site: int) -> tuple[Window, ...]:
        return self.windows.get(site, ALWAYS)

    def place_windows(self, site: int) -> tuple[Window, ...]:
        return ALWAYS if self.is_task[site] else self.task_windows(site)

    def reload_time(self, site: int) -> float:
        return 0.0 if self.is_task[site] else float(self.service[site])

    def drop_tasks(self, sites: list[int]) -> None:
        """Forget these tasks and their values, which a place at the same junction must not get."""
        self.is_task[sites] = False
        for values in (self.deliveries, self.pickups, self.service, self.release, self.prizes):
            values[sites] = 0.0
        gone = set(sites)
        self.windows = {site: own for site, own in self.windows.items() if site not in gone}
        self.skills = {site: own for site, own in self.skills.items() if site not in gone}
        self.groups = {site: own for site, own in self.groups.items() if site not in gone}

    @cached_property
    def places(self) -> tuple[int, ...]:
        """The sites where some vehicle starts, ends or reloads."""
        used = (site for kind in self.types for site in (kind.start, kind.end, *kind.reloads))
        return tuple(sorted(set(used) - {NOWHERE}))

    def group_members(self) -> dict[str, list[int]]:
        members: dict[str, list[int]] = {}
        for site, group in sorted(self.groups.items()):
            if self.is_task[site]:
                members.setdefault(group, []).append(site)
        return members

    def vehicle_name(self, kind: int, index: int) -> str:
        """Name the vehicle of a type, where `index` counts from 0."""
        if self.numbers is not None:
            return str(self.numbers[kind][index])
        return f"{self.types[kind].id} {index + 1}"

    def find_vehicle(self, name: str) -> tuple[int, int] | None:
        """Give the type and index that a name stands for. The index may be beyond the count."""
        type_id, _, number = name.rpartition(" ")
        if not (number.isascii() and number.isdigit() and len(number) < 19 and int(number)):
            return None
        for kind, vehicle in enumerate(self.types):
            if self.numbers is None and vehicle.id == type_id:
                return kind, int(number) - 1
            if self.numbers is not None and not type_id and int(number) in self.numbers[kind]:
                return kind, self.numbers[kind].index(int(number))
        return None

    def time_text(self, time: float) -> str:
        """Word a moment for a message. Clock times run on past 24:00."""
        if not (self.clock and math.isfinite(time)):
            return shown(time)
        minutes, seconds = divmod(round(time * 60), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")

    def identity(self) -> tuple[list[object], list[Any]]:
        """List the rules for `Problem._identity`. A later rule may appear only where it is set."""
        values: list[object] = [self.loads, self.backhauls, self.max_length_with_service]
        values += [sorted(self.windows.items()), sorted(self.groups.items())]
        values += [sorted((site, sorted(needed)) for site, needed in self.skills.items())]
        arrays = [self.is_task, self.deliveries, self.pickups, self.service, self.release]
        matrices: dict[int, tuple[int, Floats]] = {}  # types that share one list it once
        for kind in self.types:
            for name in (each.name for each in fields(kind)):
                value = getattr(kind, name)
                if name in ("distances", "durations") and value is not None:
                    value = matrices.setdefault(id(value), (len(matrices), value))[0]
                values.append(sorted(value) if name == "skills" else value)
        return values, [*arrays, self.prizes, *(matrix for _, matrix in matrices.values())]


def time_allowance(time: float) -> float:
    """Give the lateness that counts as rounding error."""
    return max(1e-6, 1e-13 * time) if time < math.inf else 0.0
