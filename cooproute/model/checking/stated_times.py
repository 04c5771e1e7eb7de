"""Checks that the times which a route states are a valid schedule. It need not be the shortest."""

import math
from collections.abc import Sequence

from cooproute.model.checking.timing import Activity, opening, shortest_schedule
from cooproute.model.fleet.rules import RouteRules, VehicleType, Window, time_allowance
from cooproute.model.numbers import plain, shown
from cooproute.model.solution import Event

_UNTIMED = Event(kind="", id="")


def stated_time_faults(
    rules: RouteRules,
    vehicle: VehicleType,
    leaves: Window,
    activities: Sequence[Activity],
    stated: Sequence[Event | None],
    names: Sequence[str],
) -> list[str]:
    """Give the first fault. `stated` and `names` are those of the start and of each activity."""
    events = [event or _UNTIMED for event in stated]
    times = [time for e in events for time in (e.arrival, e.start, e.end) if time is not None]
    if not times:
        return []
    if not all(0 <= time < math.inf for time in times):
        return ["states a time that is negative or not finite"]
    # Files keep 13 digits of a time, and 3 decimals of a very large one.
    slack = 2 * time_allowance(max(times)) + 1e-12 * max(times)
    at_start = [t for t in (events[0].arrival, events[0].start, events[0].end) if t is not None]
    text, departure = rules.time_text, at_start[-1] if at_start else None
    if departure is not None:
        if at_start != sorted(at_start):
            return ["states times for its start that are out of order"]
        if not leaves[0] - slack <= departure <= leaves[1] + slack:
            is_released = departure >= leaves[0] or leaves[0] == vehicle.leaves[0]
            rule = "its shift allows" if is_released else "its release times allow"
            return [
                f"states that it leaves at {text(departure)}, but {rule} {_spans(rules, [leaves])}"
            ]
        leaves = departure, departure
    now, is_exact, pinned = leaves[0], departure is not None, []
    for activity, event, name in zip(activities, events[1:], names[1:], strict=True):
        now += activity.travel
        if event.arrival is not None:
            if event.arrival < now - slack or (is_exact and event.arrival > now + slack):
                when = "at" if is_exact else "no earlier than"
                return [
                    f"states that it reaches {name} at {text(event.arrival)}, "
                    f"but it does so {when} {text(now)}"
                ]
            now = event.arrival
            pinned.append(Activity(activity.travel, ((now, now + slack),)))
        if event.start is not None and event.start < now - slack:
            return [
                f"states that {name} starts at {text(event.start)}, "
                f"before it is reached at {text(now)}"
            ]
        now = now if event.start is None else event.start
        opens = opening(activity.windows, now - slack)
        if opens is None or (event.start is not None and now < opens - slack):
            hours = _spans(rules, activity.windows)
            return [f"states that {name} starts at {text(now)}, outside its time window, {hours}"]
        windows = activity.windows if event.start is None else ((now, now + slack),)
        now = max(max(now, opens) + activity.service, activity.release)
        if event.end is not None:
            if event.end < now - slack:
                rule = "the release time" if now == activity.release else "its service ends at"
                return [
                    f"states that it leaves {name} at {text(event.end)}, before {rule} {text(now)}"
                ]
            now = event.end
        is_exact = event.end is not None
        travel = activity.travel if event.arrival is None else 0.0
        pinned.append(Activity(travel, windows, activity.service, event.end or activity.release))
    if math.isfinite(most := vehicle.max_duration):
        duration = (
            shortest_schedule(leaves, pinned).duration if departure is None else now - departure
        )
        if duration > most + slack:
            return [
                f"states times with a duration of {shown(duration)}, "
                f"over the limit of {plain(most)}"
            ]
    return []


def _spans(rules: RouteRules, windows: Sequence[Window]) -> str:
    text = rules.time_text
    return " or ".join(
        f"{text(first)} to {text(last)}" if last < math.inf else f"{text(first)} or later"
        for first, last in windows
    )
