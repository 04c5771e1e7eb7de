import math

import pytest

from cooproute import NodeProblem, check

PROBLEM = NodeProblem(
    distances=[[0, 1, 2, 3], [4, 0, 5, math.inf], [6, 7, 0, 8], [9, 10, 11, 0]],
    ids=["home", "a", "b", "c"],
    demands=[0, 1, 2, 3],
    capacity=5,
    service_times=1,
    max_length=20,
    vehicles=2,
)


def test_a_feasible_solution_is_priced_without_service_time():
    verdict = check(PROBLEM, [["a", "b"], ["c"], []])
    assert verdict
    assert verdict.cost == 24
    assert [(route.cost, route.load) for route in verdict.routes] == [(12, 3), (12, 3), (0, 0)]


@pytest.mark.parametrize(
    ("solution", "fault"),
    [
        ([["a", "b"]], "not served: c"),
        ([["a", "b"], ["c", "a"]], "served more than once: a"),
        ([["a", "b"], ["c", "z"]], "not in the problem: z"),
        ([["a", "home", "b"], ["c"]], "the depot is listed as a stop: home"),
        ([["a", "b", "c"]], "route 1 carries 6, over the capacity of 5"),
        ([["a"], ["b", "c"]], "route 2 takes 21, over the limit of 20"),
        ([["a", "c"], ["b"]], "route 1 takes the forbidden link from a to c"),
        ([["a"], ["b"], ["c"]], "there are 3 routes but only 2 vehicles"),
        ({"cost": 23, "routes": [["a", "b"], ["c"]]}, "states a cost of 23, but it is 24"),
        ({"routes": [["a", "b"], {"stops": ["c"], "load": 2}]}, "route 2 states a load of 2"),
    ],
)
def test_each_fault_is_named(solution, fault):
    verdict = check(PROBLEM, solution)
    assert not verdict
    assert any(fault in found for found in verdict.faults), verdict.faults


@pytest.mark.parametrize(
    ("demands", "capacity", "feasible"),
    [([0.1, 0.2], 0.3, True), ([0.1, 0.2000001], 0.3, False), ([1e12, 1], 1e12, False)],
)
def test_only_floating_point_noise_is_forgiven(demands, capacity, feasible):
    problem = NodeProblem(coordinates=[[0, 0]] * 3, demands=[0, *demands], capacity=capacity)
    assert bool(check(problem, [[1, 2]])) == feasible


def test_a_stated_cost_is_held_to_twelve_digits():
    problem = NodeProblem(distances=[[0, 1e11], [1e11, 0]])
    assert check(problem, {"cost": 2e11, "routes": [[1]]})
    assert not check(problem, {"cost": 2e11 + 1, "routes": [[1]]})
