import math
from functools import cache

import numpy as np
import pytest

import cooproute
from cooproute import SnowProblem
from cooproute.families.registry import check_solution
from cooproute.families.snow.adapter import SnowAdapter
from cooproute.families.snow.bounds.prover import SnowProver
from cooproute.families.snow.options import BOUND_MODELS
from cooproute.parallel.protocol import Candidate
from tests.chance import assert_usually
from tests.families.snow.oracle import example, exhaustive_optimum, random_instance
from tests.support import ROOT, steps

pytestmark = pytest.mark.usefixtures("compiled")
TOWNSHIP = ROOT / "examples" / "township.csv"
ALONE = {"workers": 1, "seed": 1}


@cache
def optimum(seed):
    return exhaustive_optimum(random_instance(seed))


def bound_of(instance, model, known):
    """Run one model to its end, as if a plan of this cost were known."""
    problem = SnowProblem(**instance)
    adapter = SnowAdapter(
        problem,
    )
    if adapter.why_infeasible():
        return math.inf
    prover = SnowProver(adapter.family.data, np.random.default_rng(0), prove=False, model=model)
    best = Candidate(known, 0, None) if known < math.inf else None
    for _ in range(300 if best else 20):
        outcome = prover.advance(best, steps(1000))
        assert all(check_solution(problem, adapter.solution(plan)) for plan in outcome.solutions)
        if outcome.settled:
            break
    return outcome.bound or 0


@pytest.mark.parametrize(("name", "periods"), [("ex01a", 19), ("ex01b", 18)])
def test_holmbergs_examples_are_proved(name, periods):
    result = cooproute.solve(SnowProblem(**example(name)), prove=True, iterations=10**6, **ALONE)
    assert (result.status, result.cost) == ("optimal", periods)


def test_the_first_example_has_that_optimum_by_exhaustive_search_too():
    assert exhaustive_optimum(example("ex01a")) == 19


def test_the_search_finds_the_optimum_of_nine_tiny_problems_in_ten():
    hits = []
    for seed in range(100):
        result = cooproute.solve(
            SnowProblem(**random_instance(seed)), iterations=4000, bound_model="direct", **ALONE
        )
        assert (math.inf if result.cost is None else result.cost) >= optimum(seed)
        assert result.status != "infeasible" or optimum(seed) == math.inf
        hits += [result.cost == optimum(seed)] * (optimum(seed) < math.inf)
    assert len(hits) > 80
    assert np.mean(hits) >= 0.9


@pytest.mark.parametrize("seed", range(60))
def test_model_a_agrees_with_exhaustive_search(seed):
    instance = random_instance(seed)
    if optimum(seed) < math.inf or instance["deadline"]:
        assert bound_of(instance, "10", optimum(seed) + 3) == optimum(seed)
    assert bound_of(instance, None, optimum(seed) + 3) <= optimum(seed)


@pytest.mark.parametrize("model", [model for model in BOUND_MODELS if model != "10"])
def test_every_model_of_table_1_gives_a_bound(model):
    seeds = [seed for seed in range(12) if optimum(seed) < math.inf]
    assert len(seeds) > 6
    bounds = [bound_of(random_instance(seed), model, optimum(seed) + 3) for seed in seeds]
    assert all(bound <= optimum(seed) for bound, seed in zip(bounds, seeds, strict=True))
    assert 8 <= bound_of(example("ex01a"), model, 22) <= 19


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("objective", ["links=1,finish=0.5", "tasks=1000,vehicles=1"])
def test_model_a_and_the_checker_agree_on_weighted_sums(seed, objective):
    instance = random_instance(seed) | {"objective": objective, "deadline": 16}
    result = cooproute.solve(SnowProblem(**instance), prove=True, iterations=300_000, **ALONE)
    if exhaustive_optimum(instance | {"objective": "finish"}) == math.inf:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert bound_of(instance, "10", result.cost + 2) == result.cost


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"deadline": 7}, "the tasks alone take until 8"),
        ({"deadline": 18}, "the integer program proves"),
        ({"tasks": [{"name": "a", "at": 1, "time": {}}]}, "no vehicle may do these"),
        (
            {"tasks": [{"name": a, "at": 1, "time": 1, "after": b} for a, b in ("ab", "ba")]},
            "wait for each other, by precedence or priority: a, b",
        ),
    ],
)
def test_infeasibility_is_proved(change, cause):
    problem = SnowProblem(**example("ex01a") | change)
    result = cooproute.solve(problem, prove=True, iterations=10**6, **ALONE)
    assert (result.status, cause in result.reason) == ("infeasible", True)


def test_no_tasks_take_no_time():
    result = cooproute.solve(SnowProblem(**example("ex01a") | {"tasks": []}))
    assert (result.status, result.cost, result.routes) == ("optimal", 0, ())


def test_each_objective_is_best_at_its_own_term():
    def terms_under(objective, seed):
        problem = cooproute.read_snow(TOWNSHIP, vehicles=4, objective=objective)
        return cooproute.solve(problem, iterations=4000, workers=1, seed=seed).details["terms"]

    def each_is_best(seed):
        finish, tasks, idle = (terms_under(n, seed) for n in ("finish", "tasks", "deadheading"))
        return (
            finish["finish"] < idle["finish"]
            and tasks["tasks"] < idle["tasks"]
            and idle["deadheading"] < finish["deadheading"]
        )

    assert_usually(each_is_best)


def test_strict_priorities_clear_the_main_road_first():
    problem = cooproute.read_snow(TOWNSHIP, vehicles=3, priorities="strict")
    routes = cooproute.solve(problem, iterations=5000, **ALONE).routes
    served = [step for route in routes for step in route.walk if step.serve]
    main, minor = (
        [s for s in served if s.attributes["highway"] == k] for k in ("secondary", "residential")
    )
    assert max(step.end for step in main) <= min(step.start for step in minor)


def test_a_town_where_no_link_is_driven_before_it_is_cleared():
    ends = [((x, y), (x + dx, y + 1 - dx)) for x in range(8) for y in range(8) for dx in (0, 1)]
    problem = SnowProblem(
        vehicles=[{"name": name, "depot": "(0, 0)", "u_turn": 2} for name in "abc"],
        links=[
            {"from": str(a), "to": str(b), "time": 2, "after": n} for n, (a, b) in enumerate(ends)
        ],
        tasks=[
            {"name": n, "link": n, "time": 5, "blocks_oncoming": True} for n in range(len(ends))
        ],
    )
    result = cooproute.solve(problem, iterations=20_000, **ALONE)
    assert result.bound <= result.cost < 1.5 * result.bound


def test_krems_is_planned_from_its_map(data):
    problem = cooproute.read_snow(data / "arc/osm/krems.osm.gz", vehicles=5, drop_unreachable=True)
    result = cooproute.solve(problem, iterations=60_000, **ALONE)
    assert {route.vehicle.split()[0] for route in result.routes} == {"tractor", "lorry", "small"}
    assert result.bound <= result.cost < result.bound * 1.3
