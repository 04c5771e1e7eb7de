"""Every combination of features, on problems small enough to try everything."""

import math

import pytest

import cooproute
from tests.families.plow.oracle import VARIANTS, exhaustive_optimum, random_streets


@pytest.mark.parametrize("seed", [1, 2, 5])
@pytest.mark.parametrize("features", VARIANTS, ids="+".join)
def test_the_optimum_is_found_and_the_bound_is_valid(compiled, features, seed):
    streets, options = random_streets(seed, features)
    problem = cooproute.PlowProblem(streets, **options)
    optimum = exhaustive_optimum(streets, options)
    settings = {"workers": 1, "seed": 1, "prove": seed == 2}
    if math.isinf(optimum):
        assert cooproute.solve(problem, iterations=20_000, **settings).cost is None
        return
    result = cooproute.solve(problem, iterations=20_000, **settings)
    assert result.bound <= optimum + 1e-9
    if result.cost > optimum + 1e-9:
        result = cooproute.solve(problem, iterations=400_000, target=optimum, **settings)
    assert result.cost == pytest.approx(optimum)
    if not {"plows", "precedence"} & set(features):
        assert result.status == "optimal"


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
    settings = {"workers": 1, "seed": 1, "iterations": 400_000, "setcover_ranks": 0}
    result = cooproute.solve(problem, heuristics=heuristic, target=optimum, **settings)
    assert result.cost == pytest.approx(optimum)
