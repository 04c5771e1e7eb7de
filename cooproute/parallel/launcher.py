"""How this process was launched, as its environment tells."""

import os

# SLURM_NTASKS is not here: it describes the allocation, not this launch.
_LAUNCH_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_LAUNCH_RANKS = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "MV2_COMM_WORLD_RANK", "SLURM_PROCID")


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
