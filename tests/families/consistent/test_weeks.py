import math
from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest

import cooproute
from benchmarks.weeks import generated
from cooproute.families.consistent.adapter import ConsistentAdapter
from cooproute.families.consistent.candidates import candidate
from cooproute.families.consistent.check import check_consistent
from cooproute.families.consistent.driver_assignment import assign, kept
from cooproute.families.consistent.problem import day_alone
from cooproute.families.consistent.search.alns import DailyAlns
from cooproute.families.consistent.search.completion import completed
from cooproute.families.consistent.search.conrtr import ConRtr
from cooproute.families.consistent.search.splitting import split_drivers
from cooproute.families.consistent.week import timetable
from cooproute.model.columns import joined
from cooproute.setcover.recombiner import Recombiner
from tests.chance import assert_usually
from tests.families.consistent.oracle import random_week
from tests.support import steps

pytestmark = pytest.mark.usefixtures("compiled")
NOBODY = np.empty(0, np.uint32)
QUICK = {"workers": 1, "seed": 1, "iterations": 30_000}


def chain(seed, customers=30, search_seed=None, **changes):
    problem = random_week(seed, customers, 4, **({"vehicles": None} | changes))
    adapter = ConsistentAdapter(problem, prove=False)
    rng = np.random.default_rng(search_seed or seed)
    return problem, adapter, DailyAlns(adapter.week, completed(adapter.week, NOBODY, rng), rng)


def test_the_chain_keeps_true_times_and_agrees_with_the_checker():
    assert sum(map(checked_bests, range(20))) > 5


def checked_bests(seed):
    """Anneal one problem, and count the best solutions that the checker has seen."""
    checked = 0
    problem, adapter, alns = chain(seed, max_length=None)
    week, roster = adapter.week, alns._chain.roster
    for temperature in (30.0, 3.0, 0.0):
        best = alns.run(steps(3000), lambda heat=temperature: heat, [])
        roster, table = alns._chain.roster, timetable(week, alns.current())
        assert roster.arrivals[table.visits] == pytest.approx(table.arrivals)
        spreads = np.array([*map(np.ptp, np.split(roster.arrivals, week.calendar.first[1:])[:-1])])
        excess = (spreads - week.calendar.max_spread).clip(0)
        assert roster.spread["excess"][0] == pytest.approx(excess.sum(), abs=1e-6)
        if best is not None:
            assert check_consistent(problem, adapter.solution(candidate(week, best))), seed
            checked += 1
    return checked


@pytest.mark.parametrize("spread", [0, 2, 10])
def test_splitting_drivers_mends_any_week(spread):
    week = ConsistentAdapter(generated(3, 80, max_spread=spread), prove=False).week
    code = completed(week, NOBODY, np.random.default_rng(0))
    assert candidate(week, code) is None
    assert candidate(week, split_drivers(week, code))


def test_conrtr_keeps_the_precedence_principle_and_improves():
    week = ConsistentAdapter(generated(1, 250), prove=False).week
    weeks = [
        days for days in ConRtr(week, np.random.default_rng(0)).search(1.4) if days is not None
    ]
    costs = [found.cost for days in weeks if (found := candidate(week, days))]
    assert min(costs) < costs[0]
    table, calendar = timetable(week, weeks[-1]), week.calendar
    times = np.full((week.places.depot, calendar.days), np.nan)
    times[calendar.customer[table.visits], calendar.day[table.visits]] = table.arrivals
    for driver in range(len(table.costs)):
        own = times[np.unique(calendar.customer[table.visits[table.drivers == driver]])]
        before = (own[:, None] < own).any(axis=2)
        assert not (before & before.T).any()


def test_weeks_from_different_solutions_are_recombined():
    def gains(seed):
        _, adapter, alns = chain(1, 90, seed, max_spread=12, capacity=10)
        route_pool, covering = [], adapter.family.covering
        found = [alns.run(steps(2048), lambda: 6.0, route_pool) for _ in range(30)]
        best = min(
            (candidate(adapter.week, c) for c in found if c is not None), key=lambda c: c.cost
        )
        cover = Recombiner(covering.rules).recombine(
            [joined(route_pool)], [covering.columns(best)], steps(1)
        )
        assert covering.rebuild(cover).cost == pytest.approx(cover.costs.sum())
        return cover.costs.sum() < best.cost - 1e-6

    assert_usually(gains)


