"""HDF5 files that prove they are whole: the user block holds a checksum of the rest.

The library may crash or hang on a damaged file, and handles a full disk badly, so it only ever
works in memory.
"""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from cooproute.io.files.atomic import write_bytes

USER_BLOCK = 512
MARK = b"cooproute sha256 "
DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError)  # what reading one may raise


@contextmanager
def writing(path: Path, *, durable: bool = True) -> Iterator[h5py.File]:
    memory = io.BytesIO()
    with h5py.File(memory, "w", userblock_size=USER_BLOCK) as file:
        yield file
    body = memory.getvalue()[USER_BLOCK:]
    write_bytes(path, _seal(body) + body, durable=durable)


def opened(data: bytes) -> tuple[h5py.File, bool]:
    """Open a file's content, and say whether it had a seal. A broken seal raises ValueError."""
    sealed = data.startswith(MARK)
    if sealed and data[:USER_BLOCK] != _seal(data[USER_BLOCK:]):
        raise ValueError("its checksum does not match")
    return h5py.File(io.BytesIO(data), "r"), sealed


def _seal(body: bytes) -> bytes:
    return (MARK + hashlib.sha256(body).hexdigest().encode() + b"\n").ljust(USER_BLOCK, b"\0")
