"""The two MPIs that jobs are tested under, and ways to look at and meddle with a job."""

import json
import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from cooproute.io.runs.run_record import read_record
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


# For `meddled`. No job is handed out until all ranks wait for one, so a slow rank misses nothing.
IN_STEP = """
if not rank:
    from cooproute.parallel.master import master_loop
    master_loop.COVER_INTERVAL, hand_out = 0, master_loop.MasterLoop._hand_out_jobs
    master_loop.MasterLoop._hand_out_jobs = (
        lambda self: len(self._idle) == len(self._master.roles) and hand_out(self)
    )
"""
# For `meddled`. A slow rank is not taken for a stalled one.
PATIENT = """
from cooproute.cli import main as entry
def patiently(*arguments, take_part=entry._take_part):
    from cooproute.cli import ranks  # no sooner, since it loads NumPy
    ranks.PATIENCE = 999
    return take_part(*arguments)
entry._take_part = patiently
"""

# A program that starts as the command does, and then only says how many ranks it leads.
COUNT_RANKS = """
import sys, types
def run(arguments, launch):
    print("ranks:", 1 + max(launch.ranks.hosts) if launch.ranks else 1)
    return 0
sys.modules["cooproute.cli.app"] = types.SimpleNamespace(run=run)
from cooproute.cli.main import main
main()
"""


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


def all_at_work(out, jobs=1):
    return (out / "run.h5").exists() and min(
        w.jobs for w in read_record(out / "run.h5").work
    ) >= jobs


def scattered_stops(path):
    """Write a problem whose matrix is large enough to be shared."""
    points = np.random.default_rng(0).integers(999, size=(600, 2))
    lines = ["TYPE : CVRP", "DIMENSION : 600", "CAPACITY : 20", "EDGE_WEIGHT_TYPE : EUC_2D"]
    lines += ["NODE_COORD_SECTION", *(f"{i + 1} {x} {y}" for i, (x, y) in enumerate(points))]
    lines += ["DEMAND_SECTION", *(f"{i + 1} {min(i, 1)}" for i in range(600))]
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1"]))
    return path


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
