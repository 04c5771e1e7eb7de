"""What holds for all the files of one problem while they are read."""

import gc
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from cooproute.model.errors import InputError

# The logging level of what tells how input was read, without any doubt. --quiet still shows it.
SUMMARY = logging.INFO + 5


@dataclass
class Reading:
    columns: list[tuple[str, str]] = field(default_factory=list)  # names, with their headers
    layers: dict[str, bool] = field(default_factory=dict)  # those asked for, and if they were found
    # Whether to read as the releases before reading 3 did, to check a run that one of them stored.
    is_earlier: bool = False
    tables: list[Any] = field(default_factory=list)  # each `Table` so far, with its `Schema`


_CURRENT = ContextVar[Reading]("reading")


def reading_for(options: Mapping[str, Any], *, earlier: bool) -> Reading:
    columns = pairs_in(options.get("columns"), "--columns", "pairs such as demand=Kilos")
    layers = filter(None, (name.strip().casefold() for name in options.get("layer", "").split(",")))
    return Reading(columns, dict.fromkeys(layers, False), earlier)


def current_reading() -> Reading:
    return _CURRENT.get(None) or Reading()


def is_earlier_reading() -> bool:
    return current_reading().is_earlier


@contextmanager
def reading_as(reading: Reading) -> Iterator[None]:
    token, collects = _CURRENT.set(reading), gc.isenabled()
    gc.disable()  # a reader keeps what it makes, so the collector would only scan it repeatedly
    try:
        yield
    finally:
        _CURRENT.reset(token)
        if collects:
            gc.enable()


def pairs_in(text: str | None, flag: str, form: str) -> list[tuple[str, str]]:
    """Read a list such as `a=b,c=d`, in which a value may have commas of its own."""
    pairs = []
    for item in re.split(r",(?=[^,=]*=)", text) if text is not None else ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals):
            raise InputError(f"{flag} takes {form}, not {item!r:.60}")
        pairs.append((name, value))
    return pairs
