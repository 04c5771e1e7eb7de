"""The independent check of a sweeper's two days. It replays the walks and derives the signs."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.checking.routes import conclude, faults_by_kind, misstated
from cooproute.model.checking.streets import follow_walk
from cooproute.model.numbers import counted, plain
from cooproute.model.solution import SIDES, Route, Solution, Verdict


def check_sweeping(problem: SweepProblem, solution: Solution) -> Verdict:
    faults, recomputed, deadheading = [], [], list[float]()
    days: dict[tuple[int, int], list[int]] = defaultdict(list)  # by link and side
    for number, route in enumerate(solution.routes, 1):
        costs, turns, found = follow_walk(problem._map, route.walk or ())
        found += ["lists stops, which a sweeper does not serve"] * bool(route.stops)
        found += ["needs the day 1 or 2"] * (route.day not in (1, 2))
        found += ["has a driver other than 1"] * (route.driver not in (None, 1))
        for step, cost in zip(route.walk or (), costs, strict=True):
            if not step.serve:
                deadheading.append(cost)
            elif step.side not in SIDES:
                found.append(f"sweeps link {step.link}, but its side is not right or left")
            elif math.isfinite(cost):
                side = SIDES.index(step.side)
                days[step.link, side].append(route.day or 0)
                arc = problem._arcs[step.link, side]
                if problem.ids[problem._map._ends[step.link, arc & 1]] != step.origin:
                    found.append(f"sweeps {problem._side_name(step.link, side)} against traffic")
        cost = math.fsum(costs + turns)
        found += misstated("cost", route.cost, cost)
        faults += [f"route {number} {fault}" for fault in found]
        recomputed.append(
            Route(stops=(), walk=route.walk or (), cost=cost, load=0, day=route.day, driver=1)
        )
    used = Counter(route.day for route in solution.routes)
    faults += [
        f"day {day} has {used[day]} routes for one sweeper" for day in (1, 2) if used[day] > 1
    ]
    faults += _service_faults(problem, days)
    signs = [] if faults else _signs(problem, days)
    changes = sum(sign["today"] is not None for sign in signs)
    if problem.max_changes is not None and changes > problem.max_changes:
        faults.append(f"it changes {counted(changes, 'sign')}; the limit is {problem.max_changes}")
    total = math.fsum(route.cost or 0.0 for route in recomputed)
    verdict = conclude(solution, recomputed, total, faults, None, "the distance over both days")
    details = {"deadheads": len(deadheading), "deadheading": plain(math.fsum(deadheading))}
    return replace(
        verdict, details=details | {"changes": changes, "signs": signs} if verdict else {}
    )


def _service_faults(problem: SweepProblem, days: dict[tuple[int, int], list[int]]) -> list[str]:
    due = [
        (link, side)
        for link, own in enumerate(problem._swept.tolist())
        for side in (0, 1)
        if own[side]
    ]
    kinds = {
        "not swept": [side for side in due if side not in days],
        "swept more than once": [side for side, own in days.items() if len(own) > 1],
        "swept but not due": [side for side in days if not problem._swept[side]],
        "swept on the same day as the other side, which leaves no parking": [
            (link, side)
            for (link, side), own in days.items()
            if side and problem._one_side[link] and own == days.get((link, 0))
        ],
    }
    return faults_by_kind(
        {kind: [problem._side_name(*side) for side in sides] for kind, sides in kinds.items()}
    )


def _signs(problem: SweepProblem, days: dict[tuple[int, int], list[int]]) -> list[dict[str, Any]]:
    """List the parking signs that the routes need and that differ from today's."""
    needed = {link: 3 - own[0] if side else own[0] for (link, side), own in days.items()}
    return [
        {"link": link, "from": str(street.origin), "to": str(street.destination)}
        | ({"name": street.attributes["name"]} if "name" in street.attributes else {})
        | {"today": int(problem._signs[link]) or None, "sign": needed[link]}
        for link, street in enumerate(problem.streets)
        if problem._one_side[link] and problem._signs[link] != needed[link]
    ]
