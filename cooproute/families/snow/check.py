"""The independent check of a snow plan: it replays the stated timetable against every rule."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cooproute.families.snow.objective import Terms
from cooproute.families.snow.problem import AT_A_JUNCTION, FROM_THE_START, SnowProblem
from cooproute.model.checking.routes import conclude, faults_by_kind, misstated
from cooproute.model.numbers import LARGEST, listed, plain
from cooproute.model.solution import Route, Solution, Step, Verdict

# Faults of one kind are limited, since one wrong time can break thousands of rules.
MAX_FAULTS = 10


class Event(NamedTuple):
    start: float
    end: float
    vehicle: int
    arc: int  # or AT_A_JUNCTION
    way: int | None  # None while deadheading


class _UnreadableError(Exception):
    """Raised for a route from which no timetable can be made."""


def check_snow(problem: SnowProblem, solution: Solution) -> Verdict:
    try:
        timetables = events_of(problem, solution.routes)
    except _UnreadableError as error:
        return Verdict(cost=math.inf, routes=solution.routes, faults=(str(error),))
    faults, recomputed = [], []
    for route, own in zip(solution.routes, timetables, strict=True):
        back = own[-1].end if own else 0.0
        found = [*_movement_faults(problem, own), *misstated("cost", route.cost, back)]
        if back > problem.deadline:
            found.append(f"is back at {plain(back)}, after the deadline {plain(problem.deadline)}")
        faults += [f"{route.vehicle} {fault}" for fault in found[:MAX_FAULTS]]
        recomputed.append(replace(route, walk=route.walk or (), cost=back, load=0))
    events = [event for own in timetables for event in own]
    if missing := _demand_faults(problem, events):
        faults += missing
    else:
        faults += [*_precedence_faults(problem, events)][:MAX_FAULTS]
        faults += [*_blocking_faults(problem, events)][:MAX_FAULTS]
    terms = _terms(problem, timetables)
    cost, convention = problem._weights.times(terms), f"objective: {problem.objective}"
    verdict = conclude(solution, recomputed, cost, faults, None, convention)
    return replace(verdict, details={"terms": {k: plain(v) for k, v in terms._asdict().items()}})


def events_of(problem: SnowProblem, routes: tuple[Route, ...]) -> list[list[Event]]:
    """Give each route's events in the order of time."""
    ways = {(way.task.name, way.arc): number for number, way in [*enumerate(problem._ways)][::-1]}
    for name, count in Counter(route.vehicle for route in routes).items():
        if name not in problem._vehicle_index:
            known = listed([*problem.vehicles])
            raise _UnreadableError(f"each route needs a vehicle, one of {known}; not {name}")
        if count > 1:
            raise _UnreadableError(f"{name} has {count} routes")
    timetables = []
    for route in routes:
        try:
            timetables.append(_events(problem, route, ways))
        except _UnreadableError as error:
            raise _UnreadableError(f"{route.vehicle} {error}") from None
    return timetables


def _events(problem: SnowProblem, route: Route, ways: dict[tuple[str, int], int]) -> list[Event]:
    vehicle, events, stops = problem._vehicle_index[str(route.vehicle)], [], []
    on_links = []
    for work in route.tasks or ():
        if (way := ways.get((work.task, AT_A_JUNCTION))) is None:
            on_links.append(work)
        else:
            events.append(Event(work.start, work.end, vehicle, AT_A_JUNCTION, way))
            stops.append(problem.ids[problem._ways[way].start])
    if tuple(stops) != route.stops:
        raise _UnreadableError("has stops that are not the places of its tasks at junctions")
    if len(on_links) != sum(step.serve for step in route.walk or ()):
        raise _UnreadableError("serves more or fewer steps than it has tasks on links")
    works, latest = iter(on_links), -math.inf
    for number, step in enumerate(route.walk or (), 1):
        if step.start is None or step.end is None or step.start <= latest:
            raise _UnreadableError(f"needs a start and an end for step {number}, in order of time")
        arc, way, latest = _arc(problem, step), None, step.start
        if step.serve:
            work = next(works)
            way = ways.get((work.task, arc))
            if way is None or (work.start, work.end) != (step.start, step.end):
                raise _UnreadableError(f"serves step {number}, which is not {work.task!r}")
        events.append(Event(step.start, step.end, vehicle, arc, way))
    for time in (time for event in events for time in (event.start, event.end)):
        if not abs(time) <= LARGEST or time % problem.period:
            raise _UnreadableError(f"has the time {time}, which is not a whole number of periods")
    return [*_by_arrival(problem, sorted(events, key=lambda event: event.start))]


def _by_arrival(problem: SnowProblem, events: list[Event]) -> Iterator[Event]:
    """Where a task has a way for each arrival, take that of the arc before it."""
    came_by = FROM_THE_START
    for event in events:
        if event.arc != AT_A_JUNCTION:
            came_by = event.arc
        elif event.way is not None:
            arrivals = problem._arrivals.get(problem._ways[event.way].start, ())
            if came_by in arrivals:
                event = event._replace(way=event.way + arrivals.index(came_by))
        yield event


def _arc(problem: SnowProblem, step: Step) -> int:
    if not 0 <= step.link < len(problem._links):
        raise _UnreadableError(f"takes link {step.link}, which does not exist")
    ends, taken = problem._links[step.link].ends, (step.origin, step.destination)
    if taken not in (ends, ends[::-1]):
        raise _UnreadableError(f"goes from {taken[0]} to {taken[1]} by link {step.link}")
    return 2 * step.link + (taken != ends)


