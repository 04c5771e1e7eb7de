"""Quick proofs, made before any search, that a snow problem has no plan."""

import numpy as np

from cooproute.families.snow.bounds.direct import direct_bounds
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.problem import SnowProblem
from cooproute.model.lists import rows_of
from cooproute.model.numbers import listed, plain


def why_infeasible(problem: SnowProblem, data: SnowData) -> str | None:
    """Give a reason or None. `data` must come from `without_the_unreachable`."""
    names, possible = np.array([*problem._groups]), data.duration.min(axis=0) < np.inf
    if len(lost := np.setdiff1d(data.group, data.group[possible])):
        advice = "; leave them out with --drop-unreachable" * problem._generated
        return (
            f"no vehicle may do these on a round trip from its depot: "
            f"{listed(names[lost].tolist())}{advice}"
        )
    if len(stuck := _never_released(data, possible.tolist())):
        return (
            f"these wait for each other, by precedence or priority: {listed(names[stuck].tolist())}"
        )
    if len(names) and (least := direct_bounds(data).finish) > data.deadline:
        return (
            f"the tasks alone take until {plain(least)}, which is after the deadline of "
            f"{plain(data.deadline)}; allow more time or more vehicles"
        )
    return None


def _never_released(data: SnowData, possible: list[bool]) -> list[int]:
    """Give the groups that can never start, by doing in turn all those that can."""
    group, priority = data.group.tolist(), data.priority.tolist()
    left = np.bincount(data.priority, minlength=2).tolist()
    # For each way, count the groups that it still waits for under `after` and `all_but_one`.
    missing = [
        [*np.diff(data.after.first).tolist()],
        (np.diff(data.all_but_one.first) - 1).tolist(),
    ]
    followers: list[list[tuple[int, int]]] = [[] for _ in priority]
    for rule, needs in enumerate((data.after, data.all_but_one)):
        for way, groups in enumerate(rows_of(needs)):
            for needed in groups:
                followers[needed].append((rule, way))
    in_class: list[list[int]] = [[] for _ in range(len(left) + 1)]
    for way, own in enumerate(group):
        in_class[priority[own]].append(way)
    done, tried = set[int](), [*in_class[0], *in_class[1]]
    while tried:
        own = group[way := tried.pop()]
        in_turn = priority[own] <= 1 or not left[priority[own] - 1]
        if own not in done and possible[way] and in_turn and max(m[way] for m in missing) <= 0:
            done.add(own)
            left[priority[own]] -= 1
            tried += in_class[priority[own] + 1] if not left[priority[own]] else []
            for rule, follower in followers[own]:
                missing[rule][follower] -= 1
                tried.append(follower)
    return [own for own in range(len(priority)) if own not in done]
