"""Removes a process's temporary files even if it is killed."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# The janitor process waits for its input to close, which happens however its parent ends, and then
# removes the paths. If it receives any input, it exits without removing them.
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

# The janitor is detached, since launchers kill whole process groups, and Windows kills all the
# processes of a console that closes.
_DETACHED: dict[str, Any]
if sys.platform == "win32":
    _DETACHED = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
else:
    _DETACHED = {"start_new_session": True}


@contextmanager
def removed_if_killed(*paths: Path) -> Iterator[None]:
    """Remove the paths if this process is killed within the block. A normal exit keeps them."""
    janitor = subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _PROGRAM, *(str(path.absolute()) for path in paths)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **_DETACHED,
    )
    try:
        yield
    finally:
        # On Windows a kill may reach only the virtual environment's launcher, not Python itself.
        if sys.platform != "win32":
            janitor.kill()
        janitor.communicate(b"x")
