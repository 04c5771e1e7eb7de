"""Reads the days in a table: numbers, dates or the names of weekdays."""

import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date

from cooproute.io.files.text import Line, excerpt

# A date column is preferred, since one weekday may stand for several dates.
DAY_NAMES = ("date", "visitdate", "deliverydate", "day", "deliveryday", "weekday", "dayofweek")

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A workbook gives its dates with a time of midnight.
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:[ T]0?0:00(?::00)?)?", re.ASCII)


def read_days(cells: Mapping[str, Line], max_days: int) -> tuple[list[str], dict[str, int]]:
    """Give the days' names in order, and each cell's index among them.

    Numbers from 1 to `max_days` keep their places, so the days between them are included.
    """
    keys = _keys(cells)
    order = sorted({*keys.values()})
    if keys and _number(next(iter(cells))) is not None and 1 <= order[0] <= order[-1] <= max_days:
        days = [str(day) for day in range(1, order[-1] + 1)]  # so that day 3 stays day 3
        return days, {cell: key - 1 for cell, key in keys.items()}
    names = {key: re.split(r"[ T]0?0:", cell)[0] for cell, key in reversed(keys.items())}
    place = {key: number for number, key in enumerate(order)}
    return [names[key] for key in order], {cell: place[key] for cell, key in keys.items()}


def _keys(cells: Mapping[str, Line]) -> dict[str, int]:
    """Give each cell a sort key, by the reading that fits all cells.

    If dates fit both with the day first and with the month first, the shorter span is taken.
    """
    readers = _number, _weekday, _date, lambda cell: _date(cell, month_first=True)
    readings = [
        {cell: key for cell in cells if (key := read(cell)) is not None} for read in readers
    ]
    if whole := [keys for keys in readings if len(keys) == len(cells)]:
        keys = min(whole, key=lambda k: max(k.values(), default=0) - min(k.values(), default=0))
        if len({tuple(sorted(k, key=k.__getitem__)) for k in whole}) > 1:
            logging.getLogger("cooproute").warning(
                "%s: the dates are read with the %s first, which puts them closest together",
                next(iter(cells.values())).path,
                "day" if keys is whole[0] else "month",
            )
        return keys
    odd = next(cell for cell in cells if cell not in max(readings, key=len))
    raise cells[odd].error(
        f"the day is {excerpt(odd)}; write all days as numbers, as dates such as 2026-03-31 "
        "with no time of day, or as weekdays in English"
    )


def _number(cell: str) -> int | None:
    found = re.fullmatch(r"(?:day ?)?(\d{1,9})(?:[.,]0+)?", cell, re.ASCII | re.IGNORECASE)
    return int(found[1]) if found else None


def _weekday(cell: str) -> int | None:
    word = cell.casefold().rstrip(".")
    return next((i for i, name in enumerate(_WEEKDAYS) if word[1:] and name.startswith(word)), None)


def _date(cell: str, *, month_first: bool = False) -> int | None:
    if found := _DATE.fullmatch(cell):
        a, b, c = (int(found[group]) for group in (1, 3, 4))
        year, month, day = (
            (a, b, c) if len(found[1]) > 2 else (c, a, b) if month_first else (c, b, a)
        )
        with suppress(ValueError):
            return date(year + 2000 * (year < 100), month, day).toordinal()
    return None
