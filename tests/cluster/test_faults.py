"""Each fault is injected into a real run."""

import json
import os
import resource
import signal

import pytest

import cooproute
from cooproute.io.runs.run_record import read_record
from tests.cluster.launchers import (
    PATIENT,
    all_at_work,
    marked_processes,
    meddled,
    mpirun,
    rank_process,
    result,
    until,
)
from tests.support import BAKERY, BIN, ROOT, run, started

COOPROUTE = BIN / "cooproute"
HILLSIDE = ROOT / "examples" / "hillside.csv"
FAMILIES = {"solve": [BAKERY], "plow": [HILLSIDE, "--vehicles", 4, "--u-turn", 50]}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def endless(out, command="solve"):
    return (
        command,
        *FAMILIES[command],
        "--time-limit",
        9999,
        "--out",
        out,
        "--checkpoint-interval",
        0.2,
    )


def working(out):
    """A slice of an endless run takes 5 s, so only the first jobs are waited for."""
    until(lambda: all_at_work(out))


def is_valid(out, command="solve"):
    return run(COOPROUTE, "check", FAMILIES[command][0], out).returncode == 0


@pytest.mark.parametrize(
    ("command", "sent", "reason"),
    [
        ("solve", "SIGINT", "interrupt"),
        ("solve", "SIGTERM", "SIGTERM"),
        ("plow", "SIGUSR1", "SIGUSR1"),
    ],
)
def test_a_signal_to_the_group_saves_and_stops(tidy, out, command, sent, reason):
    with started(COOPROUTE, *endless(out, command), "--workers", 2, "--json", env=tidy) as job:
        working(out)
        for _ in range(2):
            os.killpg(job.pid, getattr(signal, sent))
        printed, errors = job.communicate(timeout=60)
    assert (job.returncode, "Traceback" in errors) == (0, False)
    assert (json.loads(printed), result(out)["stopped_by"]) == (result(out), reason)
    assert is_valid(out, command)


def test_sigusr1_to_the_launcher_saves_and_stops(tidy, out, mpi):
    with started(*mpi(3), COOPROUTE, *endless(out), env=tidy) as job:
        working(out)
        job.send_signal(signal.SIGUSR1)
        assert job.wait(60) == 0
    assert result(out)["stopped_by"] == "SIGUSR1"


def test_sigterm_to_mpichs_launcher_saves(tidy, out):
    with started(*mpirun("mpich", 3), COOPROUTE, *endless(out), env=tidy) as job:
        working(out)
        job.terminate()
        job.wait(60)
    assert result(out)["stopped_by"] == "SIGTERM"


def test_sigterm_to_open_mpis_ranks_saves(tidy, out, tmp_path):
    """Its launcher would follow with SIGKILL after a second, which a slow machine may need."""
    with started(*mpirun("openmpi", 3), COOPROUTE, *endless(out), env=tidy) as job:
        working(out)
        for process in [rank_process(tmp_path, rank) for rank in (2, 1, 0)]:
            os.kill(process, signal.SIGTERM)
        assert job.wait(60) == 0
    assert result(out)["stopped_by"] == "SIGTERM"


def test_a_signal_while_the_input_is_read_ends_the_run_cleanly(tidy, out):
    code = "from cooproute.families.routing import read\n"
    code += "read.Source = lambda *_: (os.kill(os.getpid(), signal.SIGTERM), time.sleep(999))"
    done = run(*meddled(code), *endless(out), env=tidy)
    assert (done.returncode, done.stderr) == (3, "error: interrupted before the search began\n")


DEAF_SCIP = """
import cooproute.scip, pyscipopt
class Deaf(pyscipopt.Model):
    def optimizeNogil(self):
        open({began!r}, "w").close()
        time.sleep(999)
cooproute.scip.Model = Deaf
"""


@pytest.mark.parametrize("ranks", [None, 3])
def test_a_scip_that_will_not_stop_does_not_hold_up_the_end(tidy, out, tmp_path, ranks):
    program = meddled(PATIENT + DEAF_SCIP.format(began=str(tmp_path / "began")))
    launcher, workers = (mpirun("mpich", ranks), ()) if ranks else ((), ("--workers", 1))
    with started(*launcher, *program, *endless(out, "plow"), *workers, env=tidy) as job:
        until((tmp_path / "began").exists)
        job.send_signal(signal.SIGUSR1)
        assert (job.wait(60), "by force" in job.stderr.read()) == (0, False)
    assert result(out)["stopped_by"] == "SIGUSR1"


def test_a_stalled_local_worker_does_not_hold_up_the_end(tidy, out, tmp_path):
    options = "--iterations", 600_000, "--workers", 2, "--out", out
    with started(COOPROUTE, "solve", BAKERY, *options, env=tidy) as job:
        os.kill(until(lambda: marked_processes(tmp_path, "spawn_main"))[0], signal.SIGSTOP)
        assert job.wait(120) == 0
    assert is_valid(out)


