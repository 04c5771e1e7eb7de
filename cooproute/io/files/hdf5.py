"""HDF5 files whose user block holds a checksum of the rest.

The HDF5 library may crash or hang on a damaged file, and handles a full disk badly. So it only
works on bytes in memory, and the checksum is verified first.
"""

import hashlib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from cooproute.io.files.atomic import write_bytes

USER_BLOCK = 512
PREFIX = b"cooproute sha256 "
READ_ERRORS = (OSError, KeyError, ValueError, TypeError, RuntimeError)  # raised for a damaged file


@contextmanager
def writing(path: Path, *, durable: bool = True) -> Iterator[h5py.File]:
    memory = io.BytesIO()
    with h5py.File(memory, "w", userblock_size=USER_BLOCK) as file:
        yield file
    body = memory.getvalue()[USER_BLOCK:]
    write_bytes(path, _checksum_block(body) + body, durable=durable)


def opened(data: bytes) -> tuple[h5py.File, bool]:
    """Open a file's bytes, and say whether they had a checksum. A wrong one raises ValueError."""
    has_checksum = data.startswith(PREFIX)
    if has_checksum and data[:USER_BLOCK] != _checksum_block(data[USER_BLOCK:]):
        raise ValueError("its checksum does not match")
    return h5py.File(io.BytesIO(data), "r"), has_checksum


def _checksum_block(body: bytes) -> bytes:
    return (PREFIX + hashlib.sha256(body).hexdigest().encode() + b"\n").ljust(USER_BLOCK, b"\0")
