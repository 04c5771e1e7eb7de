import json
import sys
import threading
from functools import partial

import numpy as np
import pytest

import cooproute
from cooproute import InputError, SolverError
from cooproute.heuristics.route.route_pool import new_route_pool
from cooproute.heuristics.route.sequences import split_routes
from cooproute.heuristics.rtr.search import RecordToRecord
from cooproute.io.runs.run_record import read_record
from cooproute.model.rtr_settings import rtr_settings
from cooproute.toolkit import savings
from tests.chance import assert_usually, long_enough
from tests.support import BAKERY, BIN, ROOT, random_sequence, random_tasks, run, steps

pytestmark = pytest.mark.usefixtures("compiled")
SHAKE = f"{ROOT / 'examples' / 'own_heuristic.py'}:shake"
QUICK = {"workers": 1, "seed": 1, "iterations": 5000}


def test_a_closure_improves_the_pool_from_other_processes_and_its_routes_are_recombined(tmp_path):
    problem = cooproute.read(BAKERY)
    known = cooproute.solve(problem, **QUICK | {"iterations": 200_000})

    def recite(solution, job):
        return [route.stops for route in known.routes]

    def recited(factor):
        options = {"workers": 2, "iterations": 100_000 * factor, "out": tmp_path}
        result = cooproute.solve(problem, heuristics=[recite], **options)
        return result, read_record(tmp_path / "run.h5")

    result, record = long_enough(recited, lambda outcome: outcome[1].columns)
    assert (result.cost <= known.cost, result.found_by["recite"]) == (True, 1)
    assert record.settings["heuristics"] == ["recite"]


def test_a_heuristic_from_a_file_runs_under_mpi(tmp_path):
    def sources(factor):
        flags = "--heuristics", SHAKE, "--iterations", 100_000 * factor, "--out", tmp_path, "--json"
        done = run(BIN / "cooproute", "solve", BAKERY, *flags, ranks=3)
        return json.loads(done.stdout)["found_by"]

    found_by = long_enough(sources, lambda found_by: "shake" in found_by)
    assert set(found_by) <= {"construction", "shake", "setcover"}


def test_a_notebooks_function_has_no_file_to_import():
    cell = (
        "import cooproute\n"
        "def tidy(solution, job):\n    solution.improve()\n    return solution\n"
        f"problem = cooproute.read({str(BAKERY)!r})\n"
        "print(cooproute.solve(problem, heuristics=tidy, workers=2, iterations=STEPS).found_by)"
    )

    def executed(factor):
        return run(sys.executable, "-c", cell.replace("STEPS", str(500 * factor)))

    assert long_enough(executed, lambda done: "tidy" in done.stdout).returncode == 0


@pytest.mark.parametrize(
    "cheat",
    [lambda s, job: [s.tasks], lambda s, job: s.routes[1:], lambda s, job: s.eject_route(0) and s],
)
def test_answers_that_break_a_rule_are_passed_over(cheat, caplog):
    result = cooproute.solve(cooproute.read(BAKERY), heuristics=[cheat], setcover_ranks=0, **QUICK)
    assert (set(result.found_by), caplog.text.count("passed over")) == ({"construction"}, 1)


@pytest.mark.parametrize(
    ("faulty", "cause"),
    [
        (lambda s, job: 1 / 0, r"<lambda> raised ZeroDivisionError.*on line \d+"),
        (lambda s, job: 7, "gave no solution: routes must be lists"),
        (lambda s, job: [["nowhere"]], "no task 'nowhere'"),
    ],
)
def test_a_faulty_heuristic_ends_the_run_and_the_best_is_saved(tmp_path, faulty, cause):
    with pytest.raises(SolverError, match=cause):
        cooproute.solve(cooproute.read(BAKERY), heuristics=[faulty], out=tmp_path, **QUICK)
    assert cooproute.check(cooproute.read(BAKERY), tmp_path)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"heuristics": [lambda s, job: s] * 2}, "is taken"),
        ({"heuristics": [partial(print, threading.Lock())]}, "cannot be sent"),
        ({"heuristics": "missing.py:f"}, "does not exist"),
        ({"heuristics": SHAKE + "n"}, "has no function shaken"),
        ({"rtr": {"deviaton": 0.1}}, "is it 'deviation'"),
        ({"rtr": {"deviation": 2}}, "between 0 and 1"),
        ({"rtr": {"moves": "four-opt"}}, "no move 'four-opt'"),
        ({"rtr": {"sweeps": 3}, "heuristics": "alns"}, "no effect"),
        ({"on_improvement": 3}, "must be a function"),
    ],
)
def test_what_cannot_run_is_refused_before_the_search(options, cause):
    with pytest.raises(InputError, match=cause):
        cooproute.solve(cooproute.read(BAKERY), **options)


