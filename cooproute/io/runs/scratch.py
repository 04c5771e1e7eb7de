"""The folder in which a set-covering rank receives its route files."""

import os
import shutil
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cooproute.io.files.janitor import removed_if_killed
from cooproute.io.files.locks import try_lock

MIN_AGE = 60.0  # seconds; a younger folder may be in use but not yet locked


@contextmanager
def scratch_folder(parent: Path | None) -> Iterator[Path]:
    """Make a private folder, by default in the host's temporary one, and remove it afterwards."""
    parent = parent or Path(tempfile.gettempdir())
    prefix = f"cooproute-routes@{socket.gethostname()}@"
    parent.mkdir(parents=True, exist_ok=True)
    for old in parent.glob(f"{prefix}*"):
        _remove_if_abandoned(old)
    folder = Path(tempfile.mkdtemp(prefix=prefix, dir=parent)).absolute()
    with removed_if_killed(folder), _locked(folder):
        try:
            yield folder
        finally:
            remove_folder(folder)


def remove_folder(folder: Path) -> None:
    for _ in range(5):  # a writer may be adding its last file
        shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            return


def _remove_if_abandoned(folder: Path) -> None:
    """Remove an earlier run's folder, which stays if a batch system kills the janitor too."""
    with suppress(OSError), _locked(folder) as free:
        if free and not folder.is_symlink() and time.time() - folder.stat().st_mtime > MIN_AGE:
            remove_folder(folder)


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    with ExitStack() as stack:
        free = None
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            free = try_lock(descriptor)
        yield bool(free)
