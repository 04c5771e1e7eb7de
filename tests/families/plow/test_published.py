"""Dussault's instances."""

import csv

import pytest

import cooproute
from tests.chance import assert_usually_reaches


def solve(path, **options):
    problem = cooproute.read_plow(path, **options)
    return cooproute.solve(problem, workers=1, seed=1, iterations=40_000)


def test_one_plow_downhill_is_ipx_on_every_file(compiled, data):
    with (data / "plow" / "reference.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    assert len(rows) > 10
    for row in rows:
        result = solve(data / "plow" / f"{row['name']}.csv", depot=1)
        expected = float(row["ipx_recomputed"])
        assert (result.status, result.cost, result.bound) == ("optimal", expected, expected)


@pytest.mark.parametrize(("name", "bound", "cost"), [("two-node", 6, 12), ("table-3-6", 126, 128)])
def test_the_examples_with_precedence(compiled, data, name, bound, cost):
    result = solve(data / "plow" / "examples" / f"{name}.csv", depot=0, precedence=True)
    assert (result.status, result.cost, result.bound) == ("feasible", cost, bound)


@pytest.mark.parametrize(("plows", "bound", "published"), [(2, 12352, 12360), (4, 6195, 6295)])
def test_several_plows_have_the_papers_bound_and_beat_its_routes(
    compiled, data, plows, bound, published
):
    problem = cooproute.read_plow(data / "plow" / "A3101.csv", depot=1, vehicles=plows)
    result = cooproute.solve(problem, workers=1, seed=1, iterations=40_000)
    assert bound == result.bound <= result.cost
    assert_usually_reaches(published, problem, iterations=300_000)
