"""A generator serves wherever a list of names or entries does."""

import numpy as np
import pytest

import cooproute
from cooproute import Street, toolkit
from cooproute.io.runs.run_record import read_record
from cooproute.model.problem import fingerprint
from tests.families.snow.oracle import example
from tests.support import BAKERY, ROOT

STREETS = [Street(0, 1, 2), Street(1, 2, 3), Street(2, 0, 4)]
POINTS = np.array([(0, 0), (3, 4), (6, 0)])
PROBLEMS = {
    cooproute.NodeProblem: {
        "coordinates": POINTS,
        "demands": np.arange(3),
        "capacity": 5,
        "ids": [*"abc"],
    },
    cooproute.StreetProblem: {"streets": STREETS, "depot": 0},
    cooproute.PlowProblem: {
        "streets": STREETS,
        "depot": 0,
        "passes": [1, 2, 3],
        "grades": [0, 0.1, None],
    },
    cooproute.SweepProblem: {
        "streets": STREETS,
        "depot": 0,
        "sides": ["left", "both", "right"],
        "parking": ["any", "one-side", "one-side"],
        "signs": [None, 1, 2],
    },
    cooproute.ConsistentProblem: {
        "coordinates": POINTS,
        "demands": np.ones((3, 2)) * [[0], [1], [2]],
        "ids": [*"abc"],
        "days": ["Mon", "Tue"],
        "template": [["c", "b"]],
        "capacity": 5,
    },
    cooproute.BillingProblem: {
        "coordinates": POINTS,
        "billing_days": np.array([0, 1, 2]),
        "max_shift": 1,
        "readers": ["", "Ann", "Bo"],
        "ids": [*"abc"],
    },
    cooproute.SnowProblem: example("ex01a")
    | {"turns": [{"from": 1, "via": 2, "to": 1, "time": 3}]},
}
LISTS = [
    (kind, name)
    for kind, given in PROBLEMS.items()
    for name, value in given.items()
    if isinstance(value, list)
]


def generated(value):
    return (generated(item) for item in value) if isinstance(value, list) else value


@pytest.mark.parametrize(("kind", "name"), LISTS, ids=lambda x: getattr(x, "__name__", x))
def test_in_a_problem(kind, name):
    given = PROBLEMS[kind]
    made = kind(**given | {name: generated(given[name])})
    assert fingerprint(made) == fingerprint(kind(**given))


@pytest.mark.parametrize(
    ("name", "value"), [("roads", ["residential"]), ("area", [-180, -90, 180, 90])]
)
def test_in_reading(name, value):
    path = ROOT / "tests" / "io" / "stored" / "format-3-map" / "problem.osm"
    made, listed = (cooproute.read(path, **{name: form(value)}) for form in (generated, list))
    assert (fingerprint(made), made._options) == (fingerprint(listed), listed._options)


def test_in_solving(compiled, tmp_path):
    def own(solution, job):
        return None

    problem, settings = cooproute.read(BAKERY), {"workers": 1, "seed": 1, "iterations": 4000}
    routes = [[*route.stops] for route in cooproute.solve(problem, **settings).routes]
    assert cooproute.check(problem, generated(routes))
    cooproute.solve(
        problem,
        heuristics=generated(["rtr", own]),
        rtr={"moves": generated(["two-opt"])},
        initial=generated(routes),
        out=tmp_path,
        **settings,
    )
    record = read_record(tmp_path / "run.h5")
    assert record.settings["heuristics"] == ["rtr", "own"]
    assert record.settings["rtr"] == {"moves": ["two-opt"]}
    assert record.history[0].source == "initial"


def test_in_the_toolkit(compiled):
    problem = cooproute.read(BAKERY)
    routes = [[*route.stops] for route in toolkit.sweep(problem).to_routes()]
    costs = []
    for form in (list, generated):
        working = toolkit.WorkingSolution(problem, form(routes), seed=1)
        working.improve(form(["two-opt"]))
        built = (
            make(problem, moves=form(["two-opt"])) for make in (toolkit.savings, toolkit.sweep)
        )
        costs.append([solution.cost for solution in (working, *built)])
    assert costs[0] == costs[1]
