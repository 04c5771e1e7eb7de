"""The scripts of `slurm/`, through a real one-node SLURM that these tests start for themselves."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import cooproute
from cooproute.io.runs.run_record import read_record
from tests.cluster.launchers import (
    COUNT_RANKS,
    OPEN_MPI_ENV,
    all_at_work,
    lacking,
    marked_processes,
    meddled,
    mpirun,
    result,
    until,
)
from tests.support import BAKERY, BIN, CASES, ROOT, run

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
        return self(*command, *arguments, cwd=cwd, **{"COOPROUTE": str(BIN / "cooproute"), **env})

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


# The runs that are to be cut cannot end first, however slow the test is. Each keeps what it found.
CUT_THRICE = f"""#!/bin/sh
restarts=${{SLURM_RESTART_COUNT:-0}}
[ "$SLURM_PROCID" = 0 ] && [ "$restarts" != 0 ] && cp runs/*/run.h5 copy &&
    mv copy "before-$restarts.h5"
[ "$restarts" -lt 3 ] && set -- "$@" --total-time 9999
exec {shlex.quote(str(BIN / "cooproute"))} "$@"
"""


@pytest.mark.timeout(600)
def test_the_long_run_spends_its_budget_after_a_warning_and_two_killed_ranks(slurm, tmp_path):
    (wrapper := tmp_path / "cut").write_text(CUT_THRICE)
    wrapper.chmod(0o755)
    settings = {"BUDGET": "16", "COOPROUTE": str(wrapper), "MARK": str(tmp_path)}
    arguments = BAKERY, "--checkpoint-interval", 0.2
    job = slurm.submit("long-run.sbatch", ["--ntasks=3"], *arguments, cwd=tmp_path, **settings)
    out = tmp_path / "runs" / f"bakery-{job}"

    def seconds(path):
        return read_record(path).seconds

    until(lambda: all_at_work(out))
    slurm("scancel", "--batch", "--signal=USR1", job)
    for restart, rank in ((1, 2), (2, 0)):
        words = f"SLURM_RESTART_COUNT={restart}\0", f"PMI_RANK={rank}\0", "/cooproute\0solve\0"
        before = tmp_path / f"before-{restart}.h5"
        until(before.exists)
        (process,) = until(lambda words=words: marked_processes(tmp_path, *words))
        until(lambda before=before: seconds(out / "run.h5") > seconds(before))
        os.kill(process, signal.SIGKILL)
    state = slurm.finished(job)
    assert ("Restarts=3" in state, "JobState=COMPLETED" in state) == (True, True)
    assert "stopped by    SIGUSR1" in (tmp_path / f"slurm-{job}.out").read_text()
    last = read_record(out / "run.h5")
    assert (result(out)["stopped_by"], last.progress, last.seconds >= 16) == ("time limit", 1, True)
    for restart in (1, 2, 3):
        earlier = read_record(tmp_path / f"before-{restart}.h5")
        assert last.history[: len(earlier.history)] == earlier.history
        assert cooproute.check(cooproute.read(BAKERY), out).cost <= earlier.costs[0]
    assert last.seconds >= earlier.seconds + result(out)["seconds"] - 0.01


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


def test_the_array_keeps_instances_of_one_name_apart():
    instances = ["x/a.vrp", "y/a.vrp", "a.csv", "a.1.vrp", "b.vrp", "[ab].vrp"]
    env = {"COOPROUTE": "echo", "OUT": "all", "SLURM_CPUS_PER_TASK": "1"}
    script = "bash", ROOT / "slurm" / "array.sbatch", *instances
    lines = [
        run(*script, env=env | {"SLURM_ARRAY_TASK_ID": str(task)}).stdout for task in range(12)
    ]
    names = ["a.1.1", "a.2", "a.3", "a.1", "b", "[ab]"]
    assert [line.split()[-1] for line in lines] == [f"all/{n}-{s}" for s in (1, 2) for n in names]


STALLED = """
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets before it loads NumPy
from cooproute.parallel.transport import mpi
def stall(*_):
    os.kill(os.getpid(), signal.SIGSTOP)
    time.sleep(999)
if rank == 1: mpi._MpiLink.receive = stall
"""


@pytest.mark.parametrize(("option", "status"), [("--version", 0), ("--colour", 2)])
def test_a_forced_end_keeps_its_status(slurm, option, status):
    done = run("srun", "--mpi=pmi2", "--ntasks=3", *meddled(STALLED), option, env=slurm.env)
    assert (done.returncode, "by force" in done.stderr) == (status, True), done.stderr


# Typed at the prompt. A task that has the CPUs must share them with the steps that it starts.
TYPED = """export SLURM_OVERLAP=1
{probe} >alone
echo $({probe}) >substituted
{mpich} -n 2 {probe} >mpich </dev/null
{open_mpi} {probe} >open-mpi </dev/null
srun --mpi=none --ntasks=2 sh -c '{probe}; exit $?' >singletons 2>&1 </dev/null
srun --mpi=pmi2 --ntasks=2 {probe} >step </dev/null
sbatch --wait --ntasks=1 --output=job --wrap 'exec {probe}'
exit
"""


@pytest.mark.parametrize("plugin", ["pmi2", "pmix"])
def test_the_shell_of_an_interactive_step(slurm, tmp_path, plugin):
    (probe := tmp_path / "probe").write_text(f"#!{sys.executable}\n{COUNT_RANKS}")
    probe.chmod(0o755)
    open_mpi = shlex.join(map(str, mpirun("openmpi", 2)))
    typed = TYPED.format(probe=probe, mpich=BIN / "mpirun", open_mpi=open_mpi)
    in_terminal(slurm, f"--mpi={plugin} bash --norc", typed, tmp_path)
    counts = {"alone": 1, "substituted": 1, "job": 1, "mpich": 2, "open-mpi": 2, "step": 2}
    assert {name: (tmp_path / name).read_text() for name in counts} == {
        name: f"ranks: {count}\n" for name, count in counts.items()
    }
    assert (tmp_path / "singletons").read_text().count("each sees only itself") == 1


@pytest.mark.parametrize("wrapper", ["", "timeout 100"])
def test_ranks_that_are_given_a_terminal_still_work_together(slurm, tmp_path, wrapper):
    (tmp_path / "probe").write_text(COUNT_RANKS)
    shown = in_terminal(slurm, f"--mpi=pmi2 {wrapper} {sys.executable} probe", "", tmp_path)
    assert "ranks: 4" in shown


def in_terminal(slurm, words, typed, cwd):
    script = "script", "--quiet", "--return", "--command", f"srun --ntasks=4 --pty {words}"
    keys, keyboard = os.pipe()  # it stays open, since its end would be typed as Ctrl-D
    with open(keys) as stdin, open(keyboard, "w") as typist:
        print(typed, file=typist, flush=True)
        return subprocess.check_output(
            [*script, os.devnull], stdin=stdin, env=slurm.env, cwd=cwd, text=True, timeout=200
        )
