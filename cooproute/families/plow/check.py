"""The independent check of plow routes: it replays all the plows together, on one clock."""

import heapq
import math
from collections import Counter, defaultdict
from dataclasses import replace

from cooproute.families.plow.problem import PlowProblem
from cooproute.model.checking.routes import conclude, misstated
from cooproute.model.checking.streets import follow_walk
from cooproute.model.numbers import counted, listed, plain
from cooproute.model.solution import Route, Solution, Step, Verdict


def check_plowing(problem: PlowProblem, solution: Solution) -> Verdict:
    faults, legs = _pass_faults(problem, solution), []
    by_length, by_turns = problem._weights
    for number, route in enumerate(solution.routes, 1):
        costs, turns, found = follow_walk(problem._map, route.walk or ())
        found += ["lists stops, which plows do not serve"] * bool(route.stops)
        faults += [f"route {number} {fault}" for fault in found]
        legs.append([(by_turns * t, by_length * c) for t, c in zip(turns, costs, strict=True)])
    if not all(math.isfinite(turn + cost) for route in legs for turn, cost in route):
        return Verdict(cost=math.inf, routes=solution.routes, faults=tuple(faults))
    walks = [route.walk or () for route in solution.routes]
    recomputed = []
    for number, timed in enumerate(_replay(problem, walks, legs), 1):
        route, walk = solution.routes[number - 1], walks[number - 1]
        found = _time_faults(problem, walk, timed)
        cost = math.inf if len(timed) < len(walk) else (timed[-1].end or 0.0) if timed else 0.0
        found += misstated("cost", route.cost, cost) if math.isfinite(cost) else []
        faults += [f"route {number} {fault}" for fault in found]
        recomputed.append(Route(stops=(), walk=tuple(timed), cost=cost, load=0))
    cost = max((route.cost or 0.0 for route in recomputed), default=0.0)
    solution = solution if math.isfinite(cost) else replace(solution, cost=None)
    return conclude(solution, recomputed, cost, faults, problem.vehicles, "the longest route")


def _pass_faults(problem: PlowProblem, solution: Solution) -> list[str]:
    plowed = Counter(s.link for route in solution.routes for s in route.walk or () if s.serve)
    wrong = [
        f"{problem._map._street_name(link)} {counted(plowed[link], 'time')}, not {passes}"
        for link, passes in enumerate(problem._passes.tolist())
        if plowed[link] != passes
    ]
    return [f"plowed too seldom or too often: {listed(wrong)}"] if wrong else []


def _replay(
    problem: PlowProblem, walks: list[tuple[Step, ...]], legs: list[list[tuple[float, float]]]
) -> list[list[Step]]:
    """Time each step as early as the rules and its stated start allow.

    `legs` has the time of each step's turn and of its street. A plow that waits for a street which
    is never cleared has its walk cut short there.
    """
    timed: list[list[Step]] = [[] for _ in walks]
    cleared: set[int] = set()
    waiting = defaultdict(list)
    finishing: list[tuple[float, int]] = []  # a heap of the times at which plows end their steps

    def set_off(plow: int, now: float) -> None:
        if (index := len(timed[plow])) == len(walks[plow]):
            return
        step, (turn, cost) = walks[plow][index], legs[plow][index]
        snowy = problem.precedence and problem._passes[step.link] and step.link not in cleared
        if snowy and not step.serve:
            waiting[step.link].append(plow)
            return
        start = max(now, ((timed[plow][-1].end or 0.0) if index else 0.0) + turn)
        if step.start is not None and step.start > start and misstated("", step.start, start):
            start = step.start
        timed[plow].append(Step(**{**vars(step), "start": start, "end": start + cost}))
        heapq.heappush(finishing, (start + cost, plow))

    for plow in range(len(walks)):
        set_off(plow, 0.0)
    while finishing:
        now, plow = heapq.heappop(finishing)
        if (step := timed[plow][-1]).serve:
            cleared.add(step.link)
            for other in waiting.pop(step.link, []):
                set_off(other, now)
        set_off(plow, now)
    return timed


def _time_faults(problem: PlowProblem, walk: tuple[Step, ...], timed: list[Step]) -> list[str]:
    for number, (stated, true) in enumerate(zip(walk, timed, strict=False), 1):
        for event, given, time in (
            ("start", stated.start, true.start or 0.0),
            ("end", stated.end, true.end or 0.0),
        ):
            if given is not None and misstated(event, given, time):
                return [
                    f"has step {number} {event} at {plain(given)}, "
                    f"but the replay has it {event} at {plain(time)}"
                ]
    if len(timed) < len(walk):
        street = problem._map._street_name(walk[len(timed)].link)
        return [f"deadheads {street} at step {len(timed) + 1}, before it has been plowed"]
    return []