@pytest.mark.parametrize("when", ["Worker.perform", "Worker.write_route_file"])
def test_a_stalled_rank_does_not_hold_up_the_end(tidy, out, mpi, when):
    code = "from cooproute.parallel.worker import Worker\n"
    code += f"if rank == 1: {when} = lambda *_: os.kill(os.getpid(), signal.SIGSTOP)"
    options = "--iterations", 400_000, "--out", out
    done = run(*mpi(3), *meddled(code), "solve", BAKERY, *options, env=tidy)
    assert (done.returncode, result(out)["stopped_by"]) == (0, "iterations"), done.stderr
    assert is_valid(out)


def test_killed_local_workers_are_replaced(tidy, out, tmp_path):
    with started(COOPROUTE, *endless(out), "--workers", 2, env=tidy) as job:
        working(out)
        jobs = max(work.jobs for work in read_record(out / "run.h5").work)
        for worker in marked_processes(tmp_path, "spawn_main"):
            os.kill(worker, signal.SIGKILL)
        until(lambda: all_at_work(out, jobs + 1))
        job.terminate()
        assert (job.wait(60), job.stderr.read().count("killed by signal 9")) == (0, 2)
    assert [work.restarts for work in read_record(out / "run.h5").work] == [1, 1]


def test_a_killed_rank_costs_no_more_than_the_last_checkpoint(tidy, out, tmp_path, mpi):
    with started(*mpi(3), COOPROUTE, *endless(out), env=tidy) as job:
        working(out)
        before = read_record(out / "run.h5")
        os.kill(rank_process(tmp_path, 2), signal.SIGKILL)
        assert job.wait(60) != 0
    until(lambda: not marked_processes(tmp_path))
    again = cooproute.solve(cooproute.read(BAKERY), out=out, resume=True, workers=1, iterations=1)
    after = read_record(out / "run.h5")
    assert again.cost <= before.costs[0]
    assert after.seconds > before.seconds
    assert after.history[: len(before.history)] == before.history


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_a_killed_run_leaves_a_solution_and_nothing_else(tidy, out, tmp_path, kill):
    with started(COOPROUTE, *endless(out), "--workers", 2, env=tidy) as job:
        working(out)
        assert list(tmp_path.glob("tmp/cooproute-routes*"))
        os.kill(marked_processes(tmp_path, "spawn_main")[0], signal.SIGSTOP)
        kill(job.pid, signal.SIGKILL)
        until(lambda: not marked_processes(tmp_path))
    assert is_valid(out)


def test_two_runs_cannot_share_a_folder(tidy, out):
    with started(COOPROUTE, *endless(out), "--workers", 1, env=tidy) as job:
        working(out)
        second = run(COOPROUTE, *endless(out))
        job.terminate()
        assert (second.returncode, job.wait(60)) == (2, 0)
    assert f"in use by another run (process {job.pid}" in second.stderr
    assert sorted(path.name for path in out.iterdir()) == [
        *("map.h5", "routes.csv", "routes.geojson"),
        *("run.h5", "solution.json", "solution.sol"),
    ]


def test_a_full_disk_is_found_before_anything_is_moved(tidy, out):
    cooproute.solve(cooproute.read(BAKERY), out=out, workers=1, iterations=1)
    before = {path: path.read_bytes() for path in out.iterdir()}
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    done = run(*meddled(limit), *endless(out), env=tidy)
    assert (done.returncode, f"cannot write to the folder {out}" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_a_disk_that_fills_up_spares_the_last_result_and_the_new_one_is_printed(tidy, out):
    with started(COOPROUTE, *endless(out), "--workers", 1, env=tidy) as job:
        working(out)
        resource.prlimit(job.pid, resource.RLIMIT_FSIZE, (100, 100))
        next(line for line in job.stderr if "cannot write to the folder" in line)
        job.terminate()
        printed, errors = job.communicate(timeout=60)
    assert (job.returncode, "on standard output only" in errors) == (2, True)
    assert cooproute.check(cooproute.read(BAKERY), json.loads(printed))
    assert is_valid(out)
    assert read_record(out / "run.h5").costs


@pytest.mark.parametrize(
    ("damage", "warning"),
    [
        ("write(path, data[:900], **options)", "skipped the damaged route file"),
        ("open('/dev/full', 'wb', buffering=0).write(data)", "send their routes by message"),
    ],
)
def test_trouble_with_route_files_only_brings_a_warning(tidy, out, damage, warning):
    code = "from cooproute.io.files import hdf5\nwrite = hdf5.write_bytes\n"
    code += "hdf5.write_bytes = lambda path, data, **options: "
    code += f"write(path, data) if path.name == 'run.h5' else {damage}"
    options = "--iterations", 200_000, "--workers", 1, "--out", out
    done = run(*meddled(code), "solve", BAKERY, *options, env=tidy)
    assert (done.returncode, warning in done.stderr) == (0, True)
