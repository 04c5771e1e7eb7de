"""Reads the days in a table: numbers, dates or the names of weekdays."""

import logging
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import partial

from cooproute.io.files.text import Line, excerpt
from cooproute.io.tables.schema import folded

# A date column is preferred, since one weekday may stand for several dates.
DAY_NAMES = ("date", "visitdate", "deliverydate", "day", "deliveryday", "weekday", "dayofweek")

# In English, German, French, Spanish, Dutch and Swedish.
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miércoles jueves viernes sábado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "måndag tisdag onsdag torsdag fredag lördag söndag",
)
_MONTHS = (
    "january januar jänner janvier enero januari",
    "february februar février febrero februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei maj",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augustus augusti",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
# A workbook gives its dates with a time of midnight.
_MIDNIGHT = re.compile(r",?[ T](0?0:00(:00)?(\.0+)?(Z|[+-]\d\d:?\d\d)?|12:00(:00)? ?AM)$", re.I)
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})\.?", re.ASCII)


def read_days(cells: Mapping[str, Line], max_days: int) -> tuple[list[str], dict[str, int]]:
    """Give the days' names in order, and each cell's index among them.

    Numbers from 1 to `max_days` keep their places, so the days between them are included.
    """
    keys = _keys(cells)
    order = sorted({*keys.values()})
    if keys and _number(next(iter(cells))) is not None and 1 <= order[0] <= order[-1] <= max_days:
        days = [str(day) for day in range(1, order[-1] + 1)]  # so that day 3 stays day 3
        return days, {cell: key - 1 for cell, key in keys.items()}
    names = {key: _MIDNIGHT.sub("", cell) for cell, key in reversed(keys.items())}
    place = {key: number for number, key in enumerate(order)}
    return [names[key] for key in order], {cell: place[key] for cell, key in keys.items()}


def _keys(cells: Mapping[str, Line]) -> dict[str, int]:
    """Give each cell a sort key, by the reading that fits all cells.

    If dates fit both with the day first and with the month first, the shorter span is taken.
    """
    weekdays = (partial(_weekday, names=names) for names in _WEEKDAYS)
    readers: list[Callable[[str], int | None]] = [_number, _date, partial(_date, month_first=True)]
    spoken = next((read for read in weekdays if None not in map(read, cells)), None)
    readers.append(spoken or partial(_weekday, names=_WEEKDAYS[0]))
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
        "with no time of day, or as weekdays"
    )


def _number(cell: str) -> int | None:
    found = re.fullmatch(
        r"(?:(?:day|tag|jour|d[ií]a|dag) ?)?(\d{1,9})(?:[.,]0+)?", cell, re.ASCII | re.IGNORECASE
    )
    return int(found[1]) if found else None


def _weekday(cell: str, names: str) -> int | None:
    word, days = folded(cell), map(folded, names.split())
    return next((i for i, name in enumerate(days) if word[1:] and name.startswith(word)), None)


def _month(word: str) -> int | None:
    months = {
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) > 2 and any(folded(name).startswith(folded(word)) for name in names.split())
    }
    return months.pop() if len(months) == 1 else None


def _date(cell: str, *, month_first: bool = False) -> int | None:
    text = _MIDNIGHT.sub("", cell[:100])
    # A weekday before the date says nothing more.
    if (lead := re.match(r"([^\W\d]+)\.?,? (?=\d+[-./]\d+[-./]|.*[^\W\d]{3})", text)) and any(
        _weekday(lead[1], names) is not None for names in _WEEKDAYS
    ):
        text = text[lead.end() :]
    if found := _DATE.fullmatch(re.sub(r"(?<=\.) ", "", text)):
        a, b, c = (int(found[group]) for group in (1, 3, 4))
        day, month = (b, a) if month_first else (a, b)
        return _ordinal(a, b, c) if len(found[1]) > 2 else _ordinal(c, month, day)
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b", " ", text.casefold())
    numbers, words = re.findall("[0-9]+", text), re.findall(r"[^\W\d]+", text)
    if len(numbers) == 2 and len(words) == 1 and (named := _month(words[0])):
        day, year = map(int, numbers[::-1] if len(numbers[0]) > 2 else numbers)
        return _ordinal(year, named, day)
    return None


def _ordinal(year: int, month: int, day: int) -> int | None:
    with suppress(ValueError, OverflowError):
        return date(year + 2000 * (year < 100), month, day).toordinal()
    return None
