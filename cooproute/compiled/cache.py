"""Where compiled kernels are kept. Importing this does not import Numba."""

import functools
import getpass
import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

from cooproute.model.errors import InputError

SOURCES = ("compiled", "heuristics", "exact/kernels")


def _bounds_checked() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


@functools.cache
def kernel_folder() -> Path:
    """Give a writable folder named after everything that the machine code depends on.

    Numba's own cache misses changes in functions that a kernel imports from another file.
    """
    digest = hashlib.sha256()
    top = Path(__file__).parent.parent
    for source in sorted(path for part in SOURCES for path in (top / part).rglob("*.py")):
        digest.update(f"{source}{source.stat().st_mtime_ns}".encode() + source.read_bytes())
    digest.update(f"{sys.version}{version('numba')}{_processor()}{_bounds_checked()}".encode())
    roots = _roots()
    for root in roots:
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code that will be run, so it must not be another user's.
            if hasattr(os, "geteuid") and root.stat().st_uid != os.geteuid():
                continue
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    raise InputError(
        f"cannot keep compiled code in {' or '.join(map(str, roots))}; "
        "set COOPROUTE_CACHE to a folder that you own and can write to"
    )


def is_compiled(variant: str) -> bool:
    return (kernel_folder() / f"{variant}.complete").exists()


def mark_compiled(variant: str) -> None:
    (kernel_folder() / f"{variant}.complete").touch()


@contextmanager
def compiling() -> Iterator[None]:
    """Make runs that start together take turns, where the file system has locks."""
    with (kernel_folder() / "lock").open("w") as lock:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _roots() -> list[Path]:
    if chosen := os.environ.get("COOPROUTE_CACHE"):
        return [Path(chosen)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.geteuid() if hasattr(os, "geteuid") else getpass.getuser()
    return [Path(home) / "cooproute", Path(tempfile.gettempdir()) / f"cooproute-cache-{user}"]


def _processor() -> str:
    try:
        with open("/proc/cpuinfo") as lines:
            features = next((x for x in lines if x.startswith(("flags", "Features"))), "")
    except OSError:
        features = ""
    return platform.machine() + features
