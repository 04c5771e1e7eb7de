import math
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

import cooproute
from benchmarks.utility import generated
from cooproute.families.billing.adapter import BillingAdapter
from cooproute.families.billing.check import check_billing, days_of
from cooproute.families.billing.transition.batch_routes import batch_routes
from cooproute.families.billing.transition.days import assign_days, billing_distance
from cooproute.model.budget import Allowance, Budget
from tests.chance import assert_optima, assert_usually_reaches

pytestmark = pytest.mark.usefixtures("compiled")
QUICK = {"workers": 1, "seed": 1, "iterations": 30_000}


def exhaustive_optimum(places, days, limits):
    def lengths(meters):
        tours = ((0, *order, 0) for order in permutations(meters))
        return (sum(math.dist(places[a], places[b]) for a, b in pairwise(t)) for t in tours)

    def best(left, routes):
        if not (left and routes):
            return math.inf if left or routes else 0.0
        own = (meters for meters in costs if min(left) in meters and meters <= left)
        return min((costs[m] + best(left - m, routes - 1) for m in own), default=math.inf)

    meters, (fewest, most, shortest, longest) = range(1, len(places)), limits
    costs = {
        frozenset(chosen): min(
            (x for x in lengths(chosen) if shortest <= x <= longest), default=math.inf
        )
        for size in range(fewest, most + 1)
        for chosen in combinations(meters, size)
    }
    return best(frozenset(meters), days)


def tiny_utility(seed):
    rng = np.random.default_rng(seed)
    places, days = rng.uniform(0, 10, (9, 2)), int(rng.integers(2, 5))
    limits = int(rng.integers(1, 3)), int(rng.integers(4, 6)), rng.choice([0, 10, 14]), 24
    problem = cooproute.BillingProblem(
        coordinates=places,
        billing_days=rng.integers(1, days + 1, 9),
        days=days,
        max_shift=1,
        **dict(zip(("min_stops", "max_stops", "min_length", "max_length"), limits, strict=True)),
    )
    return problem, exhaustive_optimum(places, days, limits)


def test_the_target_of_a_tiny_utility_is_optimal():
    assert_optima({seed: tiny_utility(seed) for seed in range(40)}, iterations=200_000)


@pytest.mark.parametrize("utility", [4, 34, 208, 293, 389, 462])
def test_a_least_length_is_met_by_a_detour_where_that_is_optimal(utility):
    """Each of these optima has a route whose shortest order would be too short."""
    problem, optimum = tiny_utility(utility)
    results = assert_usually_reaches(optimum, problem, iterations=50_000)
    assert min(result.cost for result in results if result.cost) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(10))
def test_days_are_assigned_as_cheaply_as_can_be(seed):
    rng = np.random.default_rng(seed)
    today, shift = [rng.integers(0, 6, rng.integers(1, 9)) for _ in range(6)], seed % 2 + 1

    def cost(days):
        gaps = np.concatenate(
            [billing_distance(*pair, 6) for pair in zip(today, days, strict=True)]
        )
        return gaps[gaps > shift].sum(), gaps.sum()

    assert cost(assign_days(today, shift)) == min(map(cost, permutations(range(6))))


@pytest.mark.parametrize("seed", range(10))
def test_a_batch_keeps_the_limit_on_stops_at_the_least_cost(seed):
    rng = np.random.default_rng(seed)
    costs, room = rng.uniform(0, 1, (6, 3)), np.array([1, 2, 3])
    costs[rng.integers(6), rng.integers(3)] = math.inf
    fitting = (
        way for way in product(range(3), repeat=6) if (np.bincount(way, minlength=3) <= room).all()
    )
    chosen = batch_routes(costs, room, np.full(3, 100.0), 1)
    assert costs[range(6), chosen].sum() == pytest.approx(
        min(costs[range(6), w].sum() for w in fitting)
    )


