import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

import cooproute
from cooproute import InputError, Street, StreetProblem, Vehicle
from cooproute.families.shared.tasks.layout import Plan, Reload
from cooproute.families.shared.tasks.street_layout import StreetLayout
from cooproute.model.fleet.rules import NOWHERE
from tests.families.routing.oracle import random_streets

NEVER = math.inf, math.inf


def random_problem(seed, **options):
    """Draw a small network with many ties, and vehicles that start, end and reload anywhere."""
    rng, given = np.random.default_rng([seed, 1]), random_streets(seed, 5)
    junctions = sorted({street.origin for street in given["streets"]})
    streets = [replace(s, cost=s.cost if s.cost < 5 else s.cost // 5) for s in given["streets"]]
    if seed % 2:
        times = rng.integers(0, 9, (len(streets), 2)).tolist()
        streets = [
            replace(street, duration=there, reverse_duration=back)
            for street, (there, back) in zip(streets, times, strict=True)
        ]
    if seed % 3 == 0:
        streets = [replace(street, oneway=rng.random() < 0.8) for street in streets[1:]]
        streets.append(Street(0, 1, 1, oneway=True, required=False, duration=seed % 2 or None))

    def vehicle(name):
        start, end = (str(rng.choice([*junctions, "none"])) for _ in range(2))
        reload = rng.permutation(junctions)[: rng.integers(3)].tolist()
        empty = bool(reload and rng.random() < 0.3)
        return Vehicle(name, start=start, end=end, reload=reload, end_empty=empty)

    fleet = [vehicle(name) for name in "ab"[: rng.integers(1, 3)]]
    rest = {"stops": given["stops"], "turns": given["turns"], "capacity": math.inf}
    return StreetProblem(streets, depot=0, fleet=fleet, **rest | options)


class Walks:
    """The least (cost, time) between positions, by Floyd and Warshall's algorithm.

    A position is a junction and the junction before, which is None where the next turn is free.
    """

    def __init__(self, problem):
        self.problem, junctions = problem, range(len(problem.ids))
        self.positions = list(product(junctions, [None, *junctions]))
        self.best = best = {(at, at): (0, 0) for at in self.positions}
        for (at, before), arc in product(self.positions, range(problem._driving.size)):
            if self.ends(arc)[0] == at:
                leg = (at, before), self.ends(arc)[::-1]
                best[leg] = min(best.get(leg, NEVER), self.along((at, before), arc, False))
        for via, a, b in product(self.positions, repeat=3):
            if (a, via) in best and (via, b) in best:
                best[a, b] = min(best.get((a, b), NEVER), plus(best[a, via], best[via, b]))

    def ends(self, arc):
        return tuple(self.problem._ends[arc // 2].tolist()[:: -1 if arc % 2 else 1])

    def turn(self, position, arc):
        return self.problem._turns.get((position[1], *self.ends(arc)), 0), 0

    def along(self, position, arc, serve):
        problem = self.problem
        cost = (problem._serving if serve else problem._driving).flat[arc]
        time = 0 if problem._durations is None else problem._durations.flat[arc]
        return plus(self.turn(position, arc), (cost, time))

    def to_junction(self, position, junction, onto=None):
        return min(
            plus(
                self.best.get((position, at), NEVER),
                (0, 0) if onto is None else self.turn(at, onto),
            )
            for at in self.positions
            if at[0] == junction
        )

    def reachable(self, starts, reloads):
        found = set(starts)
        for _ in range(len(reloads) + 1):
            found |= {
                b for (a, b), (cost, _) in self.best.items() if a in found and cost < math.inf
            }
            found |= {(at, None) for at, _ in found if at in reloads}
        return found | {b for (a, b), leg in self.best.items() if a in found and leg < NEVER}

    def can_end(self, position, kind):
        onward = self.reachable([position], kind.reloads)
        if kind.end_empty:
            onward = self.reachable(
                {(a, None) for a, _ in onward if a in kind.reloads}, kind.reloads
            )
        return any(kind.end in (NOWHERE, at) for at, _ in onward)

    def servable(self):
        problem, sites = self.problem, set()
        for kind in problem._rules.types:
            starts = [(at, None) for at in range(len(problem.ids)) if kind.start in (NOWHERE, at)]
            reached = self.reachable(starts, kind.reloads)
            ending = {at for at in reached if self.can_end(at, kind)}
            sites |= {at for at, _ in ending if at in problem._stops}
            for at, arc in product(reached, range(problem._driving.size)):
                joins = self.ends(arc)[0] == at[0] and self.ends(arc)[::-1] in ending
                if joins and problem._required[arc // 2] and self.along(at, arc, True) < NEVER:
                    sites.add(len(problem.ids) + arc // 2)
        return sites


def plus(a, b):
    return NEVER if a[0] + b[0] == math.inf else (round(a[0] + b[0], 9), a[1] + b[1])


def tables(layout, problem):
    timed = problem._durations is not None
    unreachable = np.where(np.isinf(layout.distances), math.inf, 0)
    return np.dstack([layout.distances, layout.table(None) if timed else unreachable])


def test_tables_hold_the_cheapest_paths_and_of_those_the_quickest():
    compared = 0
    for seed in range(40):
        problem = random_problem(seed)
        layout, walks = StreetLayout(problem), Walks(problem)
        table, streets = tables(layout, problem), layout.ways[layout.ways["code"] % 3 == 2]
        exits = [(way["exit"], walks.ends(way["code"] // 3)[::-1]) for way in streets]
        entries = [(way["entry"], walks.ends(a := way["code"] // 3)[0], a) for way in streets]
        for site in problem._rules.places:
            entries.append((layout.places[site][0], site, None))
            exits.append((layout.places[site][1], (site, None)))
        for (row, position), (column, junction, onto) in product(exits, entries):
            expected = walks.to_junction(position, junction, onto)
            assert tuple(table[row, column]) == pytest.approx(expected), seed
            compared += 1
    assert compared > 1000


def test_the_compiled_search_gives_the_same_durations(monkeypatch):
    problems = [random_problem(seed) for seed in range(1, 60, 2)]
    expected = [StreetLayout(problem).table(None) for problem in problems]
    monkeypatch.setattr("cooproute.families.shared.tasks.timed_paths.MAX_SCIPY_TABLE", 0)
    for problem, table in zip(problems, expected, strict=True):
        assert np.array_equal(StreetLayout(problem).table(None), table)


def test_a_task_has_ways_and_is_kept_if_some_vehicle_can_serve_it():
    lost = 0
    for seed in range(0, 300, 3):
        problem = random_problem(seed)
        expected = Walks(problem).servable()
        assert set(StreetLayout(problem).ways["site"].tolist()) == expected, seed
        smaller = random_problem(seed, drop_unreachable=True)
        assert set(np.flatnonzero(smaller._rules.is_task).tolist()) == expected, seed
        assert smaller._task_count() == len(expected)
        lost += len(smaller._dropped)
    assert lost > 10


def random_plans(problem, layout, rng, count):
    """Yield plans that can be driven, each with its cost and its time by the tables."""
    table, ways = tables(layout, problem), layout.ways
    for _ in range(count):
        number = int(rng.integers(len(problem._rules.types)))
        kind, items = problem._rules.types[number], []
        for site in rng.permutation(np.unique(ways["site"]))[: rng.integers(1, 6)]:
            if items and kind.reloads and rng.random() < 0.3:
                items.append(Reload(int(rng.choice(kind.reloads))))
            items.append(int(rng.choice(np.flatnonzero(ways["site"] == site))))
        served = ways[[item for item in items if not isinstance(item, Reload)]]
        items += [Reload(kind.reloads[0])] if kind.end_empty else []
        ends = [
            layout.places[item.site] if isinstance(item, Reload) else ways[item].item()[1:3]
            for item in (Reload(kind.start), *items, Reload(kind.end))
        ]
        cost, time = sum(table[a[1], b[0]] for a, b in pairwise(ends))
        if len(served) and cost < math.inf:
            plan = Plan(number, f"{kind.id} 1", items)
            yield plan, cost + served["length"].sum(), time + served["duration"].sum()


def test_a_way_is_the_reverse_of_its_reverse_and_has_a_code_of_its_own():
    for seed in range(20):
        ways = StreetLayout(random_problem(seed)).ways
        assert np.array_equal(ways["reverse"][ways["reverse"]], np.arange(len(ways)))
        assert np.array_equal(ways["site"][ways["reverse"]], ways["site"])
        assert len(set(ways["code"].tolist())) == len(ways)


def test_a_walk_replays_to_the_cost_and_time_in_the_tables_and_reads_back_as_its_plan():
    count = 0
    for seed in range(120):
        problem = random_problem(seed)
        layout = StreetLayout(problem)
        for plan, cost, time in random_plans(problem, layout, np.random.default_rng(seed), 10):
            verdict = cooproute.check(problem, layout.routes([plan]))
            assert all(fault.startswith("not served") for fault in verdict.faults), seed
            (route,) = verdict.routes
            expected = cost, cost if problem._durations is None else time
            assert (route.distance, route.duration) == pytest.approx(expected), seed
            assert layout.items(route) == plan.items, seed
            count += 1
    assert count > 400


def test_a_stop_is_served_at_the_passing_that_the_plan_chose():
    streets = [Street(*ends, 1, required=False) for ends in ("ab", "bc")]
    problem = StreetProblem(streets, depot="a", stops={"b": 0}, turns={tuple("aba"): 9}, speed=1)
    layout = StreetLayout(problem)
    routes = [layout.routes([Plan(0, "vehicle 1", [way])]) for way in range(len(layout.ways))]
    checked = [cooproute.check(problem, each).routes[0] for each in routes]
    assert [(route.cost, route.schedule[1].start) for route in checked] == [(4, 1), (4, 3)]


def test_costs_that_differ_by_rounding_are_equally_cheap():
    streets = [Street("a", "c", 0.3, duration=9), Street("a", "b", 0.1, duration=1)]
    streets.append(Street("b", "c", 0.2, duration=1))
    streets = [replace(street, required=False) for street in streets]
    layout = StreetLayout(StreetProblem(streets, depot="a", stops={"c": 0}))
    assert layout.table(None)[layout.places[0][1], layout.ways["entry"][0]] == 2
    assert len(layout.routes([Plan(0, "vehicle 1", [0])])[0].walk) == 4


def test_a_dropped_stop_leaves_no_values_to_the_place_at_its_junction():
    streets = [Street("a", "b", 1), Street("isle", "reef", 1, prize=7, one_of="g")]
    values = {"time_windows": {"isle": (1, 2)}, "service_times": {"isle": 5}, "prizes": {"isle": 3}}
    rules = StreetProblem(
        streets, depot="a", stops={"isle": 0}, reloads=["isle"], drop_unreachable=True, **values
    )._rules
    assert (rules.is_task.sum(), rules.prizes.sum(), rules.service.sum()) == (1, 0, 0)
    assert (rules.windows, rules.groups) == ({}, {})


def test_too_many_task_ends_are_refused(monkeypatch):
    monkeypatch.setattr("cooproute.families.shared.tasks.street_layout.MAX_ENDS", 5)
    line = [Street(j, j + 1, 1) for j in range(5)]
    with pytest.raises(InputError, match="at 6 junctions, more than the limit of 5"):
        StreetLayout(StreetProblem(line, depot=0, max_duration=99))
