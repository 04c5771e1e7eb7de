"""A snow problem as arrays, for the search and the bounds. The checker does not use it.

An *action* is a way of doing a task, or after those an arc that is deadheaded. After an action a
vehicle is in a *state*: at the end of an arc, or after those free at a junction. From there a
*turn* leads to a *target*, numbered alike: ready to enter an arc, or at a junction to work or stop.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cooproute.families.snow.objective import Terms
from cooproute.families.snow.problem import AT_A_JUNCTION, SnowProblem
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.lists import Lists, grouped, lists_of, owners_of, rows_of


class Roads(NamedTuple):
    tail: Indices  # by arc
    head: Indices
    turns: Lists  # the targets, by state
    switching: Floats  # by kind of vehicle and turn
    driving: Floats  # by kind and arc


class Site(NamedTuple):
    roads: Roads
    kind: Indices  # by vehicle; those of one kind differ in name only
    depot: Indices  # by vehicle, as a state and a target
    place: Indices  # by way, likewise
    group: Indices  # by way
    duration: Floats  # by kind and way
    members: Lists  # the ways, by group
    priority: Indices  # by group: 0 for none, then 1, 2, ...
    after: Lists  # groups, by way
    all_but_one: Lists
    link_after: Lists  # groups, by link
    blocks: Lists  # actions, by way
    block_times: Floats  # by kind and entry of `blocks`
    task_weight: Floats  # by way
    vehicle_weight: Floats
    link_weight: Floats
    weights: Terms
    deadline: float
    period: float


def site_of(problem: SnowProblem) -> Site:
    ways, fleet, arcs = problem._ways, len(problem._fleet), 2 * len(problem._links)

    def by_vehicle(rows: Iterable[Sequence[float]]) -> Floats:
        return np.array([*rows], np.float64).reshape(-1, fleet).T

    turns, switching = _turns(problem)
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
    place = [arcs + way.start if way.arc == AT_A_JUNCTION else way.arc for way in ways]
    return Site(
        roads=Roads(ends.ravel().copy(), ends[:, ::-1].ravel(), turns, switches, driving),
        kind=kind,
        depot=arcs + np.array(problem._depots, np.intp),
        place=np.array(place, np.intp),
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


def _turns(problem: SnowProblem) -> tuple[Lists, list[Sequence[float]]]:
    ends, junctions = problem._map._ends.ravel(), len(problem.ids)
    tail, arcs = ends.tolist(), len(ends)
    is_open = [arc % 2 == 0 or not problem._links[arc >> 1].oneway for arc in range(arcs)]
    leaving = [[arc for arc in row if is_open[arc]] for row in rows_of(grouped(ends, junctions))]
    free, u_turn = (0.0,) * len(problem._fleet), [vehicle.u_turn for vehicle in problem._fleet]
    targets, times = [], list[Sequence[float]]()
    for state in range(arcs + junctions):
        at = tail[state ^ 1] if state < arcs else state - arcs
        targets.append([*leaving[at], arcs + at] if state >= arcs or is_open[state] else [])
        for target in targets[-1]:
            if max(state, target) >= arcs:
                times.append(free)
            else:
                usual = u_turn if target == state ^ 1 else free
                times.append(problem._turns.get((tail[state], at, tail[target ^ 1]), usual))
    return lists_of(targets), times


def reachable_actions(site: Site, *, deadheading_only: bool) -> Mask:
    """Mark by kind the actions that lie on a round trip from its depot.

    Tasks may lead where no vehicle can deadhead, but only once. With `surely`, they do not count.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    roads, states = site.roads, len(site.roads.turns.first) - 1
    places, origins = np.r_[site.place, np.arange(len(roads.tail))], owners_of(roads.turns)
    marks: Mask = np.isfinite(np.c_[site.duration, roads.driving])
    for kind, able in enumerate(marks):
        depot, allowed = site.depot[site.kind == kind][0], roads.switching[kind] < math.inf
        passed = places[able & (np.arange(len(able)) >= len(site.place) * deadheading_only)]
        tails = np.r_[origins[allowed], states + passed]
        heads = np.r_[states + roads.turns.items[allowed], passed]
        graph = csr_array((np.ones(len(tails)), (tails, heads)), (2 * states, 2 * states))
        there, back = np.zeros((2, 2 * states), bool)
        there[breadth_first_order(graph, depot, True, False)] = True
        back[breadth_first_order(graph.T.tocsr(), states + depot, True, False)] = True
        able &= there[states + places] & back[places]
    return marks


def without_the_unreachable(site: Site) -> Site:
    marks, ways = reachable_actions(site, deadheading_only=False), len(site.place)
    driving = np.where(marks[:, ways:], site.roads.driving, np.inf)
    return site._replace(
        duration=np.where(marks[:, :ways], site.duration, np.inf),
        roads=site.roads._replace(driving=driving),
    )
