"""Checks of single values that users give, with messages that name them."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from numbers import Integral, Real
from typing import Any, TypeVar

from cooproute.model.errors import InputError
from cooproute.model.numbers import LARGEST

T = TypeVar("T")


def rereadable(value: Any) -> Any:
    """Make a list of a generator, which has no length and is empty after one reading."""
    return list(value) if isinstance(value, Iterator) else value


def whole_number(name: str, value: object, least: int, most: int = 2**63 - 1) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        if int(value) > most:
            raise InputError(f"{name} must be at most {most}, not {value}")
        if int(value) >= least:
            return int(value)
    raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")


def number(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and value == value:
        return float(value)
    raise InputError(f"{name} must be a number, not {value!r}")


def positive_number(name: str, value: object) -> float:
    if (checked := number(name, value)) > 0:
        return checked
    raise InputError(f"{name} must be more than 0, not {value!r}")


def limit(name: str, value: object) -> float:
    """Check a limit that need not be given, and is then infinite."""
    return math.inf if value is None else positive_number(name, value)


def amount(name: str, value: object, *, inf: bool = False) -> float:
    """Check a cost or a demand."""
    checked = value if type(value) is float else number(name, value)
    if 0 <= checked <= LARGEST or (inf and checked == math.inf):
        return checked
    raise InputError(f"{name} must lie between 0 and {LARGEST:g}, not {value!r}")


def flag(name: str, value: object) -> bool:
    if value in (True, False):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {value!r}")


def distinct_names(values: Iterable[object], count: int, word: str, things: str) -> tuple[str, ...]:
    """Check that each of `count` things has its own name. `word` is what messages call a name."""
    names = tuple(map(str, values))
    if len(names) != count:
        raise InputError(f"there are {len(names)} {word}s for {count} {things}")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"the {word} {name} is given to {times} {things}")
    return names


def one_of(name: str, value: T, choices: Collection[str]) -> T:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
