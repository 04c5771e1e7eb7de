import math
from dataclasses import replace

import numpy as np
import pytest

from cooproute.heuristics.route.tasks import scrambled
from cooproute.model.columns import Columns
from cooproute.setcover.limit import next_column_limit
from cooproute.setcover.pool import ColumnPool
from cooproute.setcover.pricing import reduced_costs
from cooproute.setcover.recombiner import Recombiner
from cooproute.setcover.rules import CoverRules
from cooproute.setcover.scip import solve_cover
from tests.support import cheapest_partition, steps


def columns(*routes):
    """Make columns of (visits, cost) or (visits, cost, quality)."""
    return Columns(
        np.array([visit for route in routes for visit in route[0]], np.uint32),
        np.array([len(route[0]) for route in routes]),
        np.array([route[1] for route in routes], float),
        np.array([scrambled(np.array(route[0])).sum() for route in routes], np.uint64),
        np.array([route[2] if len(route) > 2 else 0 for route in routes], float),
    )


def rules(rows, most=None, partition=False):
    return CoverRules(rows=rows, row_of=np.arange(rows), max_columns=most, partition=partition)


def listed(found):
    return sorted(route.tolist() for route in found.routes())


def random_routes(rng, rows, count, longest):
    sets = {tuple(sorted(rng.choice(rows, rng.integers(2, longest), False))) for _ in range(count)}
    return [(route, 10 * len(route) + int(rng.integers(20))) for route in sorted(sets)]


@pytest.mark.parametrize(
    ("seconds", "solved", "expected"),
    [(1, True, 550), (2.5, True, 500), (4.9, True, 500), (5, False, 450)],
)
def test_the_column_limit_follows_rule_4_3(seconds, solved, expected):
    assert next_column_limit(500, seconds, 5, solved=solved) == expected


def test_the_pool_keeps_the_cheapest_order_and_the_best_quality():
    pool = ColumnPool()
    assert pool.add([columns(([1, 2, 3], 9, 50)), columns(([3, 1, 2], 7, 60))]) == 1
    assert pool.add([columns(([2, 3, 1], 8, 70))]) == 0
    assert listed(pool.columns) == [[3, 1, 2]]
    assert (pool.columns.costs[0], pool.columns.qualities[0]) == (7, 50)


def test_the_pool_never_drops_the_best_solutions_or_an_optimum():
    pool = ColumnPool()
    pool.add([columns(*(([task], 1, task) for task in range(10)))])
    pool.protect_best(columns(([9], 1, 9)))
    pool.note_optimum(columns(([8], 1)).keys)
    pool.trim(2)
    assert listed(pool.columns) == [[0], [1], [8], [9]]
    pool.protect_best(columns(([0], 1, 0)))
    pool.trim(0)
    assert listed(pool.columns) == [[0], [8]]


@pytest.mark.parametrize("seed", range(12))
def test_partitioning_matches_exhaustive_search_at_any_scale(seed):
    rng, most, scale = np.random.default_rng(seed), [None, 3][seed % 2], [1, 1e-9, 1e11][seed % 3]
    routes = [(route, cost * scale) for route, cost in random_routes(rng, 9, 60, 5)]
    routes.append((tuple(range(9)), 500 * scale))
    model = columns(*routes)
    cover = solve_cover(model, rules(9, most, True), np.array([len(routes) - 1]), 60, bool)
    optimum = cheapest_partition({frozenset(r): cost for r, cost in routes}, range(9), most)
    assert cover.solved
    assert model.costs[cover.chosen].sum() == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize(("partition", "cost"), [(False, 2), (True, 6)])
def test_only_covering_may_serve_a_task_twice(partition, cost):
    model = columns(([0, 1], 1), ([1, 2], 1), ([2], 5), ([0, 1, 2], 9))
    cover = solve_cover(model, rules(3, None, partition), np.array([3]), math.inf, bool)
    assert model.costs[cover.chosen].sum() == cost


@pytest.mark.parametrize(("bottleneck", "costs"), [(False, [1, 9]), (True, [6, 6])])
def test_a_bottleneck_prefers_a_dearer_cover_with_a_cheaper_dearest_column(bottleneck, costs):
    best = columns(([0, 1, 2], 9), ([3], 1))
    others = columns(([0, 1], 6), ([2, 3], 6), *(([task], 7) for task in range(3)))
    pairs = columns(*((pair, 8) for pair in ([0, 2], [0, 3], [1, 2], [1, 3])))
    recombiner = Recombiner(replace(rules(4, 2), bottleneck=bottleneck))
    cover = recombiner.recombine([others, pairs], [best], steps(1))
    assert sorted(cover.costs) == costs


def test_a_stop_interrupts_scip_and_keeps_the_warm_start(monkeypatch):
    monkeypatch.setattr("cooproute.scip.PATIENCE", 200)  # a slow machine must not abandon it
    routes = random_routes(np.random.default_rng(0), 300, 3000, 20)
    model = columns(*routes, (range(300), 9999))
    cover = solve_cover(model, rules(300), np.array([len(routes)]), 1e6, lambda: True)
    assert not cover.solved
    assert set(model.take(cover.chosen).visits) == set(range(300))


def test_pricing_finds_a_planted_optimum_among_many_columns():
    rng = np.random.default_rng(0)
    values = rng.uniform(5, 50, 100)
    planted = [(route, values[route].sum()) for route in rng.permutation(100).reshape(20, 5)]
    others = [(r, values[list(r)].sum() + 5 + c % 20) for r, c in random_routes(rng, 100, 1900, 8)]
    ranking = np.argsort(reduced_costs(columns(*planted, *others), rules(100), values.sum()))
    assert set(ranking[:100]) >= set(range(20))
    recombiner, poor = Recombiner(rules(100)), columns((range(100), 9999))
    cover = recombiner.recombine([columns(*planted, *((*o, 1) for o in others))], [poor], steps(1))
    assert cover.costs.sum() == pytest.approx(values.sum())
    assert recombiner.limit == 165
    assert recombiner.recombine([], [poor], steps(1)) is None
