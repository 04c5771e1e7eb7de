"""What this process may use of the machine, and how it was launched."""

import math
import os
from pathlib import Path

# Ranks fill the cores, so threads inside libraries would only fight them.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# SLURM_NTASKS is not here: it describes the allocation, not this launch.
_LAUNCH_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_LAUNCH_RANKS = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "MV2_COMM_WORLD_RANK", "SLURM_PROCID")


def allowed_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def usable_cores(cores: set[int] | None = None, cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """Count cores, but no more than a container's quota pays for."""
    count = len(allowed_cores() if cores is None else cores)
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = (int(n) for name in files for n in (cgroup / name).read_text().split())
        except (OSError, ValueError):
            continue
        if quota > 0:
            return min(count, math.ceil(quota / period))
    return count


def launched_ranks() -> int | None:
    """Give the number of processes that an MPI launcher or srun says it started, if one did."""
    for name in _LAUNCH_SIZES:
        if os.environ.get(name, "").isdigit():
            return int(os.environ[name])
    return None


def launched_rank() -> int:
    """Give this process's rank as its launcher states it, which is known before MPI is loaded."""
    if (launched_ranks() or 1) == 1:
        return 0
    return next((int(os.environ[name]) for name in _LAUNCH_RANKS if name in os.environ), 0)
