"""Durations, lengths and speeds that name their unit, such as `1h30`, `80 km` and `40 km/h`."""

import re
from functools import lru_cache

MINUTES = {
    **dict.fromkeys(("d", "day", "days"), 1440.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), 60.0),
    **dict.fromkeys(("heures", "horas", "uur", "uren", "tim", "timmar"), 60.0),
    **dict.fromkeys(("minuten", "minuter", "minutos", "mn"), 1.0),
    **dict.fromkeys(("sek", "sekunden", "sekunder", "secondes", "seconden"), 1 / 60),
    **dict.fromkeys(("seg", "segundos"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "'"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
}
METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
}
KM_PER_HOUR = {**dict.fromkeys(("km/h", "kmh", "kph", "kmph"), 1.0), "mph": 1.609344, "m/s": 3.6}

LONGEST_CELL = 4000  # characters; this keeps the patterns quick

# A spreadsheet gives a time as a date near its epoch, or as a count of days, from 24:00 on.
SPREADSHEET_DAYS = r"(?:(?P<days>\d{1,3}) days?, |1900-01-(?P<serial>\d\d)[ t]|1899-12-3[01][ t])"
COLON_TIME = r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?"

# Three digits after a comma may be thousands.
_NUMBER = r"\d{1,9}(?:\.\d+|,(?:\d{1,2}|\d{4,})(?!\d))?"


def normalised(text: str) -> str:
    return re.sub("[\u2010-\u2015\u2212]", "-", " ".join(text.casefold().split()))


def colon_minutes(found: re.Match[str]) -> float:
    """Add up a match of `SPREADSHEET_DAYS` and `COLON_TIME`."""
    hours = 24 * int(found["days"] or found["serial"] or 0) + int(found["hours"])
    return 60 * hours + int(found["minutes"]) + round(float(found["seconds"] or 0)) / 60


@lru_cache(1000)
def minutes_in(cell: str) -> float | None:
    """Read a duration that is more than a bare number."""
    if len(text := normalised(cell)) > LONGEST_CELL:
        return None
    if found := re.fullmatch(rf"{SPREADSHEET_DAYS}?{COLON_TIME}(?: ?h)?", text, re.ASCII):
        return colon_minutes(found)
    if found := re.fullmatch(r"(\d{1,3}) ?h ?([0-5]\d)", text, re.ASCII):
        return 60.0 * int(found[1]) + int(found[2])
    part, text = rf"({_NUMBER}) ?([a-z']+)\.? ?", text.removeprefix("pt")
    parts = re.findall(part, text, re.ASCII) if re.fullmatch(f"(?:{part})+", text, re.ASCII) else []
    if parts and all(unit in MINUTES for _, unit in parts):
        return round(sum(float(n.replace(",", ".")) * MINUTES[unit] for n, unit in parts), 9)
    return None


def split_unit(cell: str) -> tuple[str, str]:
    """Give a quantity's number, and its unit if it has one."""
    found = re.fullmatch(r"([\d.,]+) ?([a-z][a-z/]*3?)", normalised(cell)[:100], re.ASCII)
    return (found[1], found[2]) if found and found[2] != "e3" else (cell, "")
