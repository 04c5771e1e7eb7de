"""The scripts of `slurm/`, through a real one-node SLURM that these tests start for themselves."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

import cooproute
from cooproute.io.run_record import read_record
from tests.cluster.launchers import OPEN_MPI_ENV, lacking, result, until
from tests.support import BAKERY, BIN, CASES, ROOT

TOOLS = Path(__file__).parent / "tools"


class Slurm:
    def __init__(self, env):
        self.env = env

    def __call__(self, *command, cwd=None, **env):
        words = [str(word) for word in command]
        done = subprocess.run(
            words, env=self.env | env, cwd=cwd, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def submit(self, script, flags, *arguments, cwd, **env):
        # The node claims no memory to speak of.
        command = "sbatch", "--parsable", "--mem-per-cpu=0", *flags, ROOT / "slurm" / script
        return self(*command, *arguments, cwd=cwd, COOPROUTE=str(BIN / "cooproute"), **env)

    def finished(self, job):
        until(lambda: not self("squeue", "--noheader", "--jobs", job), 200)
        return self("scontrol", "show", "job", job)


@pytest.fixture(scope="module")
def slurm(compiled):
    if not all(map(shutil.which, ("slurmctld", "slurmd", "munged"))) or os.geteuid():
        lacking("Debian's slurm-wlm and munge, and root to start them")
    top = Path(tempfile.mkdtemp(prefix="slurm-"))
    top.chmod(0o755)  # munge insists
    env = {name: value for name, value in os.environ.items() if not name.startswith("SLURM")}
    env |= {"SLURM_TEST_DIR": str(top / "state"), "SLURM_CONF": str(top / "state" / "slurm.conf")}
    slurm = Slurm(env)
    try:
        slurm(TOOLS / "slurm-up.sh")
        yield slurm
    finally:
        slurm(TOOLS / "slurm-down.sh")
        top.rmdir()


def test_the_long_run_saves_requeues_and_spends_its_budget(slurm, tmp_path):
    flags = ["--ntasks=3"]
    job = slurm.submit("long-run.sbatch", flags, BAKERY, cwd=tmp_path, BUDGET="14")
    out = tmp_path / "runs" / f"bakery-{job}"
    until((out / "run.h5").exists)
    slurm("scancel", "--batch", "--signal=USR1", job)
    until(lambda: "stopped by    SIGUSR1" in (tmp_path / f"slurm-{job}.out").read_text())
    first = read_record(out / "run.h5")
    state = slurm.finished(job)
    second = read_record(out / "run.h5")
    assert ("Restarts=1" in state, "JobState=COMPLETED" in state) == (True, True)
    assert (result(out)["stopped_by"], second.progress) == ("time limit", 1)
    assert second.seconds == pytest.approx(first.seconds + result(out)["seconds"], abs=1)
    assert second.history[: len(first.history)] == first.history
    assert cooproute.check(cooproute.read(BAKERY), out).cost <= first.costs[0]


def test_the_long_run_under_open_mpi(slurm, tmp_path):
    shutil.which("mpirun.openmpi") or lacking("Debian's openmpi-bin")
    arguments = ROOT / "examples" / "hillside.csv", "--vehicles", 3, "--iterations", 50_000
    settings = {**OPEN_MPI_ENV, "MPI": "pmix", "COMMAND": "plow", "OUT": "out"}
    job = slurm.submit("long-run.sbatch", ["--ntasks=3"], *arguments, cwd=tmp_path, **settings)
    assert "JobState=COMPLETED" in slurm.finished(job)
    assert {work.rank for work in read_record(tmp_path / "out" / "run.h5").work} >= {1, 2}


def test_the_wrong_mpi_plugin_is_explained_and_not_requeued(slurm, tmp_path):
    job = slurm.submit("long-run.sbatch", ["--ntasks=2"], BAKERY, cwd=tmp_path, MPI="none")
    state = slurm.finished(job)
    assert ("Restarts=0" in state, "JobState=FAILED" in state) == (True, True)
    assert "--mpi=pmi2" in (tmp_path / f"slurm-{job}.out").read_text()


def test_the_one_node_job_saves_when_it_is_warned(slurm, tmp_path):
    job = slurm.submit("one-node.sbatch", ["--cpus-per-task=2"], BAKERY, cwd=tmp_path, OUT="out")
    until((tmp_path / "out" / "run.h5").exists)
    slurm("scancel", "--batch", "--signal=USR1", job)
    assert "JobState=COMPLETED" in slurm.finished(job)
    assert result(tmp_path / "out")["stopped_by"] == "SIGUSR1"
    assert len(read_record(tmp_path / "out" / "run.h5").work) == 2


def test_the_array_runs_each_instance_with_each_seed(slurm, tmp_path):
    spaced = shutil.copy(CASES / "small-coordinates.vrp", tmp_path / "two words.vrp")
    flags, options = ["--array=0-3", "--cpus-per-task=1"], ["--", "--iterations", 1000]
    slurm.finished(
        slurm.submit("array.sbatch", flags, BAKERY, spaced, *options, cwd=tmp_path, OUT="all")
    )
    seeds = {folder.name: result(folder)["seed"] for folder in (tmp_path / "all").iterdir()}
    assert seeds == {"bakery-1": 1, "bakery-2": 2, "two words-1": 1, "two words-2": 2}
