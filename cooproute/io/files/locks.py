"""File locks that the system releases however their process ends."""

import errno
import os
import sys

if sys.platform == "win32":
    import msvcrt

    # Others cannot read a byte that is locked, so this one lies beyond the file's text.
    _LOCKED_BYTE = 2**20

    def _lock(descriptor: int) -> None:
        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)
else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(descriptor: int) -> bool | None:
    """Take an exclusive lock and say whether it was free. None means locks are unsupported."""
    try:
        _lock(descriptor)
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
    return True
