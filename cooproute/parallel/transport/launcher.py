"""Detects the launcher that started this process, before MPI is initialised.

Every descendant inherits a launcher's variables: a shell, a job submitted from it, or another
launcher. So the variables of the nearest launcher must be told from inherited ones.
"""

import os
import re
import stat
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Launcher:
    name: str
    rank: int
    size: int | None  # None under PMIx, PALS and Hydra's port, where only MPI knows it

    @property
    def started_several(self) -> bool:
        """Whether it is certain that this process is not the only one."""
        local = _number({"Hydra": "MPI_LOCALNRANKS", "PALS": "PALS_LOCAL_SIZE"}.get(self.name, ""))
        return self.rank > 0 or (self.size or local or 1) > 1


def find_launcher() -> Launcher | None:
    """Give the launcher that started this process, if one did."""
    env = os.environ
    # SLURM_NTASKS would not do: it describes the allocation, not a launch.
    under_srun = "SLURM_STEP_NUM_TASKS" in env
    # srun's plug-ins set the variables of PMI, PMIx and PALS too, and those stay in its shells.
    own_pmi = not under_srun or "MPI_LOCALNRANKS" in env
    own_pmix = not env.get("PMIX_NAMESPACE", "").startswith("slurm.")
    if own_pmi and _is_socket(_number("PMI_FD")):
        return _stated("PMI", "PMI_RANK", "PMI_SIZE")
    if "OMPI_COMM_WORLD_SIZE" in env:
        return _stated("Open MPI", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE")
    if "MV2_COMM_WORLD_SIZE" in env:
        return _stated("MVAPICH", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE")
    if "PMI_PORT" in env and "PMI_ID" in env:
        return _stated("Hydra", "PMI_ID")
    if "PALS_RANKID" in env and not under_srun:
        return _stated("PALS", "PALS_RANKID")
    if "PMIX_RANK" in env and own_pmix:
        return _stated("PMIx", "PMIX_RANK")
    # If PMI_FD is set but not open, the PMI variables were meant for an ancestor.
    if own_pmi and "PMI_FD" not in env and ("PMI_SIZE" in env or "PMI_RANK" in env):
        return _stated("PMI", "PMI_RANK", "PMI_SIZE")
    if under_srun and _is_task_of_step():
        return _stated("srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS")
    return None


def drop_inherited(launcher: Launcher) -> None:
    """Remove the variables that would make MPICH look for an outer launcher."""
    has_pmi = launcher.name in ("PMI", "srun") and _is_socket(_number("PMI_FD"))
    space, own = os.environ.get("PMIX_NAMESPACE", ""), f"slurm.pmix.{step_name()}"
    # The parts of a heterogeneous job have numbers of their own, but share one namespace.
    other_step = space.startswith("slurm.") and space != own and "SLURM_HET_SIZE" not in os.environ
    inherited: tuple[str, ...] = ()
    if has_pmi or launcher.name == "Hydra" or other_step:
        inherited += ("PMIX_",)
    if "PMI_FD" in os.environ and not has_pmi:
        inherited += ("PMI_FD", "PMI_RANK", "PMI_SIZE")
    for name in [name for name in os.environ if name.startswith(inherited)]:
        del os.environ[name]


def step_name() -> str | None:
    job, step = _number("SLURM_JOB_ID"), _number("SLURM_STEP_ID")
    return None if job is None or step is None else f"{job}.{step}"


def _stated(name: str, rank: str, size: str = "") -> Launcher:
    return Launcher(name, _number(rank) or 0, _number(size))


def _number(name: str) -> int | None:
    value = os.environ.get(name, "")
    return int(value) if value.isdecimal() else None


def _is_socket(descriptor: int | None) -> bool:
    with suppress(OSError, OverflowError):
        return descriptor is not None and stat.S_ISSOCK(os.fstat(descriptor).st_mode)
    return False


def _is_task_of_step() -> bool:
    """Tell srun's tasks from commands in the shell of `srun --pty`, or in a job sent from there."""
    if sys.platform == "win32":
        return True
    if _number("SLURM_PROCID"):
        return True  # the terminal and a batch script both belong to task 0
    task = _number("SLURM_TASK_PID")
    # In /proc/PID/stat the name is followed by the state, parent, group, session and terminal.
    status = _about(task, "stat").rpartition(")")[2].split()
    parent, group, _, terminal = map(int, status[1:5] or "0000")
    # A batch step shows in slurmstepd's title, or in the cgroup where that title is hidden.
    if re.search(r"\.batch\]|/step_batch\b", _about(parent, "cmdline") + _about(task, "cgroup")):
        return False
    if "SLURM_PTY_PORT" not in os.environ or task == os.getpid():
        return True
    if not terminal:
        return bool(status)  # the task belongs to another srun, started from that shell
    # Unlike a shell at its prompt, a wrapper has operands and keeps its children in its group.
    _, *arguments = _about(task, "cmdline").rstrip("\0").split("\0")
    return group == os.getpgrp() and not all(word.startswith("-") for word in arguments)


def _about(process: int | None, name: str) -> str:
    with suppress(OSError):
        return Path(f"/proc/{process}/{name}").read_text(errors="replace")
    return ""
