"""Ends a step of `srun --mpi=pmi2` without MPI_Abort.

srun's exit status is the highest of its tasks', and an abort kills them all, which gives 137. So a
signal tells the other ranks to exit with status 0, whatever they are doing.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from cooproute.parallel.transport.launcher import Launcher, step_name

MAX_WAIT = 5  # seconds for scancel, and for the ranks to leave before they are killed


def is_pmi2_step(launcher: Launcher) -> bool:
    has_pmi = launcher.name == "srun" and "PMI_FD" in os.environ
    return bool(has_pmi and step_name() and shutil.which("scancel"))


def exit_on_signal(*, leads: bool) -> None:
    """Make this rank exit on SIGURG, unless it `leads`. Call this before any thread starts.

    SIGURG is ignored by default, so other programs in the step are not affected.
    """
    if sys.platform == "win32":
        return
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGURG])

    def wait() -> None:
        signal.sigwait([signal.SIGURG])
        os._exit(0)

    if not leads:
        threading.Thread(target=wait, daemon=True).start()


def signal_others_to_exit() -> bool:
    """Signal the other ranks to exit, even suspended ones, and say whether scancel succeeded."""
    step = str(step_name())
    with suppress(OSError, subprocess.SubprocessError):
        for name in ("URG", "CONT"):
            subprocess.run(["scancel", f"--signal={name}", step], check=True, timeout=MAX_WAIT)
        subprocess.Popen(
            ["sh", "-c", f'sleep {MAX_WAIT}; exec scancel --signal=KILL "$0"', step],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        time.sleep(1)  # --kill-on-bad-exit would kill those that are still here
        return True
    return False