def test_the_callback_sees_checked_improvements_and_can_stop_the_run():
    problem, seen = cooproute.read(BAKERY), []
    result = cooproute.solve(problem, on_improvement=seen.append, **QUICK | {"iterations": 100_000})
    costs = [each.cost for each in seen]
    assert costs == sorted({*costs}, reverse=True)
    assert (len(costs) > 1, costs[-1], bool(cooproute.check(problem, seen[0]))) == (
        True,
        result.cost,
        True,
    )
    first = savings(problem)
    stopped = cooproute.solve(
        problem,
        initial=first,
        on_improvement=lambda r: r.cost < first.cost,
        workers=1,
        seed=1,
        iterations=10**6,
    )
    assert (stopped.stopped_by, stopped.cost < first.cost) == ("callback", True)


def test_an_exception_in_the_callback_reaches_the_caller_and_the_best_is_saved(tmp_path):
    with pytest.raises(ZeroDivisionError):
        cooproute.solve(
            cooproute.read(BAKERY), on_improvement=lambda r: 1 / 0, out=tmp_path, **QUICK
        )
    assert cooproute.check(cooproute.read(BAKERY), tmp_path)


def travelled(**given):
    data, budget = random_tasks(3, 90), steps(10**9)
    start = random_sequence(data, np.random.default_rng(0))
    fixed = {"sweeps": 1, "patience": 1, "perturbations": 0} | given
    search = RecordToRecord(data, start, np.random.default_rng(0), rtr_settings(fixed))
    best = search.run(budget, new_route_pool())[0]
    members = [{frozenset(data.task[r]) for r in split_routes(data, s)} for s in (start, best)]
    return budget.steps, search.record, members[0] == members[1]


@pytest.mark.parametrize(
    "option",
    [
        {"accept": "best"},
        {"deviation": 0.2},
        {"sweeps": 5},
        {"patience": 4},
        {"neighbours": 0},
        {"perturbations": 2},
    ],
)
def test_each_option_of_table_5_5_changes_the_search(option):
    assert travelled(**option) != travelled()


def test_rtr_keeps_to_the_chosen_moves():
    assert (travelled(moves="three-opt")[2], travelled()[2]) == (True, False)


def test_rtr_options_come_from_a_config_file(tmp_path):
    config = (
        'heuristics = ["rtr"]\nrtr-moves = ["one-point", "two-opt"]\nrtr-lambdas = 7\nout = "run"'
    )
    (tmp_path / "vrph.toml").write_text(config)
    flags = (
        "--config",
        tmp_path / "vrph.toml",
        "--rtr-neighbours",
        0,
        "--iterations",
        9000,
        "--workers",
        1,
    )
    assert run(BIN / "cooproute", "solve", BAKERY, *flags).returncode == 0
    recorded = read_record(tmp_path / "run" / "run.h5").settings["rtr"]
    assert recorded == {"moves": "one-point,two-opt", "lambdas": 7, "neighbours": 0}


def endless(solution, job):
    while True:
        solution.improve("two-opt")
        yield solution


def in_place(solution, job):
    solution.improve("two-opt")


@pytest.mark.parametrize("heuristic", [endless, in_place])
def test_a_heuristic_need_not_watch_the_clock_or_return_its_solution(heuristic):
    def improves(seed):
        options = {"heuristics": heuristic, "workers": 1, "seed": seed, "iterations": 500}
        return heuristic.__name__ in cooproute.solve(cooproute.read(BAKERY), **options).found_by

    assert_usually(improves)
