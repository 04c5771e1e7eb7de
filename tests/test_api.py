import multiprocessing
import sys

import pytest

import cooproute
from tests.support import BAKERY, CASES, ROOT, run

pytestmark = pytest.mark.usefixtures("compiled")


def test_the_public_names():
    assert all(getattr(cooproute, name).__name__ == name for name in cooproute.__all__)
    assert not hasattr(cooproute, "Session")


def test_one_worker_with_a_seed_and_iterations_repeats_exactly():
    problem = cooproute.read(BAKERY)
    runs = [cooproute.solve(problem, workers=1, seed=s, iterations=150_000) for s in (1, 1, 2)]
    first, again, other = ({**result.to_dict(), "seconds": 0, "seed": 0} for result in runs)
    assert first == again != other


def test_nothing_is_written_unless_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cooproute.solve(cooproute.read(BAKERY), workers=1, iterations=10).status == "feasible"
    assert list(tmp_path.iterdir()) == []


def test_only_a_proof_makes_a_result_optimal():
    result = cooproute.solve(cooproute.read(CASES / "one-customer.vrp"))
    assert (result.status, result.cost, result.bound) == ("optimal", 20, 20)


def test_a_path_is_not_a_problem():
    with pytest.raises(cooproute.InputError, match=r"cooproute\.read"):
        cooproute.solve(BAKERY)


def test_an_answer_that_fails_the_checker_is_never_written(tmp_path, monkeypatch):
    monkeypatch.setattr("cooproute.families.routing.candidates.feasible_cost", lambda *_: 1.0)
    with pytest.raises(cooproute.SolverError, match="the checker refused"):
        cooproute.solve(cooproute.read(BAKERY), workers=1, iterations=10, out=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_script_needs_no_main_guard():
    done = run(sys.executable, ROOT / "examples" / "from_arrays.py")
    assert (done.returncode, done.stdout.count("feasible"), done.stderr) == (0, 1, "")


def test_solving_inside_a_pool_of_the_users_own():
    problem = cooproute.read(CASES / "small-coordinates.vrp")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply(cooproute.solve, [problem], {"workers": 2, "iterations": 20_000})
    assert result.cost == 29