def test_a_damaged_stored_week_is_no_solution():
    _, adapter, alns = chain(1, max_spread=math.inf)
    stored = adapter.stored(split_drivers(adapter.week, alns.current()))
    assert adapter.restored(stored)
    for damaged in (stored[1:], stored[:-1], stored[::-1], stored + 1, stored + 10**6):
        assert adapter.restored(damaged) is None


@pytest.mark.parametrize("seed", range(15))
def test_the_drivers_assigned_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, 5, 3)
    days, firsts = np.repeat([1, 2, 3], sizes), np.cumsum(sizes) - sizes
    routes = (firsts + rng.integers(0, sizes, (25, 3))).tolist()
    customers = [
        tuple(np.delete(row, rng.integers(3)) if rng.random() < 0.5 else row) for row in routes
    ]
    ways = product(*(permutations(range(sizes.max()), size) for size in sizes.tolist()))
    most = max(kept(sum(way, ()), Counter(customers)) for way in ways)
    drivers, bound = assign(days, customers)
    assert kept(drivers, Counter(customers)) == bound == most
    assert len({*zip(days, drivers, strict=True)}) == len(days)


def test_shuffled_and_turned_routes_get_their_consistency_back():
    problem, rng = generated(2, 300, 3, max_spread=20), np.random.default_rng(0)
    result = cooproute.solve(problem, **QUICK)
    routes = [{"day": r.day, "stops": r.stops[:: rng.choice([1, -1])]} for r in result.routes]
    assert "no driver" in " ".join(cooproute.check(problem, routes).faults)
    verdict = cooproute.assign_drivers(problem, rng.permutation(routes))
    assert verdict.details["with_one_driver"] == verdict.details["regulars"]
    assert verdict.details["mean_spread"] <= result.details["mean_spread"] + 1e-9
    assert verdict.cost == pytest.approx(result.cost)


def test_the_price_is_against_each_days_own_optimum():
    problem = random_week(0, 7, 3, max_spread=2, vehicles=None, speed=2)
    proving = QUICK | {"prove": True, "iterations": 10**7}
    days = [cooproute.solve(day_alone(problem, day), **proving) for day in range(3)]
    assert {day.status for day in days} == {"optimal"}
    free = sum(day.cost for day in days) / 2 + problem.service_times.sum()

    def finds_them(seed):
        result = cooproute.solve(problem, price=True, **QUICK | {"seed": seed})
        found = result.details["free_cost"]
        assert result.details["price"] == pytest.approx(result.cost / found - 1, abs=1e-6)
        return found == pytest.approx(free) != result.cost

    assert_usually(finds_them)
    with pytest.raises(cooproute.InputError, match="only a consistent problem"):
        cooproute.solve(day_alone(problem, 0), price=True)


@pytest.mark.parametrize("spread", [None, 8])
def test_a_template_from_past_weeks_serves_a_new_week_with_new_customers(tmp_path, spread):
    month = generated(4, 200, 15)

    def part(days, customers, **more):
        return cooproute.ConsistentProblem(
            coordinates=month._places.coordinates[customers],
            demands=month.demands[customers, days],
            ids=month.ids[customers],
            service_times=1,
            capacity=200,
            **more,
        )

    past = part(slice(10), slice(120), max_spread=25)
    template = cooproute.write_template(past, cooproute.solve(past, **QUICK), tmp_path / "t.json")
    week = part(slice(10, 15), slice(201), template=template, max_spread=spread)
    result = cooproute.solve(week, **QUICK)
    released = result.details.get("released", [])
    assert len(released) < 0.5 * sum(map(len, template))
    for route in result.routes:
        regulars = [s for s in route.stops if s not in released and any(s in r for r in template)]
        own = template[route.driver - 1] if regulars else []
        assert regulars == [stop for stop in own if stop in regulars]
