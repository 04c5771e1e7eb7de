"""What this process may use of the machine."""

import ctypes
import math
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

# Ranks fill the cores, so threads inside libraries would only fight them.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_SET_PARENT_DEATH_SIGNAL = 1


def allowed_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return set(os.sched_getaffinity(0))
    return set(range(os.cpu_count() or 1))


def usable_cores(
    cores: set[int] | None = None,
    cgroups: Path = Path("/sys/fs/cgroup"),
    membership: Path = Path("/proc/self/cgroup"),
) -> int:
    """Count cores, but no more than the quota of this process's cgroup, or of any above it."""
    count, own = len(allowed_cores() if cores is None else cores), {Path()}
    with suppress(OSError):
        lines = os.fsdecode(membership.read_bytes()).splitlines()
        own |= {Path(line.split(":", 2)[2].lstrip("/")) for line in lines}
    for group in {above for path in own for above in (path, *path.parents)}:
        version_1 = [cgroups / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for files in ([cgroups / group / "cpu.max"], version_1):
            with suppress(OSError, ValueError):
                quota, period = (int(word) for file in files for word in file.read_bytes().split())
                count = min(count, math.ceil(quota / period)) if quota > 0 else count
    return count


def peak_memory() -> int:
    """Give the most bytes that this process has had resident, or 0 where that is not known."""
    if sys.platform == "win32":
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when its parent ends, even if it is stopped or in a library."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
