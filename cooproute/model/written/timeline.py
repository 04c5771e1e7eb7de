"""Puts the times of a problem's tables on one line: minutes since midnight, or plain numbers.

What a bare number means depends on the others, so all tables are settled together.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from typing import Protocol, TypeAlias

from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import Window
from cooproute.model.written.moments import Moment, Span

DAY = 1440.0
LAST_HOUR = 30  # bare times up to here are hours
LONGEST_NIGHT = 16 * 60  # a longer window that ends before it begins is taken for a mistake
LONGEST_PLAN = 31 * DAY
SERIAL_DATES = 36526, 73050  # the years 2000 to 2099, as spreadsheets count days

_DOTTED, _MILITARY = r"[0-2]?\d\.[0-5]\d", r"[0-2]?\d[0-5]\d"


class Origin(Protocol):
    """A line of a file, a feature or an edge."""

    def error(self, cause: str) -> InputError: ...


@dataclass
class Hours:
    """The times of one row. `settle` fills in the numbers."""

    origin: Origin
    spans: Sequence[Span]
    released: Moment | None = None
    windows: list[Window] = field(default_factory=list)
    release: float | None = None
    daily: bool = False  # whether these are times of day, which the next day has too

    def moments(self) -> list[Moment]:
        return [*filter(None, (*(end for span in self.spans for end in span), self.released))]


_Reading: TypeAlias = Callable[[Origin, Moment], Moment]


def settle(tables: Sequence[Sequence[Hours]], *, on_globe: bool) -> tuple[bool, list[str]]:
    """Say whether times are minutes since midnight, and give notes on what was assumed."""
    rows = [row for table in tables for row in table]
    moments = {moment for row in rows for moment in row.moments()}
    has_clock = any(moment.form == "clock" for moment in moments)
    if not (moments and (on_globe or has_clock or _look_like_clock_times(_numbers(rows)))):
        for row in rows:
            row.windows = [_window(row.origin, *span, daily=False) for span in row.spans]
            row.release = row.released.value if row.released else None
        return False, []
    notes = []
    for table in tables:
        read, note = _reading(table)
        notes += [note] * bool(note)
        for row in table:
            row.spans = [_completed(row.origin, span, read) for span in row.spans]
            row.released = row.released and read(row.origin, row.released)
    calendar = _Calendar(rows)
    for row in rows:
        own = row.moments()
        row.daily = all(m.form == "clock" and not (m.date and calendar.has_several) for m in own)
        for first, last in row.spans:
            wraps = all(m and m.form == "clock" for m in (first, last)) and not (
                calendar.has_several and last and last.date
            )
            if first and last and not last.date:
                last = last._replace(date=first.date, offset=first.offset)
            ends = (moment and calendar.placed(moment) for moment in (first, last))
            row.windows.append(_window(row.origin, *ends, daily=wraps))
        row.release = calendar.placed(row.released).value if row.released else None
    return True, [*dict.fromkeys(notes), *calendar.notes]


def _numbers(rows: Sequence[Hours]) -> dict[Moment, Origin]:
    """Give the bare numbers that say something of their unit, each with a row that has it."""
    return {
        moment: row.origin
        for row in reversed(rows)
        for moment in row.moments()
        if moment.form == "number" and 0 < moment.value < math.inf
    }


def _look_like_clock_times(numbers: dict[Moment, Origin]) -> bool:
    """Recognise 8.30, 0830 and a spreadsheet's 0.3541667 where nothing else is a clock time."""
    texts = [moment.text for moment in numbers]
    largest = max((moment.value for moment in numbers), default=0)

    def all_and_some(each: str, some: str) -> bool:
        return all(re.fullmatch(each, t) for t in texts) and any(re.match(some, t) for t in texts)

    return (
        (largest <= LAST_HOUR and all_and_some(rf"{_DOTTED}|\d\d?", _DOTTED))
        or all_and_some(_MILITARY, r"0\d{3}")
        or (largest <= 1 and all_and_some(".*", r"0\.\d{5}"))
        or all_and_some(r"[3-7]\d{4}(\.\d+)?", r"[45]\d{4}\.\d{5}")
    )


