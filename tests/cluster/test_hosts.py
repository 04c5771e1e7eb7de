"""What differs between a cluster's hosts: folders, caches, input files and memory."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from cooproute.compiled.cache import kernel_folder
from cooproute.io.runs.run_record import read_record
from tests.cluster.launchers import (
    IN_STEP,
    PATIENT,
    all_at_work,
    meddled,
    mpirun,
    rank_process,
    scattered_stops,
    until,
)
from tests.support import BAKERY, BIN, ROOT, run, started

COOPROUTE = BIN / "cooproute"


@pytest.fixture(scope="module")
def namespaces():
    if (
        not shutil.which("unshare")
        or subprocess.run(["unshare", "-m", "true"], check=False).returncode
    ):
        pytest.skip("needs the right to make mount namespaces")


def elsewhere(ranks, script):
    """Give the words that run a shell script in new namespaces on some ranks, before a command."""
    inner = f'{script} && exec "$@"'
    outer = f'case $PMI_RANK in {ranks}) exec unshare -m sh -c "$0" - "$@";; esac; exec "$@"'
    return "sh", "-c", outer, inner


TELL_OF_ROUTES = """
import sys
from cooproute.parallel.worker import Worker
def recombine(self, job, budget, plainly=Worker._recombine):
    if any(job.routes):
        print("ROUTES ARRIVED", file=sys.stderr, flush=True)
    return plainly(self, job, budget)
Worker._recombine = recombine
"""


def on_a_far_host(*ranks):
    renamed = f"import socket\nif rank in {ranks}: socket.gethostname = lambda: 'far'"
    return meddled(IN_STEP + TELL_OF_ROUTES + renamed)


def test_routes_go_by_message_from_a_host_that_cannot_see_the_folder(tidy, tmp_path, namespaces):
    other = *elsewhere("1|2", 'mount -t tmpfs none "$TMPDIR"'), *on_a_far_host(1, 2)
    options = "--iterations", 600_000, "--setcover-ranks", 1, "--out", tmp_path / "out"
    done = run(*mpirun("mpich", 4), *other, "solve", BAKERY, *options, env=tidy)
    record = read_record(tmp_path / "out" / "run.h5")
    assert "ROUTES ARRIVED" in done.stderr
    assert done.stderr.count("by message") == 1
    assert [(w.host, w.routes) for w in record.work if w.rank in (1, 2)] == [
        ("far", "messages")
    ] * 2
    seen = run(*mpirun("mpich", 4), *other, "doctor", "--scratch", tmp_path, env=tidy)
    assert "far: 1-2" in seen.stdout
    assert "visible to every rank" in seen.stdout


def test_a_read_only_installation_works(tidy, namespaces):
    script = f'mount --bind -o ro "{ROOT / "cooproute"}" "{ROOT / "cooproute"}" && exec "$@"'
    assert (
        run("unshare", "-m", "sh", "-c", script, "-", COOPROUTE, "doctor", env=tidy).returncode == 0
    )


def test_only_rank_0_reads_the_input(tidy, tmp_path):
    shutil.copy(BAKERY, tmp_path / "here.vrp")
    program = meddled("if rank: os.chdir('/')")
    done = run(
        *mpirun("mpich", 3),
        *program,
        "solve",
        "here.vrp",
        "--iterations",
        10**5,
        cwd=tmp_path,
        env=tidy,
    )
    assert done.returncode == 0


OWN_CACHE = """
if rank:
    import shutil
    os.environ["COOPROUTE_CACHE"] = {cache!r}
    from cooproute.families.shared import compilation
    def compile(variant):
        print("COMPILING", flush=True)
        time.sleep(1)
        shutil.copytree({warm!r}, compilation.cache.kernel_folder(), dirs_exist_ok=True)
    compilation._compile = compile
"""


def test_one_rank_compiles_for_a_host_with_a_cache_of_its_own(tidy, tmp_path):
    program = meddled(OWN_CACHE.format(cache=str(tmp_path / "cache"), warm=str(kernel_folder())))
    done = run(*mpirun("mpich", 5), *program, "doctor", env=tidy)
    assert (done.returncode, done.stdout.count("COMPILING")) == (0, 1)


def matrices(process):
    """Give the anonymous files that a process maps, with the kilobytes that it has to itself."""
    mappings = re.findall(
        r"(\d+) +/memfd:cooproute.*?Anonymous: +(\d+)",
        Path(f"/proc/{process}/smaps").read_text(),
        re.S,
    )
    return {inode: int(private) for inode, private in mappings}


@pytest.mark.parametrize("hosts", [1, 2])
def test_a_large_matrix_is_held_once_on_each_host(tidy, tmp_path, hosts):
    large = scattered_stops(tmp_path / "large.vrp")
    program = on_a_far_host(2, 3) if hosts > 1 else [COOPROUTE]
    out = tmp_path / "out"
    options = "--time-limit", 9999, "--out", out, "--checkpoint-interval", 0.2
    with started(*mpirun("mpich", 4), *program, "solve", large, *options, env=tidy) as job:
        until(lambda: all_at_work(out))
        held = [matrices(rank_process(tmp_path, rank)) for rank in (1, 2, 3)]
        job.terminate()
        job.wait(60)
    assert held[1] == held[2]
    assert (held[0] == held[1]) == (hosts == 1)
    assert [list(mapped.values()) for mapped in held] == [[0]] * 3


def test_the_doctor_alone(tidy):
    done = run(COOPROUTE, "doctor", env=tidy)
    assert done.returncode == 0
    for words in (
        "numba",
        "MPICH",
        "workers are local",
        str(kernel_folder()),
        "solved and checked",
    ):
        assert words in done.stdout


def test_the_doctor_under_a_launcher(tidy, mpi):
    done = run(*mpi(3), COOPROUTE, "doctor", env=tidy)
    assert (done.returncode, done.stdout.count("solved and checked")) == (0, 1), done.stderr
    assert re.search(rf"{os.uname().nodename}: [01]-2", done.stdout)


def test_ranks_have_one_thread_in_each_library(tidy, tmp_path):
    code = PATIENT + "import atexit, json\n"
    code += (
        "def tell():\n import threadpoolctl\n print(json.dumps(threadpoolctl.threadpool_info()))\n"
    )
    code += "if rank == 1: atexit.register(tell)"
    done = run(*mpirun("mpich", 2), *meddled(code), "doctor", env=tidy)
    (pools,) = (json.loads(line) for line in done.stdout.splitlines() if line.startswith("["))
    assert {pool["num_threads"] for pool in pools} == {1}
