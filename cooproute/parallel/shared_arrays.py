"""Serializes an object so that each host holds its large arrays only once.

The arrays are pickled out of band into one buffer. One process on a host puts that buffer in an
anonymous file, which the others map through `/proc`. The file has no name on disk, so it cannot be
left behind. Where this is not possible, each rank gets a copy.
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

MIN_SHARED_BYTES = 2**18  # smaller arrays stay in the pickle
ALIGNMENT = HEADER  # also the size of the token


@dataclass
class Payload:
    """A serialized object. Its large arrays are either at `address` or copied into `arrays`."""

    pickled: bytes  # the object without its large arrays
    spans: list[tuple[int, int]]  # where each array starts and ends in the buffer
    token: bytes  # random bytes at the start of the buffer, which identify it
    address: str | None = None
    arrays: bytes | None = None


class SharedBuffer:
    """Holds the large arrays. Other processes can map them if there is an `address`.

    `pieces` are the contents with their offsets. `existing` is the descriptor of a file that
    already holds the second piece, so that only the others need to be written.
    """

    def __init__(
        self,
        pieces: Sequence[tuple[int, bytes | memoryview]],
        size: int,
        existing: int | None = None,
    ) -> None:
        self.address: str | None = None
        self._descriptor: int | None = None
        with suppress(AttributeError, OSError):
            self._descriptor = descriptor = (
                anonymous_file() if existing is None else os.dup(existing)
            )
            with open(descriptor, "wb", closefd=False) as file:
                for start, piece in pieces if existing is None else [pieces[0], *pieces[2:]]:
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


def serialize(value: object) -> tuple[Payload, SharedBuffer | None]:
    """Give the payload, and the buffer of its large arrays if it has any."""
    arrays: list[pickle.PickleBuffer] = []

    def stays_in_band(buffer: pickle.PickleBuffer) -> bool:
        if not (small := buffer.raw().nbytes < MIN_SHARED_BYTES):
            arrays.append(buffer)
        return small

    pickled = pickle.dumps(value, protocol=5, buffer_callback=stays_in_band)
    token = secrets.token_bytes(ALIGNMENT)
    if not arrays:
        return Payload(pickled, [], token), None
    # The largest array goes first, since it may already be at that offset of a shareable file.
    order = sorted(range(len(arrays)), key=lambda index: -arrays[index].raw().nbytes)
    pieces: list[tuple[int, bytes | memoryview]] = [(0, token)]
    spans, end = [(0, 0)] * len(arrays), ALIGNMENT
    for index in order:
        start, piece = end + -end % ALIGNMENT, arrays[index].raw()
        pieces.append((start, piece))
        spans[index] = start, (end := start + len(piece))
    existing = take_file(memoryview(arrays[order[0]]))
    return Payload(pickled, spans, token), SharedBuffer(pieces, end, existing)


def for_sending(payload: Payload, shared: SharedBuffer, address: str | None) -> Payload:
    """Give a payload that points to `address`, or that carries a copy if there is no address."""
    return replace(payload, address=address, arrays=None if address else bytes(shared.memory))


def deserialize(payload: Payload) -> tuple[Any, SharedBuffer | None]:
    """Give the object, and a new buffer if the payload carried a copy of the arrays.

    OSError means that the payload's address cannot be used.
    """
    memory: mmap.mmap | bytearray = bytearray()
    shared = None
    if payload.arrays is not None:
        shared, payload.arrays = SharedBuffer([(0, payload.arrays)], len(payload.arrays)), None
        memory = shared.memory
    elif payload.address is not None:
        # In another container the same address may name any file, so check before opening it.
        if not os.readlink(payload.address).startswith("/memfd:cooproute"):
            raise OSError(f"{payload.address} is something else")
        with open(payload.address, "rb") as file:
            if file.read(ALIGNMENT) != payload.token:
                raise OSError(f"{payload.address} belongs to another run")
            # A copy-on-write mapping shares its pages, and Numba still sees writable arrays.
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    buffers = [memoryview(memory)[start:end] for start, end in payload.spans]
    return pickle.loads(payload.pickled, buffers=buffers), shared