@pytest.mark.parametrize(("days", "shift"), [(2, 1), (7, 1), (12, 2), (12, 5), (9, 30)])
@pytest.mark.parametrize("seconds", [None, 1e-9, math.inf])
def test_drafted_hurried_and_full_plans_all_arrive_in_the_fewest_cycles(days, shift, seconds):
    problem = generated(days, 120, days, max_shift=shift)
    adapter = BillingAdapter(problem, prove=False)
    found = adapter.family.joined(adapter.family.parts(adapter.family.even[0]))
    if seconds:
        adapter.finish(found, Budget(Allowance(start=0, end=1, seconds=seconds)))
    verdict = check_billing(problem, adapter.solution(found))
    assert verdict.faults == ()
    today, final = (days_of(routes) for routes in (verdict.cycles[0], verdict.routes))
    farthest = max(billing_distance(today[meter], final[meter], days) for meter in final)
    assert len(verdict.cycles) == max(1, math.ceil(farthest / shift))


def test_planning_shortens_the_transition_and_lower_limits_bind():
    problem = generated(1, 400, 10, min_stops=38, max_stops=44)
    adapter, shares, fewest = BillingAdapter(problem, prove=False), [], []
    for seed in range(4):
        result = cooproute.solve(problem, workers=1, seed=seed, iterations=10_000)
        draft = check_billing(problem, adapter.solution(adapter.candidate(result.routes)))
        planned, drafted = (each.details["readers"][0]["cycles"] for each in (result, draft))
        assert planned[-1]["exceeded"] == []
        shares.append(planned[1]["length"] / drafted[1]["length"])
        fewest.append(planned[-1]["fewest_stops"])
    assert np.mean(shares) < 0.96  # one run's share is about 0.89, give or take 0.04
    assert min(fewest) == 38


def test_readers_are_planned_apart_under_limits_of_their_own():
    names = ["", *["north"] * 60, *["south"] * 140]
    result = cooproute.solve(generated(2, 200, 5, readers=names), **QUICK | {"workers": 2})
    limits = [(r["name"], r["min_stops"], r["max_stops"]) for r in result.details["readers"]]
    assert limits == [("north", 10, 14), ("south", 25, 31)]
    assert sorted((r.driver, r.day) for r in result.routes) == [*product((1, 2), range(1, 6))]
    assert all((int(stop) > 60) == (r.driver == 2) for r in result.routes for stop in r.stops)


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({"min_stops": 11}, "do not make 5 routes of 11"),
        ({"max_length": 9}, "longer than the limit"),
    ],
)
def test_impossible_limits_are_explained(limits, reason):
    result = cooproute.solve(generated(0, 50, 5, **limits))
    assert (result.status, reason in result.reason) == ("infeasible", True)


def test_a_plan_holds_whatever_the_order_of_the_rows():
    def adapter(order):
        return cooproute.BillingProblem(
            coordinates=[divmod(node, 8) for node in order],
            billing_days=[1 + node % 3 for node in order],
            readers=["ba"[node % 2] for node in order],
            ids=order,
            max_shift=1,
        )

    result = cooproute.solve(adapter([*range(61)]), **QUICK)
    for seed in range(5):
        verdict = cooproute.check(
            adapter([0, *np.random.default_rng(seed).permutation(60) + 1]), result
        )
        assert verdict.details["readers"] == result.details["readers"]


def test_a_hurried_resume_keeps_the_way_to_the_target(tmp_path):
    problem = generated(1, 200, 8, max_shift=1)
    first = cooproute.solve(problem, out=tmp_path, **QUICK)
    hurried = {"time_limit": 0.001, "target": first.cost, "workers": 1}
    assert cooproute.solve(problem, out=tmp_path, resume=True, **hurried).cycles == first.cycles


def test_a_least_length_beyond_any_route_is_infeasible():
    assert (
        "least length" in cooproute.solve(generated(1, 20, 2, max_shift=1, min_length=1e6)).reason
    )


@pytest.mark.parametrize("readers", [5, ["a", "a", math.nan], ["a", None, "a"]])
def test_readers_need_names(readers):
    places = {"coordinates": [(0, 0), (1, 1), (2, 1)], "billing_days": [0, 1, 2]}
    with pytest.raises(cooproute.InputError, match="reader"):
        cooproute.BillingProblem(**places, max_shift=1, readers=readers)
