"""Words a problem with the rules of a working day, and its solutions, for the command."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from cooproute.families.shared.output import limit_phrases
from cooproute.model.fleet.resolve import fleet_size
from cooproute.model.fleet.rules import RouteRules
from cooproute.model.fleet.wording import moment, rule_names, span
from cooproute.model.itinerary import NodesOrStreets
from cooproute.model.numbers import counted, listed, shown
from cooproute.model.objective import Objective
from cooproute.model.solution import Route

MAX_LISTED = 5


def rule_phrases(problem: NodesOrStreets, rules: RouteRules) -> list[str]:
    """Give the limits that all vehicles share, and name the other rules."""
    capacities = {size for kind in rules.types for size in kind.capacity}
    lengths = {kind.max_length for kind in rules.types}
    limits = limit_phrases(
        capacities.pop() if len(capacities) == len(rules.loads) == 1 else math.inf,
        lengths.pop() if len(lengths) == 1 else math.inf,
        fleet_size(rules, problem.vehicles),
    )
    return limits + rule_names(rules)


def cost_meaning(objective: Objective, rules: RouteRules) -> str:
    types = rules.types
    if objective == "longest":
        terms = {"the longest duration": True}
    else:
        unit = all(kind.distance_cost == 1 for kind in types)
        terms = {
            "fixed costs": any(kind.fixed_cost for kind in types),
            "distance" if unit else "distance costs": any(kind.distance_cost for kind in types),
            "time costs": any(kind.time_cost for kind in types),
        }
    terms["prizes of tasks left out"] = bool(rules.prizes.any())
    meaning = " + ".join(term for term, counts in terms.items() if counts)
    return (
        f"{meaning or 'total'}, after the fewest vehicles" if objective == "vehicles" else meaning
    )


def route_rows(routes: Sequence[Route], rules: RouteRules, *, in_metres: bool) -> dict[str, str]:
    if not (used := [route for route in routes if route.schedule]):
        return {}
    clock, durations = rules.clock, [route.duration or 0.0 for route in used]
    events = [event for route in used for event in route.schedule or ()]
    waiting = math.fsum((event.start or 0.0) - (event.arrival or 0.0) for event in events)
    first = min(event.start or 0.0 for event in events)
    last = max(event.end or 0.0 for event in events)
    distance = math.fsum(route.distance or 0.0 for route in used)
    rows = {
        "vehicles": _vehicles(used, rules),
        "distance": _metres(distance) if in_metres else shown(distance),
        "duration": span(math.fsum(durations), clock=clock),
        "working day": f"{moment(first, clock=clock)} to {moment(last, clock=clock)}",
    }
    if len(used) > 1:
        rows["duration"] += f" in all, {span(max(durations), clock=clock)} at most"
    if waiting > 1e-6:
        rows["waiting"] = span(waiting, clock=clock)
    if reloads := sum(event.kind == "reload" for event in events):
        rows["reloads"] = str(reloads)
    return rows


def left_out_rows(
    unassigned: Sequence[Mapping[str, Any]], problem: NodesOrStreets, rules: RouteRules
) -> dict[str, str]:
    if not unassigned:
        return {}
    index = {name: site for site, name in enumerate(problem.ids)}
    sites = [
        len(index) + task["link"] if "link" in task else index[task["id"]] for task in unassigned
    ]
    prizes = math.fsum(rules.prizes[sites].tolist())
    worth = f", for prizes of {shown(prizes)}" if prizes else ""
    names = listed([task["id"] for task in unassigned], MAX_LISTED)
    return {"left out": f"{counted(len(unassigned), 'task')}{worth}: {names}"}


def _metres(distance: float) -> str:
    return f"{distance:.0f} m" if distance < 1000 else f"{distance / 1000:.1f} km"


def _vehicles(routes: Sequence[Route], rules: RouteRules) -> str:
    """Count the vehicles of each type. A route for which none is left has only its type's id."""
    found = ((rules.find_vehicle(route.vehicle or ""), route.vehicle) for route in routes)
    used = Counter(rules.types[vehicle[0]].id if vehicle else name for vehicle, name in found)
    counts = {
        kind.id: str(used[kind.id]) + ("" if kind.count is None else f" of {kind.count}")
        for kind in sorted(rules.types, key=lambda kind: not used[kind.id])
    }
    if len(counts) == 1:
        return counts.popitem()[1]
    return listed([f"{name}: {count}" for name, count in counts.items()], 2 * MAX_LISTED)
