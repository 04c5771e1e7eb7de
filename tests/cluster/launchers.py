"""The two MPIs that jobs are tested under, and ways to look at and meddle with a job."""

import json
import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support import BIN

OPEN_MPI_ENV = {
    "MPI4PY_LIBMPI": "libmpi.so.40",  # the wheel of MPICH would hide it
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
}


def lacking(what):
    (pytest.fail if os.environ.get("COOPROUTE_NEEDS_CLUSTER") else pytest.skip)(f"needs {what}")


def mpirun(library, ranks):
    """Give the words that launch a command."""
    if library == "mpich":
        return BIN / "mpirun", "-n", ranks
    launcher = shutil.which("mpirun.openmpi") or lacking("Debian's openmpi-bin")
    return (
        "env",
        *(f"{name}={value}" for name, value in OPEN_MPI_ENV.items()),
        launcher,
        "-n",
        ranks,
    )


def meddled(code):
    """Give the command `cooproute`, with some Python run first. That may look at `rank`."""
    rank = 'int(os.environ.get("PMI_RANK") or os.environ.get("OMPI_COMM_WORLD_RANK") or 0)'
    program = f"import os, signal, time\nrank = {rank}\n{code}\n"
    return sys.executable, "-c", program + "from cooproute.cli.main import main\nmain()"


def until(condition, timeout=120):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def result(folder):
    return json.loads((folder / "solution.json").read_text())


def marked_processes(mark, *words):
    """Find the live processes with a mark in their environment, and the words there or in argv."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            text = (process / "environ").read_bytes() + (process / "cmdline").read_bytes()
            if all(str(word).encode() in text for word in (f"MARK={mark}\0", *words)):
                found.append(int(process.name))
    return found


def rank_process(mark, rank):
    """Find a rank, and not its janitor, which has the same environment."""
    (process,) = marked_processes(mark, f"_RANK={rank}\0", "--time-limit\0")
    return process
