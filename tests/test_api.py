import multiprocessing
import sys

import numpy as np
import pytest

import cooproute
from tests.support import BAKERY, CASES, ROOT, run

pytestmark = pytest.mark.usefixtures("compiled")


def test_the_public_names():
    assert all(getattr(cooproute, name).__name__ == name for name in cooproute.__all__)
    assert not hasattr(cooproute, "Session")


def test_one_worker_with_a_seed_and_iterations_repeats_exactly():
    def outcome(seed):
        result = cooproute.solve(cooproute.read(BAKERY), workers=1, seed=seed, iterations=150_000)
        return {**result.to_dict(), "seconds": 0, "seed": 0}

    first = outcome(1)
    assert outcome(1) == first
    assert any(outcome(seed) != first for seed in range(2, 10))


CONSTRUCT = """
import cooproute
grid = [divmod(node, 12) for node in range(144)]
problem = cooproute.NodeProblem(coordinates=grid, rounding="nearest", demands=1, capacity=9)
print(cooproute.solve(problem, workers=1, seed=1, iterations=1).routes)
"""


def test_numpys_vector_instructions_do_not_decide_ties():
    found = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    plain = {"NPY_DISABLE_CPU_FEATURES": " ".join(found)}
    first, second = (run(sys.executable, "-c", CONSTRUCT, env=env).stdout for env in ({}, plain))
    assert first == second != ""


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
    monkeypatch.setattr("cooproute.families.shared.search.candidates.feasible_cost", lambda *_: 1.0)
    with pytest.raises(cooproute.SolverError, match="the checker refused"):
        cooproute.solve(cooproute.read(BAKERY), workers=1, iterations=10, out=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_script_needs_no_main_guard():
    done = run(sys.executable, ROOT / "examples" / "from_arrays.py")
    assert (done.returncode, done.stdout.count("feasible"), done.stderr) == (0, 1, "")


def test_solving_inside_a_pool_of_the_users_own():
    problem = cooproute.read(CASES / "small-coordinates.vrp")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result = pool.apply(
            cooproute.solve, [problem], {"workers": 2, "iterations": 10**7, "target": 29}
        )
    assert result.cost == 29


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"heuristics": "alsn"}, "alsn"),
        ({"heuristics": "alns", "rtr": {"moves": "two-opt"}}, "RTR"),
    ],
)
def test_bad_settings_are_refused_even_if_the_problem_is_infeasible(settings, message):
    streets = [cooproute.Street("a", "b", 1), cooproute.Street("c", "d", 1)]
    with pytest.raises(cooproute.InputError, match=message):
        cooproute.solve(cooproute.StreetProblem(streets, depot="a"), **settings)
