import math
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import spearmanr

from cooproute.model.columns import joined
from cooproute.setcover.pricing import reduced_costs
from cooproute.setcover.recombiner import Recombiner
from cooproute.setcover.rules import CoverRules
from cooproute.setcover.scip import solve_cover
from tests.setcover.test_setcover import columns
from tests.support import steps

NO_START = np.empty(0, np.intp)


def fleet_rules(rows, limits, slack_costs, most=None, partition=True):
    return CoverRules(
        rows=rows,
        row_of=np.arange(rows + 1 + len(limits), dtype=np.uint32),
        max_columns=most,
        partition=partition,
        type_limits=np.array(limits),
        slack_costs=None if slack_costs is None else np.array(slack_costs, float),
    )


def value(routes, rules):
    """Recount the cost of a cover, which is infinite if it breaks a rule."""
    used = Counter(visit for route, _ in routes for visit in route)
    limits = enumerate(rules.type_limits, rules.rows + 1)
    if any(0 <= limit < used[kind] for kind, limit in limits):
        return math.inf
    if rules.partition and any(used[row] > 1 for row in range(rules.rows)):
        return math.inf
    if len(routes) > (rules.max_columns or math.inf):
        return math.inf
    left = [rules.slacks[row] for row in range(rules.rows) if not used[row]]
    return sum(cost for _, cost in routes) + sum(left)


def pairs(found):
    return list(zip((route.tolist() for route in found.routes()), found.costs, strict=True))


def tiny_model(seed):
    rng, scale = np.random.default_rng(seed), [1, 1e-9, 1e11][seed % 3]
    routes = []
    for _ in range(12):
        tasks = rng.permutation(5)[: rng.integers(1, 5)].tolist()
        reloads, kind = [5] * rng.integers(3), 6 + int(rng.integers(3))
        routes.append(([*tasks, *reloads, kind], scale * rng.integers(1, 30)))
    prizes = np.where(rng.random(5) < 0.6, scale * rng.integers(0, 15, 5), math.inf)
    most = [None, 2][rng.integers(2)]
    return routes, fleet_rules(5, rng.integers(-1, 3, 3), prizes, most, bool(seed % 2))


def test_covers_match_exhaustive_search_from_any_start():
    solved = 0
    for seed in range(60):
        routes, rules = tiny_model(seed)
        chosen = (own for size in range(6) for own in combinations(range(12), size))
        values = {own: value([routes[column] for column in own], rules) for own in chosen}
        if feasible := sorted((cost, own) for own, cost in values.items() if cost < math.inf):
            model, worst = columns(*routes), np.array(feasible[-1][1], np.intp)
            for start in (NO_START, worst):
                cover = solve_cover(model, rules, start, 60, bool)
                found = value(pairs(model.take(cover.chosen)), rules)
                assert found == pytest.approx(feasible[0][0], rel=1e-9, abs=0), seed
            solved += 1
    assert solved > 40


def test_scip_is_given_the_start_with_its_slacks(monkeypatch):
    def note_start(model, _):
        (start,) = model.getSols()
        starts.append((model.checkSol(start, original=True), model.getSolObjVal(start)))
        model.optimize()

    monkeypatch.setattr("cooproute.setcover.scip.optimize", note_start)
    starts, model = [], columns(([0, 4], 5), ([1, 2, 4], 6))
    for start in (NO_START, np.array([0])):
        solve_cover(model, fleet_rules(3, [1], [1000, 2000, 4000]), start, math.inf, bool)
    assert starts == [(True, 7000), (True, 6005)]


def test_tasks_that_always_share_a_route_win_their_prizes_together():
    model, rules = columns(([0, 1, 3], 5)), fleet_rules(2, [1], [3, 3])
    assert solve_cover(model, rules, NO_START, 60, bool).chosen.tolist() == [0]


def sweeps(seed, prizes):
    """Draw routes of 60 tasks for a fleet whose large vehicles are cheap and few."""
    rng, routes = np.random.default_rng(seed), {}
    points = rng.uniform(-50, 50, (60, 2))
    for _ in range(60):
        order = np.argsort(np.arctan2(*points.T) + rng.normal(0, 0.15, 60))
        kinds = rng.permutation([0, 0, 0, 1, 1, 1, 1, 2, 2, 2])
        parts = np.split(np.roll(order, rng.integers(60)), np.cumsum(8 - 2 * kinds)[:-1])
        for part, kind in zip(parts, kinds, strict=True):
            tasks = part[rng.random(len(part)) < (0.8 if prizes else 1)]
            length = np.hypot(*np.diff(points[tasks], axis=0, prepend=0, append=0).T).sum()
            routes[*sorted(tasks), 61 + kind] = (0.7 + 0.4 * kind) * length
    slack_costs = np.where(rng.random(60) < 0.7, rng.uniform(2, 40, 60), math.inf)
    return [*routes.items()], fleet_rules(60, [3, 4, -1], slack_costs if prizes else None, 10)


def linear_program(routes, rules):
    """Give the relaxation's optimum, and its columns' values and reduced costs."""
    marks = np.array([np.bincount(route, minlength=len(rules.row_of)) for route, _ in routes]).T
    optional = np.isfinite(rules.slacks)
    limited = np.r_[marks[rules.rows + 1 :][rules.type_limits >= 0], np.ones((1, len(routes)))]
    found = linprog(
        np.r_[[cost for _, cost in routes], rules.slacks[optional]],
        A_eq=np.c_[marks[: rules.rows], np.eye(rules.rows)[:, optional]],
        b_eq=np.ones(rules.rows),
        A_ub=np.pad(limited, ((0, 0), (0, optional.sum()))),
        b_ub=np.r_[rules.type_limits[rules.type_limits >= 0], rules.max_columns],
    )
    return found.fun, found.x[: len(routes)], found.lower.marginals[: len(routes)]


@pytest.mark.parametrize("prizes", [False, True])
@pytest.mark.parametrize("limits", [[3, 4, -1], [99, 99, 99]])
def test_reduced_costs_rank_columns_as_the_linear_program_does(prizes, limits):
    for seed in range(3):
        routes, rules = sweeps(seed, prizes)
        rules = replace(rules, type_limits=np.array(limits))
        optimum, used, exact = linear_program(routes, rules)
        estimates = reduced_costs(columns(*routes), rules, optimum)
        assert spearmanr(estimates, exact).statistic > 0.8
        assert used[np.argsort(estimates)[:150]].sum() > 0.95 * used.sum()


def test_a_prize_that_no_route_can_win_leaves_the_ranking_alone():
    routes, rules = sweeps(0, True)
    optimum, _, exact = linear_program(routes, rules)
    row_of = np.r_[:60, 61:65].astype(np.uint32)
    more = replace(rules, rows=61, row_of=row_of, slack_costs=np.r_[rules.slack_costs, 1e6])
    estimates = reduced_costs(columns(*routes), more, optimum + 1e6)
    assert spearmanr(estimates, exact).statistic > 0.8


@pytest.mark.parametrize("bottleneck", [False, True])
def test_a_round_may_start_from_a_solution_without_routes(bottleneck):
    routes, rules = sweeps(0, True)
    rules = replace(rules, slack_costs=rules.slack_costs.clip(max=90), bottleneck=bottleneck)
    cover = Recombiner(rules).recombine([columns(*routes)], [joined([])], steps(1))
    assert value(pairs(cover), rules) < rules.slack_costs.sum()
