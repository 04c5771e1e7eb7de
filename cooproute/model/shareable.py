"""Tables too large to hold twice: they are built in a file that other processes can map."""

import mmap
import os
import sys
import weakref
from contextlib import suppress

import numpy as np

from cooproute.model.arrays import Floats

HEADER = 64  # bytes left free before the table
MIN_BYTES = 2**24  # a smaller table is cheap to copy


class TableFile(mmap.mmap):
    descriptor: int
    is_taken = False  # by someone who has written around the table


def anonymous_file() -> int:
    """Give a descriptor, or raise AttributeError or OSError where the system has none."""
    if sys.platform != "linux":
        raise OSError("only Linux has anonymous files")
    return os.memfd_create("cooproute")


def empty_table(rows: int, columns: int) -> Floats:
    if (size := 8 * rows * columns) >= MIN_BYTES:
        with suppress(AttributeError, OSError), open(anonymous_file(), "wb") as file:
            file.truncate(HEADER + size)
            memory = TableFile(file.fileno(), HEADER + size)
            memory.descriptor = os.dup(file.fileno())
            weakref.finalize(memory, os.close, memory.descriptor)
            return np.ndarray((rows, columns), buffer=memory, offset=HEADER)
    return np.empty((rows, columns))


def take_file(data: memoryview) -> int | None:
    """Give the file of a whole such table, once. The table's bytes follow the header."""
    memory = getattr(data.obj, "base", None)
    if not isinstance(memory, TableFile) or memory.is_taken or data.nbytes != len(memory) - HEADER:
        return None
    memory.is_taken = True
    return memory.descriptor
