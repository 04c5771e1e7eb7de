"""Positions that users type."""

import logging
from pathlib import Path

import numpy as np

from cooproute.io.files.text import is_number
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography, Point
from cooproute.model.numbers import LARGEST

NEAR = 200_000  # metres


def numbers_in(text: str, count: int) -> list[float] | None:
    words = text.strip("()[] ").replace(",", " ").replace(";", " ").split()
    numbers = [float(word) for word in words if is_number(word)]
    fits = len(numbers) == len(words) == count and max(map(abs, numbers)) <= LARGEST
    return numbers if fits else None


def position_near(text: str, geography: Geography, path: Path) -> Point | None:
    """Read `x,y` or `lon,lat`. Web maps give `lat,lon`, which is taken if only that fits."""
    if (numbers := numbers_in(text, 2)) is None:
        return None
    a, b = numbers
    if not geography.on_globe:
        return a, b
    known = geography.plane([*geography.points.values()])
    given, swapped = (np.hypot(*(known - geography.plane(p)).T).min() for p in ((a, b), (b, a)))
    if min(given, swapped) > NEAR:
        raise InputError(
            f"{path}: the position {text} is {given / 1000:.0f} km from everything in the file; "
            "give its longitude and latitude"
        )
    if swapped < given / 10 or given > NEAR:
        logging.getLogger("cooproute").warning("%s is read as latitude, longitude", text)
        return b, a
    return a, b