def _reading(table: Sequence[Hours]) -> tuple[_Reading, str]:
    """Choose how to read a table's bare numbers on the clock, with a note for the user."""
    numbers = {m: origin for m, origin in _numbers(table).items() if not _is_part_of_day(m)}
    if not numbers:
        return _as_hours, ""
    least, most = (pick(numbers, key=lambda moment: moment.value) for pick in (min, max))
    texts = [moment.text for moment in numbers]
    if most.value <= 1 and least.value < 1 and not all(re.fullmatch(_DOTTED, t) for t in texts):
        return _as_parts_of_day, ""
    if most.value <= 1 and least.value < 1:
        # These are 0.25 or 0.50, which a spreadsheet writes for 6:00 and 12:00.
        if any(map(_is_part_of_day, _numbers(table))):
            return _as_parts_of_day, ""
        raise _ambiguous(numbers[least], least, "a part of a day, or hours and minutes")
    if SERIAL_DATES[0] <= least.value <= most.value <= SERIAL_DATES[1] and "." in "".join(texts):
        return _as_serial_date, ""
    if most.value <= LAST_HOUR:
        return _as_hours, _example(most, "a time of day", _as_hours(numbers[most], most))
    if all(re.fullmatch(_MILITARY, text) for text in texts):
        if any(text[0] == "0" for text in texts):
            return _as_military, ""
        round_times = all(m.value >= 500 and m.value % 100 % 15 == 0 for m in numbers)
        if round_times and len(numbers) > 1 and any(moment.value % 15 for moment in numbers):
            raise _ambiguous(numbers[least], least, "minutes since midnight, or hours and minutes")
    written = any(moment.form == "clock" for row in table for moment in row.moments())
    apart = not any(LAST_HOUR < moment.value < 300 for moment in numbers)  # as 8-10 from 0-1440
    if least.value <= LAST_HOUR and (written or apart):
        raise _ambiguous(numbers[least], least, f"hours, or minutes as {most.text} must be")
    for row in table:
        for first, _ in row.spans:
            if first and first.form == "number" and LONGEST_PLAN / 4 < first.value < math.inf:
                raise _ambiguous(row.origin, first, "seconds, or minutes many days ahead")
    return _as_minutes, _example(least, "minutes since midnight", least)


def _example(number: Moment, meaning: str, read: Moment) -> str:
    if re.fullmatch(_DOTTED, number.text) and meaning == "a time of day":
        return ""
    hours, minutes = divmod(round(read.value), 60)
    return f"a bare time is read as {meaning}, so {number.text} is {hours:02}:{minutes:02}"


def _ambiguous(origin: Origin, moment: Moment, readings: str) -> InputError:
    return origin.error(f"the time {moment.text} could be {readings}; write times like 8:30")


def _is_part_of_day(moment: Moment) -> bool:
    return bool(re.fullmatch(r"[01]?\.\d{3,}", moment.text))


def _on_clock(moment: Moment, minutes: float) -> Moment:
    return moment._replace(form="clock", value=minutes)


def _is_bare(moment: Moment) -> bool:
    return moment.form == "number" and math.isfinite(moment.value)


def _as_parts_of_day(_: Origin, moment: Moment) -> Moment:
    return _on_clock(moment, round(moment.value * DAY)) if _is_bare(moment) else moment


def _as_hours(origin: Origin, moment: Moment) -> Moment:
    if not _is_bare(moment) or _is_part_of_day(moment):
        return _as_parts_of_day(origin, moment)
    hours, _, minutes = moment.text.partition(".")
    if moment.value.is_integer():
        return _on_clock(moment, 60 * moment.value)
    if not re.fullmatch(_DOTTED, moment.text):
        raise _ambiguous(origin, moment, "decimal hours, or hours and minutes")
    return _on_clock(moment, 60 * int(hours) + int(minutes))


