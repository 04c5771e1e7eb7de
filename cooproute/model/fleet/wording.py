"""Names the rules that a problem has, and words its times and loads, for people to read."""

import math
from collections.abc import Sequence

from cooproute.model.fleet.rules import ALWAYS, DEMAND, NOWHERE, RouteRules, Window
from cooproute.model.numbers import counted, shown


def depot_sites(rules: RouteRules) -> list[int]:
    """List the places where routes start or end."""
    ends = (site for kind in rules.types for site in (kind.start, kind.end))
    return [site for site in dict.fromkeys(ends) if site != NOWHERE]


def reload_sites(rules: RouteRules) -> list[int]:
    reloading = (kind for kind in rules.types if kind.max_reloads)
    return [*dict.fromkeys(site for kind in reloading for site in kind.reloads)]


def rule_names(rules: RouteRules) -> list[str]:
    """List what sets the problem apart from one with a depot, a capacity and a length limit."""
    types, depots = rules.types, depot_sites(rules)
    hours = {window for kind in types for window in (kind.leaves, kind.returns)}
    models = {(kind.capacity, kind.fixed_cost, kind.pace, kind.skills) for kind in types}
    is_mixed = len(models) > 1 or len(types) > max(1, len(depots))  # each depot has a type
    has = {
        counted(len(depots), "depot"): len(depots) > 1,
        counted(len(types), "type") + " of vehicle": is_mixed,
        "open routes": any(NOWHERE in (kind.start, kind.end) for kind in types),
        "time windows": any(rules.is_task[site] for site in rules.windows),
        "release times": rules.release.any(),
        "working hours": hours != {*ALWAYS} or any(not rules.is_task[s] for s in rules.windows),
        "a limit on duration": any(kind.max_duration < math.inf for kind in types),
        "travel times": any(kind.pace != 1 for kind in types),
        "vehicles' own distances": any(kind.distances is not None for kind in types),
        "fixed costs": any(kind.fixed_cost for kind in types),
        "costs for distance": any(kind.distance_cost not in (0, 1) for kind in types),
        "costs for time": any(kind.time_cost for kind in types),
        "a limit on stops": any(kind.max_stops < math.inf for kind in types),
        "skills": rules.skills,
        counted(len(rules.loads), "kind") + " of load": len(rules.loads) > 1,
        "backhauls" if rules.backhauls else "pickups": rules.pickups.any(),
        "reloads": reload_sites(rules),
        "prizes": rules.prizes.any(),
        "groups of which one is served": rules.groups,
    }
    return [name for name, is_there in has.items() if is_there]


def moment(time: float, *, clock: bool) -> str:
    """Give a clock time to the minute, which runs on past 24:00, or else the number."""
    if not (clock and math.isfinite(time)):
        return shown(time)
    return "{:02}:{:02}".format(*divmod(math.floor(time + 0.5), 60))


def span(time: float, *, clock: bool) -> str:
    if not (clock and math.isfinite(time)):
        return shown(time)
    hours, minutes = divmod(math.floor(time + 0.5), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def windows_text(windows: Sequence[Window], *, clock: bool) -> str:
    def text(opens: float, closes: float) -> str:
        first, last = moment(opens, clock=clock), moment(closes, clock=clock)
        if math.isinf(closes):
            return f"from {first}"
        # A spreadsheet would read 10-20 as a date.
        return f"{first}-{last}" if clock else f"{first} to {last}"

    return "; ".join(text(*window) for window in windows if window not in ALWAYS)


def on_board_title(load: str) -> str:
    return "on board" if load == DEMAND else f"{load} on board"
