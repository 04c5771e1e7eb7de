"""Holds back the notes of a reading that is only tried, or that has been told of already."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

_log = logging.getLogger("cooproute")


@contextmanager
def held_notes() -> Iterator[list[logging.LogRecord]]:
    said: list[logging.LogRecord] = []

    def keep(line: logging.LogRecord) -> bool:
        said.append(line)
        return False

    _log.addFilter(keep)
    try:
        yield said
    finally:
        _log.removeFilter(keep)
