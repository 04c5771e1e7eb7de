"""The times of one route: its shortest schedule, by simulating all departures at once."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from cooproute.model.fleet.rules import ALWAYS, Window, time_allowance


class Activity(NamedTuple):
    """Something that a vehicle does after it has left: a task, a reload, or its arrival home."""

    travel: float  # the time from the activity before
    windows: tuple[Window, ...]
    service: float = 0.0
    release: float = 0.0  # the vehicle waits for this after the service


class Times(NamedTuple):
    arrival: float
    start: float
    end: float


class Schedule(NamedTuple):
    departure: float
    duration: float
    times: list[Times]
    late: list[int]  # the activities that start after their last window


class _Options(NamedTuple):
    """Moments at which the vehicle can be here, less all its travel and service so far.

    Either it has not waited, and these are its departures, or there is just one moment.
    """

    first: float
    last: float
    waited: float


_FIRST, _LAST = attrgetter("first"), attrgetter("last")


def shortest_schedule(leaves: Window, activities: Sequence[Activity]) -> Schedule:
    """Give the earliest of the shortest schedules, or the earliest of all if each one is late."""
    options, busy = [_Options(*leaves, 0.0)], 0.0
    for activity in activities:
        busy += activity.travel
        if activity.windows is not ALWAYS:
            closed = -math.inf
            for opens, closes in activity.windows:
                _wait(options, closed, opens, busy)
                closed = closes
            _wait(options, closed, math.inf, busy)
        busy += activity.service
        if activity.release:
            _wait(options, -math.inf, activity.release, busy)
    if not options:
        return simulate(leaves[0], activities)
    # Waits that differ only by rounding error are equal.
    least = min(each.waited for each in options) + 1e-15 * options[-1].first + 1e-10
    best = next(each for each in options if each.waited <= least)
    return simulate(max(leaves[0], best.first - best.waited), activities)


def _wait(options: list[_Options], closes: float, opens: float, busy: float) -> None:
    """Let a vehicle that comes between two windows wait. Only the last to leave is kept."""
    if closes == math.inf:
        return
    slack = time_allowance(closes)
    closes, opens = closes - busy, opens - busy
    low = bisect_right(options, closes, key=_LAST)
    high = bisect_left(options, opens, key=_FIRST)
    if low >= high:
        return
    kept = [
        _Options(each.first, max(each.first, closes), each.waited)
        for each in options[low:high]
        if each.first <= closes + slack
    ]
    latest = options[high - 1]
    taken = high < len(options) and options[high].first == opens
    if opens < math.inf and not taken:
        wait = max(0.0, opens - latest.last)
        kept.append(_Options(opens, max(opens, latest.last), latest.waited + wait))
    options[low:high] = kept


def simulate(departure: float, activities: Sequence[Activity]) -> Schedule:
    """Do each activity as early as possible."""
    # The clock is kept as two terms, so that times of many digits do not round every sum.
    base, busy, times, late = departure, 0.0, [], []
    for index, activity in enumerate(activities):
        busy += activity.travel
        arrival = start = base + busy
        opens = opening(activity.windows, arrival)
        if opens is None:
            late.append(index)
        elif opens > arrival:
            base, start = opens - busy, opens
        busy += activity.service
        end = start + activity.service
        if activity.release > end:
            base, end = activity.release - busy, activity.release
        times.append(Times(arrival, start, end))
    return Schedule(departure, busy + (base - departure), times, late)


def opening(windows: Sequence[Window], arrival: float) -> float | None:
    """Give the start of the first window that has not closed, if there is one."""
    for opens, closes in windows:
        if arrival <= closes + time_allowance(closes):
            return opens
    return None
