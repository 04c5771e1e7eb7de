"""Removes a process's temporary files even if it is killed."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# It sleeps until its input closes, which the system does when the process ends in any way.
# Any input dismisses it.
_PROGRAM = """
import os, shutil, signal, sys, time
for name in "SIGINT", "SIGTERM", "SIGUSR1", "SIGHUP":
    hasattr(signal, name) and signal.signal(getattr(signal, name), signal.SIG_IGN)
if sys.stdin.buffer.read(1):
    sys.exit()
for attempt in range(20):
    left = [path for path in sys.argv[1:] if os.path.lexists(path)]
    for path in left:
        try:
            shutil.rmtree(path, True) if os.path.isdir(path) else os.unlink(path)
        except OSError:
            pass
    time.sleep(0.05 * bool(left and attempt))
"""

# Launchers kill whole process groups, and Windows all that share a console when it closes.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
else:
    _APART = {"start_new_session": True}


@contextmanager
def removed_if_killed(*paths: Path) -> Iterator[None]:
    """Guard paths while this lasts. Leaving it in the ordinary way removes nothing."""
    janitor = subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _PROGRAM, *(str(path.absolute()) for path in paths)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **_APART,
    )
    try:
        yield
    finally:
        # On Windows a kill reaches only the starter of a virtual environment's Python at first.
        if sys.platform != "win32":
            janitor.kill()
        janitor.communicate(b"x")
