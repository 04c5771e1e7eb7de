import pytest
import vrplib

import cooproute
from cooproute import InputError, NodeProblem, check
from cooproute.families.inputs import read_solution
from tests.support import CASES


def stops(routes):
    return [list(route.stops) for route in routes]


@pytest.mark.parametrize("suffix", [".json", ".sol", ".vrph"])
@pytest.mark.parametrize(
    "case", ["small-coordinates", "depot-last", "decimal-matrix", "depot-only"]
)
def test_what_is_written_is_read_back(compiled, tmp_path, case, suffix):
    problem, path = cooproute.read(CASES / f"{case}.vrp"), tmp_path / f"answer{suffix}"
    result = cooproute.solve(problem, iterations=100, workers=1, seed=1)
    cooproute.write(problem, result, path)
    assert stops(read_solution(problem, path).routes) == stops(result.routes)
    assert check(problem, path)
    if suffix == ".sol":
        theirs = vrplib.read_solution(path)
        assert [[str(n + 1) for n in route] for route in theirs["routes"]] == stops(result.routes)
        assert theirs["cost"] == pytest.approx(result.cost)


PROBLEM = NodeProblem(coordinates=[[0, 0], [1, 1], [0, 1], [1, 0]], ids=[1, 2, 3, 4])


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 2 1\nRoute #2: 3\nCost 5.41",
        "Instance name : x\nSolution\nroute 1 : 2 1\nroute 2 : 3\ncost: 5.4142\nTime 3",
        "3 -2 1 -3 0\n\nOBJ=\n5.414",
        "TYPE : TOUR\nTOUR_SECTION\n2\n5\n4\n1\n3\n-1\nEOF",
        '{"routes": [{"stops": ["3", "2"]}, {"stops": [4]}]}',
    ],
)
def test_every_form_gives_the_same_routes(tmp_path, text):
    (path := tmp_path / "answer").write_text(text)
    assert sorted(stops(read_solution(PROBLEM, path).routes)) == [["3", "2"], ["4"]]
    assert check(PROBLEM, path)


def test_a_stated_cost_is_held_to_its_own_decimals(tmp_path):
    (path := tmp_path / "answer").write_text("Route #1: 2 1\nRoute #2: 3\nCost 5.410")
    assert "states a cost of 5.41," in check(PROBLEM, path).faults[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Route #1: 2 x", "line 1: a customer must be a number"),
        ("Route #1: 2\n1 3", "line 2: expected 'Route"),
        ("3 -2 1 0", "announces 3 customers but lists 2"),
        ("3 2 1 3 0", "negated"),
        ('{"routes": [', "not valid JSON"),
        ('{"format": 99, "routes": []}', "later cooproute"),
        ('{"routes": [{"stops": "234"}]}', "stops must be a list"),
        ('{"routes": [], "cost": "low"}', "cost must be a number"),
        ("hello", "does not start a solution"),
    ],
)
def test_a_faulty_solution_file_is_refused(tmp_path, text, cause):
    (path := tmp_path / "answer").write_text(text)
    with pytest.raises(InputError, match=f"answer.*{cause}"):
        check(PROBLEM, path)
