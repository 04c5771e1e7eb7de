"""Ships an object so that its large arrays are held once on each host.

The arrays are its *bulk*. One process on a host puts that in an anonymous file, which the others
map through `/proc`. Nothing has a name on disk, so nothing can be left behind. Where that cannot be
done, each rank gets a copy.
"""

import mmap
import os
import pickle
import secrets
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from cooproute.model.shareable import HEADER, anonymous_file, take_file

LARGE = 2**18  # bytes of an array
ALIGNMENT = HEADER  # and the size of the token


@dataclass
class Parcel:
    head: bytes  # a pickle without the bulk
    spans: list[tuple[int, int]]  # where each array lies in the bulk
    token: bytes  # with which the bulk begins
    address: str | None = None
    bulk: bytes | None = None


class Shelf:
    """Holds a bulk, where others can reach it if there is an `address`.

    With `begun`, it completes that file, which holds the second piece already.
    """

    def __init__(
        self, pieces: Sequence[tuple[int, bytes | memoryview]], size: int, begun: int | None = None
    ) -> None:
        self.address: str | None = None
        self._descriptor: int | None = None
        with suppress(AttributeError, OSError):
            self._descriptor = descriptor = anonymous_file() if begun is None else os.dup(begun)
            with open(descriptor, "wb", closefd=False) as file:
                for start, piece in pieces if begun is None else [pieces[0], *pieces[2:]]:
                    file.seek(start)
                    file.write(piece)
            self.memory: mmap.mmap | bytearray = mmap.mmap(descriptor, 0, access=mmap.ACCESS_COPY)
            self.address = f"/proc/{os.getpid()}/fd/{descriptor}"
            return
        self.memory = bytearray(size)
        for start, piece in pieces:
            self.memory[start : start + len(piece)] = piece

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


def pack(value: object) -> tuple[Parcel, Shelf | None]:
    arrays: list[pickle.PickleBuffer] = []

    def stays_in_head(buffer: pickle.PickleBuffer) -> bool:
        if not (small := buffer.raw().nbytes < LARGE):
            arrays.append(buffer)
        return small

    head = pickle.dumps(value, protocol=5, buffer_callback=stays_in_head)
    token = secrets.token_bytes(ALIGNMENT)
    if not arrays:
        return Parcel(head, [], token), None
    # The largest comes first, where it may lie already.
    order = sorted(range(len(arrays)), key=lambda index: -arrays[index].raw().nbytes)
    pieces: list[tuple[int, bytes | memoryview]] = [(0, token)]
    spans, end = [(0, 0)] * len(arrays), ALIGNMENT
    for index in order:
        start, piece = end + -end % ALIGNMENT, arrays[index].raw()
        pieces.append((start, piece))
        spans[index] = start, (end := start + len(piece))
    return Parcel(head, spans, token), Shelf(pieces, end, take_file(memoryview(arrays[order[0]])))


def addressed(parcel: Parcel, shelf: Shelf, address: str | None) -> Parcel:
    """Give a parcel that points to its bulk, or without an address, one that carries it."""
    return replace(parcel, address=address, bulk=None if address else bytes(shelf.memory))


def unpack(parcel: Parcel) -> tuple[Any, Shelf | None]:
    """Give the object, and a shelf if the bulk came along. OSError means a bad address."""
    memory: mmap.mmap | bytearray = bytearray()
    shelf = None
    if parcel.bulk is not None:
        shelf, parcel.bulk = Shelf([(0, parcel.bulk)], len(parcel.bulk)), None
        memory = shelf.memory
    elif parcel.address is not None:
        # In another container the same address may name anything, so it is looked at first.
        if not os.readlink(parcel.address).startswith("/memfd:cooproute"):
            raise OSError(f"{parcel.address} is something else")
        with open(parcel.address, "rb") as file:
            if file.read(ALIGNMENT) != parcel.token:
                raise OSError(f"{parcel.address} belongs to another run")
            # A private mapping is shared until it is written, and Numba takes it as writable.
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    buffers = [memoryview(memory)[start:end] for start, end in parcel.spans]
    return pickle.loads(parcel.head, buffers=buffers), shelf
