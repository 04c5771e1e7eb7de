"""Reads the decoded solutions of MCARPTIF, which list activities and leave out the paths."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

from cooproute.io.files.source import Source
from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.model.solution import Event, Route, Solution, Step
from cooproute.model.street_fields import bare
from cooproute.model.streets import MAX_STREETS, StreetProblem

_COLUMNS = ("route", "activityid", "activitytype", "cumtime")
_FULL_COLUMNS = ("arcstartnode", "arcendnode", "activitytime")
_IMPLIED = ("depot_start", "depot_end", "arrive_if", "depart_if", "traversal")


def find_decoded_solution(source: Source) -> Table | None:
    return source.table(lambda cells: {*_COLUMNS} <= {*map(bare, cells)}, MAX_STREETS)


def read_decoded_solution(problem: StreetProblem, table: Table) -> Solution:
    header, activities = [*map(bare, table.columns)], _Activities(problem)
    work: dict[str, list[str | Step]] = defaultdict(list)
    times = {}
    for line, cells in table.rows:
        row = dict(zip(header, map(str.lower, cells), strict=True))
        times[row["route"]] = line.value(row["cumtime"], "the time so far", least=0)
        if (kind := row["activitytype"]) not in _IMPLIED:
            activity = activities.find(line, row)
            if activity is None or kind != ("collect" if isinstance(activity, Step) else "offload"):
                raise line.error(
                    f"the problem has no activity {row['activityid']} of type {excerpt(kind)}"
                )
            work[row["route"]].append(activity)
    paths = _Paths(problem)
    routes = tuple(_route(problem, paths, each) for each in work.values())
    return Solution(routes=routes, cost=math.fsum(times.values()))


class _Activities:
    """They count the depot, the sites, the required arcs, and each required edge both ways."""

    def __init__(self, problem: StreetProblem) -> None:
        self._problem = problem
        self._listed: list[str | Step] = [problem.ids[problem._depot], *problem._tips]
        self._between: dict[tuple[str, str], list[Step]] = defaultdict(list)
        self._served: set[int] = set()
        required = [pair for pair in enumerate(problem.streets) if pair[1].required]
        for link, street in sorted(required, key=lambda pair: not pair[1].oneway):
            ends = str(street.origin), str(street.destination)
            for a, b in [ends] if street.oneway else [ends, ends[::-1]]:
                self._listed.append(step := Step(origin=a, destination=b, link=link, serve=True))
                self._between[a, b].append(step)

    def find(self, line: Line, row: dict[str, str]) -> str | Step | None:
        if not {*_FULL_COLUMNS} <= row.keys():
            index = line.whole(row["activityid"], "an activity", least=0)
            return self._listed[index] if 0 < index < len(self._listed) else None
        # The full form counts its activities in another way, but names their ends.
        origin, destination, time = (row[name] for name in _FULL_COLUMNS)
        if row["activitytype"] == "offload":
            return origin
        cost, serving = line.value(time, "the activity's time"), self._problem._serving
        step = min(
            self._between[origin, destination],
            key=lambda step: (step.link in self._served, cost not in serving[step.link]),
            default=None,
        )
        self._served |= {step.link} if step else set()
        return step


def _route(problem: StreetProblem, paths: "_Paths", work: list[str | Step]) -> Route:
    at = depot = problem.ids[problem._depot]
    walk, events = list[Step](), []
    for activity in work:
        if isinstance(activity, Step):
            walk += [*paths.between(at, activity.origin), activity]
            name = f"{activity.origin}-{activity.destination}"
            events.append(Event(kind="street", id=name, link=activity.link))
            at = activity.destination
        else:
            walk += paths.between(at, activity)
            events.append(Event(kind="reload", id=activity, step=len(walk)))
            at = activity
    return Route(stops=(), walk=(*walk, *paths.between(at, depot)), schedule=tuple(events))


class _Paths:
    def __init__(self, problem: StreetProblem) -> None:
        self._leaving: dict[str, list[tuple[float, str, int]]] = defaultdict(list)
        links = zip(problem._ends.tolist(), problem._driving.tolist(), strict=True)
        for link, ((a, b), (forward, back)) in enumerate(links):
            self._leaving[problem.ids[a]].append((forward, problem.ids[b], link))
            self._leaving[problem.ids[b]].append((back, problem.ids[a], link))

    def between(self, origin: str, goal: str) -> Iterator[Step]:
        """Dijkstra's algorithm. Without a path there are no steps, and the checker says so."""
        reached: dict[str, tuple[str, int]] = {}
        queue = [(0.0, origin, origin, -1)]
        while queue and goal not in reached:
            cost, at, before, link = heapq.heappop(queue)
            if at not in reached and cost < math.inf:
                reached[at] = before, link
                for more, onward, via in self._leaving[at]:
                    heapq.heappush(queue, (cost + more, onward, at, via))
        steps, at = [], goal if goal in reached else origin
        while at != origin:
            before, link = reached[at]
            steps.append(Step(origin=before, destination=at, link=link, serve=False))
            at = before
        return reversed(steps)
