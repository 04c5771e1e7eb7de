"""Which launcher is recognised: by its variables, and under the real ones that are at hand."""

import os
import socket
import sys

import pytest

from cooproute.parallel.transport.launcher import Launcher, find_launcher
from cooproute.run.launch import choose_transport
from tests.cluster.launchers import COUNT_RANKS, OPEN_MPI_ENV, mpirun
from tests.support import run

PROBE = sys.executable, "-c", COUNT_RANKS
STEP = "SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0"
SHELL = f"{STEP} SLURM_PTY_PORT=1"
HYDRA = "MPI_LOCALNRANKS=2 PMI_FD={open} PMI_RANK=1 PMI_SIZE=2"
OPEN_MPI = "OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2"


@pytest.fixture
def launch(monkeypatch):
    def set_variables(variables):
        words = variables.format(open=line.fileno(), closed=2**20).split()
        monkeypatch.setattr(os, "environ", dict(word.split("=") for word in words))

    with socket.socket() as line:
        yield set_variables


@pytest.mark.parametrize(
    ("variables", "launcher"),
    [
        ("SLURM_NTASKS=4 SLURM_PROCID=0", None),
        (STEP, ("srun", 0, 4)),
        (SHELL, None),
        (f"{SHELL} SLURM_PROCID=3", ("srun", 3, 4)),
        (f"{SHELL} SLURM_TASK_PID={os.getpid()}", ("srun", 0, 4)),
        (f"{SHELL} PMI_FD={{open}} PMI_RANK=0 PMI_SIZE=4", None),
        (f"{SHELL} PMIX_NAMESPACE=slurm.pmix.1.0 PMIX_RANK=0", None),
        (f"{SHELL} PALS_RANKID=0 PMI_RANK=0 PMI_SIZE=4", None),
        (f"{SHELL} {HYDRA}", ("PMI", 1, 2)),
        (f"{SHELL} PMIX_NAMESPACE=prterun PMIX_RANK=1", ("PMIx", 1, None)),
        (f"{HYDRA} OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1", ("PMI", 1, 2)),
        (f"{OPEN_MPI} PMI_RANK=0 PMI_SIZE=1", ("Open MPI", 1, 2)),
        ("PMI_FD={closed} PMI_RANK=1 PMI_SIZE=2", None),
        ("PMI_PORT=a:1 PMI_ID=2 PMI_SIZE=1", ("Hydra", 2, None)),
        ("PALS_RANKID=5 PMI_RANK=5 PMI_SIZE=1", ("PALS", 5, None)),
        ("PMIX_RANK=0 PMI_SIZE=1", ("PMIx", 0, None)),
        ("MV2_COMM_WORLD_RANK=1 MV2_COMM_WORLD_SIZE=3", ("MVAPICH", 1, 3)),
        ("PMI_RANK=² PMI_SIZE=many", ("PMI", 0, None)),
    ],
    ids=range(18),
)
def test_the_nearest_launcher_counts(launch, variables, launcher):
    launch(variables)
    assert find_launcher() == (launcher and Launcher(*launcher))


@pytest.mark.parametrize(
    ("variables", "workers"),
    [("PMI_SIZE=1", 1), ("PMIX_RANK=0", 1), (f"{SHELL} PMI_SIZE=1", 3), (STEP, 3), ("", 3)],
)
def test_a_single_rank_is_one_worker_and_a_shell_has_its_cores(
    launch, monkeypatch, variables, workers
):
    monkeypatch.setattr("cooproute.run.launch.usable_cores", lambda: 3)
    launch(variables)
    assert len(choose_transport(None, None).hosts) == workers


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("kind", ["port", "pmix", "mpich", "openmpi"])
def test_ranks_find_each_other_whatever_they_inherit(kind, ranks):
    words = mpirun("mpich" if kind in ("port", "mpich") else "openmpi", ranks)
    if kind == "port":
        words += ("-pmi-port",)
    if kind == "pmix":  # what is left is what prterun sets
        words += ("env", "-u", "OMPI_COMM_WORLD_SIZE", "-u", "OMPI_COMM_WORLD_RANK")
    inherited = {"PMI_SIZE": str(4 - ranks), "PMI_RANK": "0", "SLURM_STEP_NUM_TASKS": "4"}
    done = run(*words, *PROBE, env=inherited)
    assert (done.returncode, done.stdout) == (0, f"ranks: {ranks}\n"), done.stderr


@pytest.mark.parametrize("kind", ["port", "pmix", "mpich", "openmpi", "srun"])
def test_a_launcher_of_another_mpi_is_named_once(kind):
    open_mpi = [word for word in mpirun("openmpi", 2) if "MPI4PY_LIBMPI" not in str(word)]
    mpich = ["env", *map("=".join, OPEN_MPI_ENV.items()), *mpirun("mpich", 2)]
    words = {
        "port": [*mpich, "-pmi-port"],
        "pmix": [*open_mpi, "env", "-u", "OMPI_COMM_WORLD_SIZE"],
        "mpich": mpich,
        "openmpi": open_mpi,
        "srun": ["env", "SLURM_STEP_NUM_TASKS=4"],
    }
    done = run(*words[kind], *PROBE)
    assert (done.returncode, done.stderr.count("each sees only itself")) == (2, 1), done.stderr
