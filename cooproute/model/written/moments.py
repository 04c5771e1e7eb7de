"""The syntax of times of day and of time windows. `timeline.py` settles what they mean."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from cooproute.model.written.units import (
    COLON_TIME,
    LONGEST_CELL,
    SPREADSHEET_DAYS,
    colon_minutes,
    normalised,
)


class Moment(NamedTuple):
    text: str
    # A `number` may be hours, minutes or a part of a day. The other forms are in minutes.
    form: Literal["number", "clock", "minutes"]
    value: float
    half: str = ""  # "a" or "p" if it is on the 12-hour clock, which `value` has allowed for
    date: str = ""
    offset: int | None = None  # of its time zone, in minutes


Span: TypeAlias = tuple[Moment | None, Moment | None]

_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[./]\d\d?[./](?:\d\d){1,2}|\d\d?-\d\d?-\d{4}"
_MOMENT = (
    rf"(?:{SPREADSHEET_DAYS}|(?P<date>{_DATE})(?:t|,? ))?"
    rf"(?:(?:12(?::00)? ?)?(?P<word>noon|midday|midnight)|{COLON_TIME}"
    r"|(?P<whole>\d\d?) ?h ?(?P<part>[0-5]\d)(?![\d:.]| ?h)"
    r"|(?P<number>\d+(?:\.\d+)?(?:e[-+]?\d+)?|\.\d+|inf(?:inity)?))(?![\d:])"
    r"(?: ?(?:(?P<half>[ap])\.? ?m\b\.?|(?P<mark>hrs|h|uhr|o'clock)\b|(?P<unit>min(?:utes)?)\b))?"
)
# In a window, a minus starts an offset only after seconds, since it may also start the end.
_OFFSET = r"(?(date) ?(?P<offset>z|utc|(?:\+|{}-)\d\d:?\d\d(?![:\d]))?)"
_ALONE = _MOMENT + _OFFSET.format("")
_IN_WINDOW = _MOMENT + _OFFSET.format(r"(?:(?<=:\d\d:\d\d)|(?<=\.\d{3}))")
# A cell is reduced to these signs, with T for each moment.
_SIGNS = {
    "-": r"-+",
    "~": r"to\b|until\b|till\b|bis\b|\.\.+|~",
    ">": r"from\b|after\b|>=?",
    "<": r"before\b|by\b|<=?",
    ";": r"[;,|&/]|and\b|or\b",
}
_SPAN = r">?T[-~]T|>T|T-(?=;|$)|[<~]T"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NO_TIME = ("-", "any", "anytime", "any time", "all day", "always", "none", "n/a", "#n/a", "nan")


def is_blank(cell: str) -> bool:
    return not cell or normalised(cell) in _NO_TIME


@lru_cache(10_000)
def moment_in(cell: str) -> Moment | None:
    text = _with_points(_with_numbered_months(normalised(cell)[:LONGEST_CELL]))
    found = re.fullmatch(_ALONE, text, re.ASCII)
    return _moment(found) if found else None


@lru_cache(10_000)
def spans_in(cell: str) -> tuple[Span, ...] | None:
    """Read one or more windows. A comma is a decimal mark only if it cannot be a separator."""
    if len(text := normalised(cell)) > LONGEST_CELL:
        return None
    text = re.sub(r"between (.{1,40}?) and ", r"\1 to ", _with_numbered_months(text))
    # Programs write a window as a pair, and a GIS layer's lists come joined by semicolons.
    text = re.sub(r"""[\[(]['"]?([^][(),'"]+)['"]?, ?['"]?([^][(),'"]+)['"]?[])]""", r"\1-\2", text)
    if re.fullmatch(r"[\d.]+;[\d.]+(;[\d.]+;[\d.]+)*", text):
        text = re.sub(r"([\d.]+);([\d.]+)", r"\1-\2", text)
    text = re.sub(r"""[][()"]""", " ", text)
    return _spans(text) or _spans(_with_points(text))


def _with_numbered_months(text: str) -> str:
    """Rewrite dates such as 2 Mar 2026 and March 2, 2026."""

    def iso(found: re.Match[str]) -> str:
        return f"{found['year']}-{_MONTHS.index(found['month']) + 1}-{found['day']}"

    day, month = r"\b(?P<day>\d\d?)", rf"\b(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
    for start in (rf"{day}\.?[ -]{month}", rf"{month} {day},?"):
        text = re.sub(rf"{start}[ -](?P<year>\d{{4}})", iso, text, flags=re.ASCII)
    return text


def _with_points(text: str) -> str:
    """Turn decimal commas into points, but not one that may mark thousands."""
    return re.sub(r"(?<=\b0),(?=\d)|(?<=\d),(?=\d)(?!\d{3}\b)", ".", text)


def _spans(text: str) -> tuple[Span, ...] | None:
    pattern, shape, moments, at = re.compile(_IN_WINDOW, re.ASCII), "", list[Moment](), 0
    while at < len(text):
        if text[at] == " ":
            at += 1
        elif (found := pattern.match(text, at)) and (moment := _moment(found)):
            shape, at = shape + "T", found.end()
            moments.append(moment)
        elif text[at] == "/" and shape.endswith("T") and moments[-1].date and shape[-2:] != "-T":
            shape, at = shape + "-", at + 1  # as ISO 8601 writes an interval
        else:
            matches = ((sign, re.compile(own).match(text, at)) for sign, own in _SIGNS.items())
            if not (first := next(((sign, m.end()) for sign, m in matches if m), None)):
                return None
            shape, at = shape + first[0], first[1]
    if not re.fullmatch(f"(?:(?:{_SPAN});*)+", shape):
        return None
    times = iter(moments)
    return tuple(
        (None if own[0] in "<~" else next(times), None if own in (">T", "T-") else next(times))
        for own in re.findall(_SPAN, shape)
    )


def _moment(found: re.Match[str]) -> Moment | None:
    text, date, half = found[0].strip(), found["date"] or "", found["half"] or ""
    if number := found["number"]:
        if not (date or half or found["mark"]):
            return Moment(number, "minutes" if found["unit"] else "number", float(number))
        if not (parts := re.fullmatch(r"(\d\d?)(?:\.?([0-5]\d))?", number)):
            return None
        value = 60.0 * int(parts[1]) + int(parts[2] or 0)
    elif found["word"]:
        value = 0.0 if found["word"] == "midnight" else 720.0
    elif found["whole"]:
        value = 60.0 * int(found["whole"]) + int(found["part"])
    else:
        value = colon_minutes(found)
    if found["unit"] or (half and value >= 780 and (half == "a" or value >= 1440)):
        return None
    if half:
        value = value % 720 + 720 * (half == "p")
    return Moment(text, "clock", value, half, date, _offset(found["offset"]))


def _offset(text: str | None) -> int | None:
    if text is None or text[0] not in "+-":
        return None if text is None else 0
    return (60 * int(text[1:3]) + int(text[-2:])) * (-1 if text[0] == "-" else 1)
