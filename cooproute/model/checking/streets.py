"""The independent check of street routes: it replays each walk, link by link and turn by turn."""

import math
from collections import Counter
from itertools import pairwise
from typing import TypeAlias

from cooproute.model.checking.routes import conclude, faults_by_kind, limit_faults, misstated
from cooproute.model.solution import Route, Solution, Step, Verdict
from cooproute.model.streets import StreetProblem

# Each step's cost and fault are cached by its `id`, since a solution may have a million steps, most
# of which its routes share.
StepCosts: TypeAlias = dict[int, tuple[float, str | None]]


def check_streets(problem: StreetProblem, solution: Solution) -> Verdict:
    faults, recomputed = _service_faults(problem, solution), []
    known: StepCosts = {}
    for number, route in enumerate(solution.routes, 1):
        length, load, found = _drive(problem, route, known)
        cost = length + problem.fixed_cost if route.stops or route.walk else 0.0
        found += limit_faults(load, problem.capacity, length, problem.max_length)
        found += misstated("cost", route.cost, cost) + misstated("load", route.load, load)
        faults += [f"route {number} {fault}" for fault in found]
        recomputed.append(Route(stops=route.stops, walk=route.walk or (), cost=cost, load=load))
    costs = [route.cost or 0.0 for route in recomputed]
    cost = max(costs, default=0.0) if problem.objective == "longest" else math.fsum(costs)
    return conclude(
        solution, recomputed, cost, faults, problem.vehicles, f"objective: {problem.objective}"
    )


def _service_faults(problem: StreetProblem, solution: Solution) -> list[str]:
    steps = [step for route in solution.routes for step in route.walk or ()]
    links = Counter(s.link for s in steps if s.serve and 0 <= s.link < len(problem.streets))
    served = Counter(f"stop {stop}" for route in solution.routes for stop in route.stops)
    served.update({problem._street_name(link): count for link, count in links.items()})
    required = dict.fromkeys(
        [problem._street_name(link) for link, needed in enumerate(problem._required) if needed]
        + [f"stop {problem.ids[stop]}" for stop in problem._stops]
    )
    kinds = {
        "not served": [name for name in required if name not in served],
        "served more than once": [name for name, count in served.items() if count > 1],
        "served but not required": [name for name in served if name not in required],
    }
    return faults_by_kind(kinds)


def follow_walk(
    problem: StreetProblem, walk: tuple[Step, ...], known: StepCosts | None = None
) -> tuple[list[float], list[float], list[str]]:
    """Give the cost of each step, that of the turn onto it, and the walk's faults."""
    depot = problem.ids[problem._depot]
    costs, turns, faults = [], [0.0] * len(walk), []
    known = {} if known is None else known
    passed = [depot, *(step.destination for step in walk)]
    for at, step in zip(passed, walk, strict=False):
        if step.origin != at:
            faults.append(f"is at {at}, but goes on from {step.origin}")
        if (key := id(step)) not in known:
            known[key] = step_cost(problem, step)
        cost, fault = known[key]
        costs.append(cost)
        if fault:
            faults.append(fault)
    if passed[-1] != depot:
        faults.append(f"ends at {passed[-1]}, not at the depot")
    for index, (first, second) in enumerate(pairwise(walk if problem._turns else ()), 1):
        turn = first.origin, first.destination, second.destination
        turns[index] = problem._turns.get(tuple(problem._index.get(n, -1) for n in turn), 0.0)
        if math.isinf(turns[index]):
            faults.append(f"takes the forbidden turn {'-'.join(turn)}")
    return costs, turns, faults


def _drive(
    problem: StreetProblem, route: Route, known: StepCosts
) -> tuple[float, float, list[str]]:
    """Give a route's length, its load and its faults."""
    walk = route.walk or ()
    costs, turns, faults = follow_walk(problem, walk, known)
    demands = [
        problem._demands[step.link]
        for step, cost in zip(walk, costs, strict=True)
        if step.serve and math.isfinite(cost)
    ]
    ahead = iter([problem.ids[problem._depot], *(step.destination for step in walk)])
    for stop in route.stops:
        if stop not in ahead:
            faults.append(f"lists the stop {stop}, but its walk does not pass it in that order")
            break
    demands += [problem._stops.get(problem._index.get(stop, -1), 0.0) for stop in route.stops]
    return math.fsum(costs + turns), math.fsum(demands), faults


def step_cost(problem: StreetProblem, step: Step) -> tuple[float, str | None]:
    if not 0 <= step.link < len(problem.streets):
        return math.inf, f"takes link {step.link}, which does not exist"
    ids, end = problem.ids, problem._ends.item
    ends, taken = (ids[end(step.link, 0)], ids[end(step.link, 1)]), (step.origin, step.destination)
    if taken != ends and taken != ends[::-1]:
        return math.inf, f"goes from {taken[0]} to {taken[1]} by {problem._street_name(step.link)}"
    costs = problem._serving if step.serve else problem._driving
    cost = costs.item(step.link, int(taken != ends))
    if math.isinf(cost):
        verb = "serves" if step.serve else "drives"
        return cost, f"{verb} {problem._street_name(step.link)} the wrong way, from {step.origin}"
    return cost, None
