"""Moves times of day into the shifts that reach them, so that 01:00 lies within 22:00-06:00."""

import math
from collections.abc import Sequence

from cooproute.model.fleet.rules import Window
from cooproute.model.written.timeline import DAY, LONGEST_PLAN, Hours

OPEN_SHIFT = 720.0  # a shift without an end is taken to reach this far


def carry_overnight(
    shifts: Sequence[Hours], depots: Sequence[Hours], others: Sequence[Hours]
) -> None:
    """Repeat daily windows on each day of the shifts, or of the depots' hours if there are none."""
    if not any(end > DAY for _, end in _reach(shifts)):
        for shift in shifts:
            _repeat(shift, _reach(depots), most=1)
    for row in depots:
        _repeat(row, _reach(shifts))
    spans = _reach(shifts) or _reach(depots)
    for row in others:
        _repeat(row, spans)


def _reach(rows: Sequence[Hours]) -> list[Window]:
    windows = {window for row in rows for window in row.windows}
    return [(start, end if end < LONGEST_PLAN else start + OPEN_SHIFT) for start, end in windows]


def _repeat(row: Hours, spans: list[Window], most: int | None = None) -> None:
    if not (row.daily and spans):
        return
    opens, closes = min(start for start, _ in spans), max(end for _, end in spans)

    def reached(time: float) -> float:
        return time + DAY if time < opens and time + DAY <= closes else time

    windows: list[Window] = []
    for (first, _), (start, end) in zip(row.spans, row.windows, strict=True):
        if first is None or math.isinf(end):
            windows.append((start and reached(start), reached(end)))
            continue
        # A day that ends at 23:59 is meant to join the next.
        joined = DAY if end == DAY - 1 and closes > DAY else end
        days = range(-1, math.ceil(closes / DAY)) if start < DAY else ()
        copies = [(max(0.0, start + day * DAY), joined + day * DAY) for day in days]
        met = [(a, b) for a, b in copies if b and any(a <= y and x <= b for x, y in spans)]
        windows += [*met, *[(start, end)] * (end >= opens or not met)][:most]
    row.windows, row.release = windows, row.release and reached(row.release)
