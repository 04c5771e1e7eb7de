"""Tables that are too large to copy, built in an anonymous file that other processes can map."""

import mmap
import os
import sys
import weakref
from contextlib import suppress

import numpy as np

from cooproute.model.arrays import Floats

HEADER = 64  # bytes left before the table for the token of `parallel.shared_arrays`
MIN_BYTES = 2**24  # a smaller table is cheap to copy


class TableFile(mmap.mmap):
    descriptor: int
    is_taken = False  # set once `take_file` has handed the file out


def anonymous_file() -> int:
    """Give the descriptor of a new file in memory, or raise AttributeError or OSError."""
    if sys.platform != "linux":
        raise OSError("only Linux has anonymous files")
    return os.memfd_create("cooproute")


def empty_table(rows: int, columns: int) -> Floats:
    """Like `np.empty`, but a large table is backed by an anonymous file where that is possible."""
    if (size := 8 * rows * columns) >= MIN_BYTES:
        with suppress(AttributeError, OSError), open(anonymous_file(), "wb") as file:
            file.truncate(HEADER + size)
            memory = TableFile(file.fileno(), HEADER + size)
            memory.descriptor = os.dup(file.fileno())
            weakref.finalize(memory, os.close, memory.descriptor)
            return np.ndarray((rows, columns), buffer=memory, offset=HEADER)
    return np.empty((rows, columns))


def take_file(data: memoryview) -> int | None:
    """Give the descriptor of the file behind `data`, if that is a whole table from `empty_table`.

    A file is handed out only once, because the receiver writes before and after the table.
    """
    memory = getattr(data.obj, "base", None)
    if not isinstance(memory, TableFile) or memory.is_taken or data.nbytes != len(memory) - HEADER:
        return None
    memory.is_taken = True
    return memory.descriptor
