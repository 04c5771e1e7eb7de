"""The model of Holmberg's sections 2 and 4, as plain data."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from cooproute.families.snow.entries import EntryReader, Link, Task, Times, read_vehicle
from cooproute.families.snow.objective import weights_of
from cooproute.families.snow.options import MAX_TIME, MAX_VEHICLES
from cooproute.model.entries import Entry, each, numbered, unknown
from cooproute.model.errors import InputError
from cooproute.model.problem import Identity, Problem
from cooproute.model.street import Street
from cooproute.model.streets import StreetProblem
from cooproute.model.turns import MAX_TURNS, refuse_too_many_turns
from cooproute.model.validation import limit, whole_number

MAX_LINKS = 30_000
MAX_TASKS = 120_000
MAX_TIMES = 3_000_000  # tasks times vehicles
AT_A_JUNCTION = FROM_THE_START = -1


class Way(NamedTuple):
    """A task in one direction, which is what the paper calls a task."""

    task: Task
    group: int
    arc: int  # or AT_A_JUNCTION
    start: int
    end: int
    after: list[int]  # the groups that must be done first
    all_but_one: list[int]
    # At a junction that keeps its bans: the arc by which the vehicle came, or FROM_THE_START.
    arrival: int | None = None


class SnowProblem(Problem):
    """Tasks on links and at junctions, for individual vehicles on one clock that starts at 0.

    `vehicles`, `links`, `tasks` and `turns` are lists of dictionaries, with the fields of the
    tables in a snow file. `objective` is `finish`, `tasks`, `vehicles`, `links` or `deadheading`,
    or maps several of those to weights. All vehicles must be back by the `deadline`. Every time,
    and every start in a plan, is a whole number of periods.
    """

    _family = "snow"
    _keeps_bans = (
        False  # whether a forbidden turn stays so for a vehicle that works at its junction
    )

    def __init__(
        self,
        *,
        vehicles: Iterable[Entry],
        links: Iterable[Entry],
        tasks: Iterable[Entry],
        turns: Iterable[Entry] = (),
        objective: str | Mapping[str, float] = "finish",
        deadline: float | None = None,
        period: int = 1,
        positions: Mapping[Any, tuple[float, float]] | None = None,
        name: str = "",
    ) -> None:
        self.name, self.deadline = name, limit("deadline", deadline)
        self._weights = weights_of(objective)
        self.objective = str(self._weights)
        self.period = whole_number("period", period, 1, MAX_TIME)
        self._fleet = each("vehicle", vehicles, lambda v: read_vehicle(v, period), MAX_VEHICLES)
        self._vehicle_index = numbered("vehicle", [vehicle.name for vehicle in self._fleet])
        parts = EntryReader(self._vehicle_index, period)
        self._links = parts.links = each("link", links, parts.link, MAX_LINKS)
        if not (self._fleet and self._links):
            raise InputError(f"there are no {'links' if self._fleet else 'vehicles'}")
        most = min(MAX_TASKS, MAX_TIMES // len(self._fleet))
        self._tasks = each("task", tasks, parts.task, most)
        self.vehicles = tuple(self._vehicle_index)
        self.tasks = tuple(numbered("task", [task.name for task in self._tasks]))
        streets = [*map(_street, self._links)]
        # This network only serves for names and pictures.
        self._map = StreetProblem(streets, depot=streets[0].origin, positions=positions)
        self.ids, junction = self._map.ids, self._map._junction
        self._depots = [junction(v.depot, f"the depot of {v.name}") for v in self._fleet]
        self._map._depot = self._depots[0]
        refuse_too_many_turns(self._map._ends.tolist())
        self._turns = self._checked_turns(each("turn", turns, parts.turn, MAX_TURNS))
        self._groups = {g: n for n, g in enumerate(dict.fromkeys(t.group for t in self._tasks))}
        self._link_after = [
            self._groups_of(link.after, f"link {number}") for number, link in enumerate(self._links)
        ]
        bans = (turn for turn, times in self._turns.items() if min(times) == math.inf)
        self._arrivals = self._arrivals_at({via for _, via, _ in bans if self._keeps_bans})
        self._ways = [way for task in self._tasks for way in self._ways_of(task)]
        self._priorities = self._group_priorities()
        self._blocks = self._blocked()
        self._generated = False  # whether the tasks were made from streets
        self._dropped: list[dict[str, Any]] = []

    def __repr__(self) -> str:
        return f"SnowProblem(name={self.name!r}, tasks={len(self.tasks)})"

    def _task_count(self) -> int:
        return len(self._groups)

    def _distance_rule(self) -> str:
        if not self._generated:
            return "times as given"
        return "seconds, rounded up" + f" to multiples of {self.period}" * (self.period > 1)

    def _identity(self) -> Identity:
        values: list[object] = ["snow", [*self._weights], self.deadline, self.period]
        values += [[(v.name, v.depot, v.u_turn, v.weight) for v in self._fleet], self._link_after]
        values += [[(link.ends, link.oneway, link.weight) for link in self._links]]
        values += [[(way.task.name, way.task.weight, *way[1:-1]) for way in self._ways]]
        values += [self._priorities, sorted(self._turns.items()), [[*b] for b in self._blocks]]
        values += (
            [arrivals]
            if (arrivals := [w.arrival for w in self._ways if w.arrival is not None])
            else []
        )
        blocks = [times for blocked in self._blocks for times in blocked.values()]
        times = [link.times for link in self._links], [way.task.times for way in self._ways]
        return values, [*times, blocks]

    def _groups_of(self, names: Sequence[str], owner: str) -> list[int]:
        for name in (name for name in names if name not in self._groups):
            raise InputError(f"{owner}: {unknown('group', name, self._groups)}")
        return [self._groups[name] for name in names]

    def _arrivals_at(self, junctions: set[int]) -> Mapping[int, Sequence[int | None]]:
        arrivals = {at: [FROM_THE_START] * (at in self._depots) for at in junctions}
        for arc, head in enumerate(self._map._ends[:, ::-1].ravel().tolist()):
            if head in arrivals and not (arc & 1 and self._links[arc >> 1].oneway):
                arrivals[head].append(arc)
        return {at: arcs for at, arcs in arrivals.items() if arcs}

    def _ways_of(self, task: Task) -> list[Way]:
        owner, group = f"task {task.name!r}", self._groups[task.group]
        if task.group in (*task.after, *task.all_but_one):
            raise InputError(f"{owner} cannot wait for its own group")
        needs = self._groups_of(task.after, owner), self._groups_of(task.all_but_one, owner)
        if task.at is not None:
            at = self._map._junction(task.at, f"the place of {owner}")
            arrivals = self._arrivals.get(at, [None])
            return [Way(task, group, AT_A_JUNCTION, at, at, *needs, arc) for arc in arrivals]
        ends = self._map._ends.ravel()
        return [Way(task, group, a, int(ends[a]), int(ends[a ^ 1]), *needs) for a in task.arcs]

    def _group_priorities(self) -> list[int]:
        priorities = dict[str, int]()
        for task in self._tasks:
            if priorities.setdefault(task.group, task.priority) != task.priority:
                raise InputError(f"the tasks of the group {task.group!r} differ in priority")
        return [*priorities.values()]

    def _checked_turns(
        self, turns: list[tuple[tuple[str, ...], Times]]
    ) -> dict[tuple[int, ...], Times]:
        linked, checked = {frozenset(link.ends) for link in self._links}, {}
        for names, times in turns:
            if not {frozenset(names[:2]), frozenset(names[1:])} <= linked:
                raise InputError(f"the turn {'-'.join(names)} does not follow two links")
            if (key := tuple(self._map._index[name] for name in names)) in checked:
                raise InputError(f"the turn {'-'.join(names)} is given twice")
            least = [vehicle.u_turn if key[0] == key[2] else 0.0 for vehicle in self._fleet]
            checked[key] = (*map(max, times, least),)
        return checked

    def _blocked(self) -> list[dict[int, Times]]:
        """Say for each way how long its start blocks other actions.

        Actions are numbered with the ways first, and the deadheading of each arc after them.
        """
        ways, on_arc, named = self._ways, defaultdict(list), defaultdict(list)
        for number, way in enumerate(ways):
            on_arc[way.arc].append(number)
            named[way.task.name].append(number)
        blocked = []
        for way in ways:
            rules = [
                ([*on_arc[arc], len(ways) + arc], times)
                for arc, times in ((way.arc, way.task.following), (way.arc ^ 1, way.task.oncoming))
                if times
            ]
            for task, arcs, times in way.task.blocks:
                if task is not None and task not in named:
                    raise InputError(f"task {way.task.name!r}: {unknown('task', task, named)}")
                rules.append((named[task] if task else [len(ways) + arc for arc in arcs], times))
            own = dict[int, Times]()
            for actions, times in rules:
                for action in actions:
                    if any(times) and (action >= len(ways) or ways[action].group != way.group):
                        own[action] = (*map(max, times, own[action]),) if action in own else times
            blocked.append(own)
        return blocked


class MapSnowProblem(SnowProblem):
    """On real streets, a barrier or a restriction binds a vehicle that clears its junction too."""

    _keeps_bans = True


def _street(link: Link) -> Street:
    return Street(
        *link.ends,
        link.length,
        reverse_cost=math.inf if link.oneway else None,
        required=False,
        attributes={"name": link.name} if link.name else {},
    )
