"""Removes a process's temporary files even if it is killed."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# It sleeps until its input closes, which the system does when the process ends in any way.
_PROGRAM = """
import os, shutil, signal, sys, time
for name in "SIGINT", "SIGTERM", "SIGUSR1", "SIGHUP":
    hasattr(signal, name) and signal.signal(getattr(signal, name), signal.SIG_IGN)
sys.stdin.buffer.read()
for attempt in range(20):
    left = [path for path in sys.argv[1:] if os.path.lexists(path)]
    for path in left:
        shutil.rmtree(path, True) if os.path.isdir(path) else os.unlink(path)
    time.sleep(0.05 * bool(left and attempt))
"""


@contextmanager
def removed_if_killed(*paths: Path) -> Iterator[None]:
    """Guard paths while this lasts. Leaving it in the ordinary way removes nothing."""
    janitor = subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _PROGRAM, *(str(path.absolute()) for path in paths)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # launchers kill whole process groups
    )
    try:
        yield
    finally:
        janitor.kill()
        janitor.communicate()
