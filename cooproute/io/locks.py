"""Locks that the system releases when their process ends, however it does."""

import errno
from contextlib import suppress


def try_lock(descriptor: int) -> bool | None:
    """Take an exclusive lock and say whether it was free, or give None if there are no locks."""
    with suppress(ImportError):
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
        return True
    return None