def _as_military(origin: Origin, moment: Moment) -> Moment:
    if not _is_bare(moment) or _is_part_of_day(moment):
        return _as_parts_of_day(origin, moment)
    return _on_clock(moment, moment.value // 100 * 60 + moment.value % 100)


def _as_serial_date(origin: Origin, moment: Moment) -> Moment:
    if not _is_bare(moment) or moment.value < SERIAL_DATES[0]:
        return _as_parts_of_day(origin, moment)
    days, minutes = divmod(round(moment.value * DAY), round(DAY))
    day = date.fromordinal(date(1899, 12, 30).toordinal() + days)
    return _on_clock(moment, minutes)._replace(date=day.isoformat())


def _as_minutes(origin: Origin, moment: Moment) -> Moment:
    return _as_parts_of_day(origin, moment) if _is_part_of_day(moment) else moment


def _completed(origin: Origin, span: Span, read: _Reading) -> Span:
    """Read a window's ends, where one may say am or pm for both, as in 2-4 pm."""
    first, last = (moment and read(origin, moment) for moment in span)
    if not (first and last):
        return first, last

    def halves(moment: Moment) -> list[float]:
        is_open = moment.form == "clock" and not (moment.half or moment.text[0] == "0")
        is_open &= 60 <= moment.value < 780 and not re.search("noon|midday", moment.text)
        return [moment.value % 720, moment.value % 720 + 720] if is_open else [moment.value]

    if last.half and len(starts := halves(first)) > 1:
        if last.value == 0:
            raise origin.error(f"{last.text} is midnight; write noon, or give both ends am or pm")
        end = last.value
        return first._replace(value=min(starts, key=lambda t: (end - t) % DAY or DAY)), last
    if first.half:
        start = first.value
        return first, last._replace(value=min(halves(last), key=lambda t: (t - start) % DAY or DAY))
    return first, last


def _window(origin: Origin, first: Moment | None, last: Moment | None, *, daily: bool) -> Window:
    """With `daily`, a window that ends before it begins may run past midnight."""
    start, end = first.value if first else 0.0, last.value if last else math.inf
    if first and math.isinf(start):
        raise origin.error(f"a window cannot begin at {first.text}")
    if last and last.form == "clock" and end == 0 and (daily or not first):
        return start, DAY * (start // DAY + 1)
    if not (first and last and end < start):
        return start, end
    is_night = start % DAY > 720 or last.half == "a"
    if daily and is_night and 0 <= end + DAY - start <= LONGEST_NIGHT:
        return start, end + DAY
    advice = "; use the 24-hour clock, and past midnight count on, as in 26:00" * daily
    raise origin.error(f"it ends at {last.text}, before it begins at {first.text}{advice}")


class _Calendar:
    """Counts days from the first date, and moves all times into the first time zone."""

    def __init__(self, rows: Sequence[Hours]) -> None:
        dated = [(row.origin, moment) for row in rows for moment in row.moments() if moment.date]
        origins = {moment.date: origin for origin, moment in reversed(dated)}
        self._offset = next((m.offset for _, m in dated if m.offset is not None), 0)
        self._days: dict[str, int] = {}
        self.notes: list[str] = []
        if not dated:
            return
        readings = [dict(_days(origins, month_first=order)) for order in (False, True)]
        for text in origins.keys() - max(readings, key=len).keys():
            raise origins[text].error(f"{text} is no date, or not in the order of the others")
        whole = [days for days in readings if len(days) == len(origins)]
        days = min(whole, key=lambda days: max(days.values()) - min(days.values()))
        first, last = (pick(days, key=days.__getitem__) for pick in (min, max))
        if (days[last] - days[first]) * DAY > LONGEST_PLAN:
            raise origins[last].error(f"{last} is more than 31 days after the first date, {first}")
        self._days = {text: day - days[first] for text, day in days.items()}
        if self.has_several:
            self.notes.append(f"times count from the start of {first}, and run on past 24:00")
        if len({moment.offset for _, moment in dated}) > 1:
            self.notes.append("all times are taken into the first time zone that is named")

    @property
    def has_several(self) -> bool:
        return any(self._days.values())

    def placed(self, moment: Moment) -> Moment:
        if not moment.date:
            return moment
        ahead = 0 if moment.offset is None else moment.offset - self._offset
        return moment._replace(value=max(0, self._days[moment.date] * DAY + moment.value - ahead))


def _days(texts: dict[str, Origin], *, month_first: bool) -> Iterator[tuple[str, int]]:
    for text in texts:
        a, b, c = map(int, re.split("[-./]", text))
        year, month, day = (a, b, c) if a > 99 else (c, a, b) if month_first else (c, b, a)
        with suppress(ValueError):
            yield text, date(year + 2000 * (year < 100), month, day).toordinal()