def _what(problem: SnowProblem, event: Event) -> str:
    if event.way is None:
        return f"driving {problem._map._street_name(event.arc >> 1)} at {plain(event.start)}"
    return f"{problem._ways[event.way].task.name!r} at {plain(event.start)}"


def _movement_faults(problem: SnowProblem, events: list[Event]) -> Iterator[str]:
    if not events:
        return
    vehicle, ends = events[0].vehicle, problem._map._ends.ravel().tolist()
    at, free, came_by = problem._depots[vehicle], 0.0, AT_A_JUNCTION
    last_arc = AT_A_JUNCTION  # unlike `came_by`, this outlasts a task at a junction
    for event in events:
        if event.way is None:
            start, end = ends[event.arc], ends[event.arc ^ 1]
            takes = problem._links[event.arc >> 1].times[event.arc & 1][vehicle]
        else:
            way = problem._ways[event.way]
            start, end, takes = way.start, way.end, way.task.times[vehicle]
        switching = 0.0
        if AT_A_JUNCTION not in (came_by, event.arc):
            if listed_turn := problem._turns.get((ends[came_by], start, end)):
                switching = listed_turn[vehicle]
            elif event.arc == came_by ^ 1:
                switching = problem._fleet[vehicle].u_turn
        elif problem._keeps_bans and AT_A_JUNCTION not in (last_arc, event.arc):
            ban = problem._turns.get((ends[last_arc], start, end), (0.0,))
            switching = math.inf if min(ban) == math.inf else 0.0
        if start != at:
            yield f"is at {problem.ids[at]}, but goes on with {_what(problem, event)}"
        elif math.isinf(takes + switching):
            rule = "is not permitted" if math.isinf(takes) else "takes a forbidden turn for"
            yield f"{rule} {_what(problem, event)}"
        elif event.start < free + switching:
            yield f"starts {_what(problem, event)}, but is ready at {plain(free + switching)}"
        elif event.end != event.start + takes:
            yield f"needs {plain(takes)} for {_what(problem, event)}, not until {plain(event.end)}"
        at, free, came_by = end, event.end, event.arc
        last_arc = last_arc if event.arc == AT_A_JUNCTION else event.arc
    if at != problem._depots[vehicle]:
        yield f"ends at {problem.ids[at]}, not at its depot"


def _demand_faults(problem: SnowProblem, events: list[Event]) -> list[str]:
    done = Counter(problem._ways[event.way].group for event in events if event.way is not None)
    kinds = {
        "not done": [name for name, group in problem._groups.items() if not done[group]],
        "done more than once": [name for name, group in problem._groups.items() if done[group] > 1],
    }
    return faults_by_kind(kinds)


def _precedence_faults(problem: SnowProblem, events: list[Event]) -> Iterator[str]:
    names, priorities = [*problem._groups], problem._priorities
    ends = {problem._ways[event.way].group: event.end for event in events if event.way is not None}
    last_in_class = {priorities[group]: group for group in sorted(ends, key=ends.__getitem__)}
    waits_for, latest = {0: list[int]()}, list[int]()
    for priority in sorted(last_in_class.keys() - {0}):
        waits_for[priority] = latest
        latest = [max([*latest, last_in_class[priority]], key=ends.__getitem__)]
    for event in events:
        if event.way is None:
            needed = problem._link_after[event.arc >> 1]
        else:
            way = problem._ways[event.way]
            most = sorted(way.all_but_one, key=ends.__getitem__)[:-1]
            needed = [*way.after, *most, *waits_for[priorities[way.group]]]
        for group in (group for group in needed if event.start < ends[group]):
            who, what = problem.vehicles[event.vehicle], _what(problem, event)
            yield f"{who} starts {what}, before {names[group]!r} ends at {plain(ends[group])}"


def _blocking_faults(problem: SnowProblem, events: list[Event]) -> Iterator[str]:
    by_action = defaultdict(list)
    for event in sorted(events, key=lambda event: event.start):
        by_action[len(problem._ways) + event.arc if event.way is None else event.way].append(event)
    for event in events:
        for action, times in problem._blocks[event.way].items() if event.way is not None else ():
            others, until = by_action.get(action, []), event.start + times[event.vehicle]
            place = bisect_left(others, event.start, key=lambda other: other.start)
            if place < len(others) and others[place].start < until:
                who, what = problem.vehicles[others[place].vehicle], _what(problem, others[place])
                cause = _what(problem, event)
                yield f"{who} starts {what}, blocked until {plain(until)} by {cause}"


def _terms(problem: SnowProblem, timetables: list[list[Event]]) -> Terms:
    events = sorted((event for own in timetables for event in own), key=lambda event: event.end)
    last_driven = {event.arc >> 1: event.end for event in events if event.way is None}
    backs = [own[-1] for own in timetables if own]
    return Terms(
        finish=max((event.end for event in backs), default=0.0),
        tasks=math.fsum(
            problem._ways[e.way].task.weight * e.end for e in events if e.way is not None
        ),
        vehicles=math.fsum(problem._fleet[event.vehicle].weight * event.end for event in backs),
        links=math.fsum(problem._links[link].weight * end for link, end in last_driven.items()),
        deadheading=math.fsum(event.end - event.start for event in events if event.way is None),
    )
