"""On real streets, clearing a junction is no way through a barrier or round a restriction."""

import math
from itertools import pairwise

import pytest

import cooproute
from cooproute.families.snow.problem import MapSnowProblem, SnowProblem
from tests.io.maps.town import CROSS, RING, osm, turn

pytestmark = pytest.mark.usefixtures("compiled")
TOWNS = {
    "bollard": osm([*CROSS, RING], node_tags={22: {"barrier": "bollard"}}),
    "signs": osm([*CROSS, RING], [turn(way, 22, way, "only_u_turn") for way in (1, 2, 3, 4)]),
}


@pytest.mark.parametrize("depot", [12, 22])
@pytest.mark.parametrize("town", TOWNS)
def test_no_vehicle_crosses_the_junction(tmp_path, town, depot):
    (tmp_path / "town").write_text(TOWNS[town])
    problem = cooproute.read_snow(tmp_path / "town", depot=depot, vehicles=2)
    result = cooproute.solve(problem, iterations=5000, workers=2, seed=1, prove=True)
    assert "22" in [stop for route in result.routes for stop in route.stops]
    assert result.bound is None or result.bound <= result.cost
    for route in result.routes:
        passes = [(a, b) for a, b in pairwise(route.walk) if a.destination == "22"]
        assert all(a.origin == b.destination for a, b in passes)


def line_with_a_ban():
    return {
        "vehicles": [{"name": "v", "depot": "a"}],
        "links": [
            {"from": a, "to": b, "time": t}
            for a, b, t in [("a", "b", 1), ("b", "c", 1), ("c", "a", 9)]
        ],
        "tasks": [{"name": "J", "at": "b", "time": 1}, {"name": "K", "at": "c", "time": 1}],
        "turns": [{"from": "a", "via": "b", "to": "c", "time": math.inf}],
    }


def test_the_checker_and_the_proof_know_the_ban():
    stated, mapped = SnowProblem(**line_with_a_ban()), MapSnowProblem(**line_with_a_ban())
    through, around = (
        cooproute.solve(p, prove=True, workers=1, time_limit=60) for p in (stated, mapped)
    )
    assert [(r.status, r.cost) for r in (through, around)] == [("optimal", 6), ("optimal", 13)]
    assert "forbidden turn" in cooproute.check(mapped, through).faults[0]
    assert cooproute.solve(mapped, initial=around, iterations=1, workers=1).cost == 13
