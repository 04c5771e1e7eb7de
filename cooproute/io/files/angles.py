"""Reads longitudes and latitudes, also in degrees and minutes."""

import re

MAX_LENGTH = 200  # characters
UNSIGNED = r"\d+(?:[.,]\d+)?"
_DEGREES, _MINUTES, _SECONDS = (
    "[\xb0\xbad:]",
    "['\u2032\u2019\xb4m:]",
    "(?:[\"\u2033\u201d]|['\u2032\u2019]{2})",
)
_ANGLE = re.compile(
    rf"([NSEWO]?) ?([-+\u2212]?)({UNSIGNED})(?: ?{_DEGREES} ?| |(?![\d.,]))"
    rf"(?:({UNSIGNED})(?: ?{_MINUTES} ?| |(?![\d.,]))(?:({UNSIGNED}) ?{_SECONDS}?)?)? ?([NSEWO]?)"
)
DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


def degrees_in(cell: str, axis: str) -> float | None:
    """Read an angle such as 48°24'29.2"N, N 48 24.487 or 15,62. `axis` is lon or lat."""
    if cell.replace(".", "", 1).isdecimal() or DECIMAL.fullmatch(cell):
        return float(cell.replace(",", "."))
    if len(cell) > MAX_LENGTH or not (found := _ANGLE.fullmatch(" ".join(cell.split()))):
        return None
    letters, numbers = found[1] + found[6], [n.replace(",", ".") for n in found.group(3, 4, 5) if n]
    # O is east in German and Dutch, and west in French and Spanish.
    if letters not in ("", *("NS" if axis == "lat" else "EW")) or (letters and found[2]):
        return None
    if any("." in n for n in numbers[:-1]) or any(float(n) > 60 for n in numbers[1:]):
        return None
    size = sum(float(number) / 60**place for place, number in enumerate(numbers))
    return -size if letters in ("S", "W") or found[2] not in ("", "+") else size
