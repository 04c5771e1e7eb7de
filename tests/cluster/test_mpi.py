"""Real `mpirun`, of MPICH and of Open MPI. `run` gives every job a timeout."""

import json
import signal
import sys

import h5py
import pytest

import cooproute
from tests.cluster.launchers import IN_STEP, meddled
from tests.support import BAKERY, BIN, CASES, ROOT, run, started

pytestmark = pytest.mark.usefixtures("compiled")
SOLVE = BIN / "cooproute", "solve"


@pytest.mark.parametrize(("ranks", "covering"), [(1, None), (2, None), (3, None), (5, 1)])
def test_any_number_of_ranks_gives_one_checked_result(tmp_path, mpi, ranks, covering):
    options = ["--setcover-ranks", covering] if covering else []
    options += ["--iterations", 300_000, "--json", "--out", tmp_path]
    done = run(*mpi(ranks), *meddled(IN_STEP), "solve", BAKERY, *options)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == json.loads((tmp_path / "solution.json").read_text())
    assert cooproute.check(cooproute.read(BAKERY), tmp_path)
    assert done.stderr.count("120 customers") == 1
    with h5py.File(tmp_path / "run.h5") as record:
        work = record["ranks"][()]
    assert set(work["rank"]) >= set(range(1, ranks))
    assert (work["jobs"] > 0).all()
    assert (work["steps"] == 0).sum() == (covering or 0)


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ([CASES / "negative-cost.csv"], 2, "must lie between"),
        ([CASES / "too-heavy.vrp"], 3, "(31)"),
        ([BAKERY, "--colour"], 2, "No such option"),
    ],
)
def test_a_refusal_is_said_once(tmp_path, mpi, arguments, status, cause):
    done = run(*mpi(3), *SOLVE, *arguments, "--out", tmp_path)
    assert (done.returncode, done.stderr.count(cause)) == (status, 1)


@pytest.mark.parametrize(("ranks", "flags"), [(5, ["--prove"]), (16, [])])
def test_a_bound_rank_ends_the_run_with_a_proof(tmp_path, ranks, flags):
    (tmp_path / "streets.csv").write_text("from,to,cost\na,b,1\nb,c,2\nc,a,4\nc,d,8\n")
    options = [*flags, "--time-limit", 9999, "--json", "--out", tmp_path / "out"]
    done = run(*SOLVE, tmp_path / "streets.csv", *options, ranks=ranks)
    assert [json.loads(done.stdout)[key] for key in ("status", "bound")] == ["optimal", 23]
    assert "one more for the bound" in done.stderr


SABOTAGE = """
from cooproute.parallel.master import master
from cooproute.parallel import worker
def fail(*arguments):
    raise MemoryError("no room")
if rank == {rank}:
    worker.Worker.write_route_file = master.Master._choose = fail
"""


@pytest.mark.parametrize("rank", [0, 2])
def test_an_exception_on_any_rank_ends_the_job_with_one_message(tmp_path, mpi, rank):
    program = meddled(SABOTAGE.format(rank=rank))
    done = run(*mpi(3), *program, "solve", BAKERY, "--time-limit", 9999, "--out", tmp_path)
    assert (done.returncode, done.stderr.count("MemoryError: no room")) == (1, 1), done.stderr


def test_ctrl_c_keeps_the_best_solution(tmp_path):
    with started(*SOLVE, BAKERY, "--time-limit", 9999, "--out", tmp_path, ranks=3) as job:
        next(line for line in job.stderr if "best" in line)
        job.send_signal(signal.SIGINT)
        assert job.wait(60) == 0
    assert json.loads((tmp_path / "solution.json").read_text())["stopped_by"] == "interrupt"


def test_a_run_resumes_with_another_number_of_ranks(tmp_path, mpi):
    first = cooproute.solve(cooproute.read(BAKERY), workers=1, iterations=200_000, out=tmp_path)
    options = "--resume", "--iterations", 20_000, "--json", "--out", tmp_path
    again = json.loads(run(*mpi(4), *SOLVE, BAKERY, *options).stdout)
    assert again["cost"] <= first.cost
    assert again["found_by"]["alns"] >= first.found_by["alns"]


PROGRAM = """
import sys, cooproute
from mpi4py import MPI
comm = MPI.COMM_WORLD
pending = comm.isend("mine", 0) if comm.rank == 1 else None
problem = cooproute.read(sys.argv[1])
costs = comm.allgather(cooproute.solve(problem, comm=comm, iterations=50_000).cost)
try:
    cooproute.solve(problem, comm=comm, time_limit=-1)
except cooproute.InputError:
    refused = comm.allgather(True)
if comm.rank == 0:
    print(costs, refused, comm.recv())
"""


def test_the_api_gives_every_rank_the_outcome_and_leaves_its_messages_alone(mpi):
    done = run(*mpi(3), sys.executable, "-c", PROGRAM, CASES / "small-coordinates.vrp")
    assert done.stdout == "[29.0, 29.0, 29.0] [True, True, True] mine\n", done.stderr


HALVES = """
import sys, cooproute
from mpi4py import MPI
world = MPI.COMM_WORLD
half = world.Split(world.rank % 2)
problem = cooproute.read(sys.argv[1 + world.rank % 2])
costs = world.gather(cooproute.solve(problem, comm=half, iterations=20_000).cost)
if world.rank == 0:
    print(costs)
"""


def test_two_communicators_of_a_users_own_solve_two_problems_at_once():
    files = CASES / "small-coordinates.vrp", CASES / "one-customer.vrp"
    done = run(sys.executable, "-c", HALVES, *files, ranks=4)
    assert done.stdout == "[29.0, 20.0, 29.0, 20.0]\n", done.stderr


def test_the_example_runs(mpi):
    done = run(*mpi(2), sys.executable, ROOT / "examples" / "under_mpi.py")
    assert done.stdout.startswith("feasible, cost"), done.stderr
