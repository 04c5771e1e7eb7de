"""Jobs on several hosts that share only a network and the output folder."""

import pytest

import cooproute
from cooproute.io.files.locks import try_lock
from cooproute.io.runs.out_folder import LOCK
from cooproute.io.runs.run_record import read_record
from tests.cluster import testbed
from tests.cluster.launchers import (
    IN_STEP,
    all_at_work,
    meddled,
    mpirun,
    scattered_stops,
    until,
)
from tests.support import BAKERY, run, started

IMPATIENT = """
from cooproute.cli import ranks
from cooproute.parallel.transport import keepalive
keepalive.MAX_SILENCE, ranks.MAX_LINGERING = 3, 1
"""


@pytest.fixture
def cluster(compiled, tmp_path):
    if not testbed.is_possible():
        pytest.skip("needs ip, and the right to make network namespaces")
    with testbed.hosts_in_namespaces(tmp_path / "cluster", 2) as cluster:
        yield cluster


def test_each_host_has_its_covering_rank_its_route_files_and_one_matrix(cluster, tmp_path):
    out, problem = tmp_path / "out", scattered_stops(tmp_path / "large.vrp")
    launcher = cluster.mpirun("mpich", testbed.cyclic([3, 2]))
    options = "--iterations", 10**8, "--setcover-ranks", 2, "--checkpoint-interval", 0.2
    with started(*launcher, *meddled(IN_STEP), "solve", problem, *options, "--out", out) as job:
        until(lambda: all_at_work(out))
        until(lambda: all(w.routes for w in read_record(out / "run.h5").work if w.steps))
        copies = [cluster.matrix_copies(host) for host in cluster.hosts]
        job.terminate()
        job.wait(60)
    work = [(w.host, w.role, w.routes) for w in read_record(out / "run.h5").work]
    assert [host for host, role, _ in work if role == "setcover"] == ["host1", "host0"]
    assert [routes for _, role, routes in work if role != "setcover"] == ["files"] * 2
    assert copies == [1, 1]


@pytest.mark.parametrize(
    ("library", "fault", "host"),
    [
        ("mpich", "cut_off", "host0"),
        ("mpich", "kill", "host1"),
        ("openmpi", "cut_off", "host1"),
        ("openmpi", "kill", "host0"),
    ],
)
def test_a_lost_host_ends_the_job_everywhere_and_it_resumes(
    cluster, tmp_path, library, fault, host
):
    mpirun(library, 1)  # sees that it is installed
    out = tmp_path / "out"
    launcher = cluster.mpirun(library, testbed.cyclic([2, 2]))
    options = "--time-limit", 9999, "--checkpoint-interval", 0.2, "--out", out
    with started(*launcher, *meddled(IMPATIENT), "solve", BAKERY, *options) as job:
        until(lambda: all_at_work(out))
        before = read_record(out / "run.h5")
        cluster.shorten_tcp_timeout()
        getattr(cluster, fault)(host)
        assert job.wait(120) != 0
        until(lambda: not any(cluster.processes(each, "--out") for each in cluster.hosts))
    with (out / LOCK).open("a") as lock:  # a dying process loses its command line before its files
        until(lambda: try_lock(lock.fileno()))
    again = cooproute.solve(cooproute.read(BAKERY), out=out, resume=True, workers=1, iterations=1)
    after = read_record(out / "run.h5")
    assert again.cost <= before.costs[0]
    assert after.history[: len(before.history)] == before.history


ASLEEP = """
from cooproute.cli import app
command = app.run
def run(*arguments):
    time.sleep(5)
    return command(*arguments)
app.run = run
"""


def test_a_silent_rank_is_not_taken_for_a_lost_host(cluster):
    done = run(*cluster.mpirun("mpich", [0, 1, 1]), *meddled(IMPATIENT + ASLEEP), "--version")
    assert (done.returncode, "lost" in done.stderr) == (0, False), done.stderr


def test_hosts_that_cannot_be_watched_are_named(cluster):
    code = "import socket\nif not rank: socket.gethostname = lambda: 'unknown'"
    done = run(*cluster.mpirun("mpich", [0, 1]), *meddled(code), "--version")
    assert (done.returncode, "host1 cannot connect" in done.stderr) == (0, True), done.stderr
