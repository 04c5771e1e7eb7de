"""A snow problem as arrays, for the search and the bounds. The checker does not use it.

A *way* is a task in one direction, and exactly one way of each *group* is done. *Actions* number
the ways first, and then the arcs for deadheading.

After an action a vehicle is in a *state*: at the end of an arc, or at a junction and free to leave
in any direction. From there a *turn* leads to a *target*: ready to enter an arc, or at a junction
to work or stop. States and targets both number the arcs first, and then the junctions. A junction
that keeps its bans through a task comes again at the end, once for each way of arriving there.

Vehicles of one *kind* differ only in name. An infinite time forbids an action or a turn.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cooproute.families.snow.objective import Terms
from cooproute.families.snow.problem import AT_A_JUNCTION, FROM_THE_START, SnowProblem
from cooproute.graph.traversal import reachable
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.lists import Lists, grouped, lists_of, owners_of, rows_of


class Roads(NamedTuple):
    tail: Indices  # each arc's first junction
    head: Indices
    turns: Lists  # each state's targets
    switching: Floats  # times, by kind of vehicle and turn
    driving: Floats  # times, by kind of vehicle and arc


class SnowData(NamedTuple):
    roads: Roads
    kind: Indices  # each vehicle's kind
    depot: Indices  # each vehicle's depot, as a state or target
    place: Indices  # each way's arc or junction, as a state or target
    junction: Indices  # for each state or target after the arcs
    group: Indices  # each way's group
    duration: Floats  # times, by kind of vehicle and way
    members: Lists  # each group's ways
    priority: Indices  # each group's priority class: 0 for none, then 1, 2, ...
    after: Lists  # the groups that must end before each way starts
    all_but_one: Lists
    link_after: Lists  # the groups that must end before each link is deadheaded
    blocks: Lists  # the actions that each way's start blocks
    block_times: Floats  # times, by kind of vehicle and entry of `blocks`
    task_weight: Floats  # each way's weight
    vehicle_weight: Floats
    link_weight: Floats
    weights: Terms
    deadline: float
    period: float


def snow_data(problem: SnowProblem) -> SnowData:
    ways, fleet, arcs = problem._ways, len(problem._fleet), 2 * len(problem._links)

    def by_vehicle(rows: Iterable[Sequence[float]]) -> Floats:
        return np.array([*rows], np.float64).reshape(-1, fleet).T

    arrivals = [*{(way.start, way.arrival): None for way in ways if way.arrival is not None}]
    turns, switching = _turns(problem, arrivals)
    tables = [
        by_vehicle(switching),
        by_vehicle(times for link in problem._links for times in link.times),
        by_vehicle(way.task.times for way in ways),
        by_vehicle(times for blocked in problem._blocks for times in blocked.values()),
    ]
    weights = np.array([vehicle.weight for vehicle in problem._fleet], np.float64)
    traits = np.hstack([*tables, np.c_[problem._depots, weights]])
    first_alike = dict[bytes, int]()
    like = [first_alike.setdefault(row.tobytes(), vehicle) for vehicle, row in enumerate(traits)]
    firsts, kind = np.unique(like, return_inverse=True)
    switches, driving, duration, block_times = (np.ascontiguousarray(t[firsts]) for t in tables)
    group, ends = np.array([way.group for way in ways], np.intp), problem._map._ends
    spots = [(at, None) for at in range(len(problem.ids))]
    number = {spot: state for state, spot in enumerate([*spots, *arrivals], arcs)}
    place = [number[w.start, w.arrival] if w.arc == AT_A_JUNCTION else w.arc for w in ways]
    return SnowData(
        roads=Roads(ends.ravel().copy(), ends[:, ::-1].ravel(), turns, switches, driving),
        kind=kind,
        depot=arcs + np.array(problem._depots, np.intp),
        place=np.array(place, np.intp),
        junction=np.array([at for at, _ in number], np.intp),
        group=group,
        duration=duration,
        members=grouped(group, len(problem._groups)),
        priority=np.unique([0, *problem._priorities], return_inverse=True)[1][1:],
        after=lists_of(way.after for way in ways),
        all_but_one=lists_of(way.all_but_one for way in ways),
        link_after=lists_of(problem._link_after),
        blocks=lists_of(problem._blocks),
        block_times=block_times,
        task_weight=np.array([way.task.weight for way in ways], np.float64),
        vehicle_weight=weights,
        link_weight=np.array([link.weight for link in problem._links], np.float64),
        weights=problem._weights,
        deadline=problem.deadline,
        period=float(problem.period),
    )


def _turns(
    problem: SnowProblem, arrivals: list[tuple[int, int]]
) -> tuple[Lists, list[Sequence[float]]]:
    """Give each state's targets, and each of those turns' switching times by vehicle."""
    ends, junctions = problem._map._ends.ravel(), len(problem.ids)
    tail, arcs = ends.tolist(), len(ends)
    is_open = [arc % 2 == 0 or not problem._links[arc >> 1].oneway for arc in range(arcs)]
    leaving = [[arc for arc in row if is_open[arc]] for row in rows_of(grouped(ends, junctions))]
    free, u_turn = (0.0,) * len(problem._fleet), [vehicle.u_turn for vehicle in problem._fleet]
    halts = {arrival: [state] for state, arrival in enumerate(arrivals, arcs + junctions)}
    targets, times = [], list[Sequence[float]]()
    for state in range(arcs + junctions):
        at = tail[state ^ 1] if state < arcs else state - arcs
        targets.append([*leaving[at], arcs + at] if state >= arcs or is_open[state] else [])
        targets[-1] += halts.get((at, state if state < arcs else FROM_THE_START), [])
        for target in targets[-1]:
            if max(state, target) >= arcs:
                times.append(free)
            else:
                usual = u_turn if target == state ^ 1 else free
                times.append(problem._turns.get((tail[state], at, tail[target ^ 1]), usual))
    for at, arc in arrivals:
        bans = (problem._turns.get((tail[arc], at, tail[onto ^ 1]), free) for onto in leaving[at])
        targets.append([*leaving[at], arcs + at])
        times += [ban if arc != FROM_THE_START and min(ban) == math.inf else free for ban in bans]
        times.append(free)
    return lists_of(targets), times


def reachable_actions(data: SnowData, *, deadheading_only: bool) -> Mask:
    """Mark, for each kind of vehicle, the actions that lie on a round trip from its depot.

    Doing a task can take a vehicle where it cannot deadhead, but only once. With
    `deadheading_only`, the round trip may not rely on other tasks.
    """
    roads, states = data.roads, len(data.roads.turns.first) - 1
    places, origins = np.r_[data.place, np.arange(len(roads.tail))], owners_of(roads.turns)
    marks: Mask = np.isfinite(np.c_[data.duration, roads.driving])
    for kind, able in enumerate(marks):
        depot, allowed = data.depot[data.kind == kind][0], roads.switching[kind] < math.inf
        passed = places[able & (np.arange(len(able)) >= len(data.place) * deadheading_only)]
        tails = np.r_[origins[allowed], states + passed]
        heads = np.r_[states + roads.turns.items[allowed], passed]
        there = reachable(2 * states, tails, heads, depot)
        back = reachable(2 * states, heads, tails, states + depot)
        able &= there[states + places] & back[places]
    return marks


def without_the_unreachable(data: SnowData) -> SnowData:
    """Forbid the actions that lie on no round trip."""
    marks, ways = reachable_actions(data, deadheading_only=False), len(data.place)
    driving = np.where(marks[:, ways:], data.roads.driving, np.inf)
    return data._replace(
        duration=np.where(marks[:, :ways], data.duration, np.inf),
        roads=data.roads._replace(driving=driving),
    )
