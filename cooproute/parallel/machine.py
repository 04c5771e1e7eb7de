"""The cores and memory of this process, and its tie to its parent."""

import ctypes
import math
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

# The ranks already fill the cores, so threads inside libraries would only compete with them.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_PR_SET_PDEATHSIG = 1


def allowed_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return set(os.sched_getaffinity(0))
    return set(range(os.cpu_count() or 1))


def usable_cores(
    cores: set[int] | None = None,
    cgroups: Path = Path("/sys/fs/cgroup"),
    membership: Path = Path("/proc/self/cgroup"),
) -> int:
    """Count the cores, capped by the CPU quota of this process's cgroup and its ancestors."""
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
    """Give this process's peak resident memory in bytes, or 0 where that is not known."""
    if sys.platform == "win32":
        return 0
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when its parent ends, even if it is stopped or in a library."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
