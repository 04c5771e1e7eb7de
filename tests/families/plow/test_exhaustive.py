"""Every combination of features, on problems small enough to try everything."""

import math

import pytest

import cooproute
from tests.chance import assert_optima, assert_usually_reaches
from tests.families.plow.oracle import VARIANTS, exhaustive_optimum, random_streets


@pytest.mark.parametrize(("seed", "prove"), [(1, False), (2, True), (5, False)])
def test_the_optimum_is_found_and_the_bound_is_valid(compiled, seed, prove):
    drawn = {features: random_streets(seed, features) for features in VARIANTS}
    cases = {
        features: (cooproute.PlowProblem(streets, **options), exhaustive_optimum(streets, options))
        for features, (streets, options) in drawn.items()
    }
    # A target would end a run before its bound.
    results = assert_optima(
        cases, iterations=20_000, first_time=0.75, stop_there=False, prove=prove
    )
    for features, result in results.items():
        if result.cost is not None:
            assert result.bound <= cases[features][1] + 1e-9, features
            assert result.status == "optimal" or {"plows", "precedence"} & {*features}, features


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_of_prove_is_exact_for_one_plow_with_precedence(compiled, seed):
    streets, options = random_streets(seed, ("precedence", "optional", "oneway")[: 1 + seed % 2])
    problem = cooproute.PlowProblem(streets, **options)
    result = cooproute.solve(problem, workers=1, iterations=10**5, prove=True, seed=1)
    optimum = exhaustive_optimum(streets, options)
    expected = ("infeasible", None) if math.isinf(optimum) else ("optimal", optimum)
    assert (result.status, result.cost) == expected


@pytest.mark.parametrize(
    ("heuristic", "features"),
    [
        ("cpls", ("precedence", "plows")),
        ("cpls", ("precedence", "turns")),
        ("frameworks", ("plows", "optional")),
        ("alns", ("plows", "turns")),
    ],
)
def test_each_heuristic_alone_finds_the_optimum(compiled, heuristic, features):
    streets, options = random_streets(3, features)
    optimum = exhaustive_optimum(streets, options)
    problem = cooproute.PlowProblem(streets, **options)
    settings = {"heuristics": heuristic, "iterations": 400_000, "setcover_ranks": 0}
    results = assert_usually_reaches(optimum, problem, **settings)
    assert min(result.cost for result in results) == pytest.approx(optimum)
