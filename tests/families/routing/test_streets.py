import math

import networkx as nx
import numpy as np
import pytest

import cooproute
from cooproute import InputError, Street, StreetProblem
from cooproute.families.registry import check_solution
from cooproute.families.shared.search.adapter import TaskAdapter
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.construct.augment_merge import augment
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS, searchable, tabulate
from tests.chance import annealed, assert_optima, assert_usually_reaches
from tests.families.routing.oracle import exhaustive_optimum, random_streets
from tests.support import random_sequence


def test_tiny_problems_match_a_search_of_every_walk(compiled):
    drawn = {seed: random_streets(seed, seed % 7) for seed in range(150)}
    cases = {seed: (StreetProblem(**own), exhaustive_optimum(own)) for seed, own in drawn.items()}
    # Whole runs, so that the late stages meet these odd problems too.
    for seed, result in assert_optima(cases, iterations=20_000, stop_there=False).items():
        problem, optimum = cases[seed]
        if optimum < math.inf:
            assert cooproute.check(problem, result.to_dict()), seed
            adapter = TaskAdapter(tasks_of(problem))
            again = adapter.candidate(result.routes)
            assert again.cost == pytest.approx(optimum), seed
            assert adapter.restored(adapter.stored(again.code)).key == again.key, seed


def grid(side, required, seed=0, **options):
    rng = np.random.default_rng(seed)
    edges = list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges)
    chosen = set(rng.permutation(len(edges))[:required].tolist())
    streets = [
        Street(a, b, int(cost), demand=int(link in chosen), required=link in chosen)
        for link, ((a, b), cost) in enumerate(
            zip(edges, rng.integers(1, 20, len(edges)), strict=True)
        )
    ]
    return StreetProblem(streets, depot=0, **options)


@pytest.mark.parametrize("heuristic", ["alns", "rtr", "ails"])
def test_each_heuristic_solves_a_chinese_postman_problem(compiled, heuristic):
    problem = grid(5, 40)
    graph = nx.Graph([(s.origin, s.destination, {"weight": s.cost}) for s in problem.streets])
    far, odd = dict(nx.all_pairs_dijkstra_path_length(graph)), [n for n, d in graph.degree if d % 2]
    pairs = nx.Graph([(a, b, {"weight": far[a][b]}) for a in odd for b in odd if a < b])
    optimum = graph.size("weight") + sum(far[a][b] for a, b in nx.min_weight_matching(pairs))
    results = assert_usually_reaches(optimum, problem, iterations=300_000, heuristics=heuristic)
    assert min(result.cost for result in results) == optimum


@pytest.mark.parametrize("heuristic", ["alns", "rtr", "ails"])
def test_each_heuristic_balances_routes(compiled, heuristic):
    spokes = [Street("hub", f"end {n}", n) for n in (1, 2, 3, 4, 5, 6, 7, 8)]
    problem = StreetProblem(spokes, depot="hub", vehicles=3, objective="longest")
    results = assert_usually_reaches(24, problem, iterations=200_000, heuristics=heuristic)
    assert [route.cost for route in results[-1].routes] == [24, 24, 24]


def test_distances_are_kept_between_the_ends_of_tasks_only():
    assert tasks_of(grid(40, 10)).data.costs.between.size <= 21 * 21


def test_a_network_too_large_for_a_matrix_runs_on_two_processes(compiled):
    problem = grid(32, MAX_MATRIX_VISITS // 2 + 10, capacity=60, fixed_cost=5)
    assert cooproute.check(problem, annealed(problem, 300_000, workers=2))


def test_neighbours_found_by_ends_are_as_near_as_those_in_a_matrix(monkeypatch):
    data = tasks_of(grid(12, 150)).data
    lists = [searchable(data).neighbours]
    monkeypatch.setattr("cooproute.heuristics.route.neighbours.MAX_MATRIX_VISITS", 10)
    lists.append(searchable(data).neighbours)
    travel = data.costs.between[np.ix_(data.costs.exit, data.costs.entry)]
    gaps = [np.take_along_axis(np.minimum(travel, travel.T)[:-1], near, axis=1) for near in lists]
    assert np.array_equal(*gaps)
    assert all(len(set(near)) == len(near) for near in lists[1].tolist())
    assert (data.task[lists[1]] != data.task[:-1, None]).all()


def test_augmenting_serves_the_streets_on_the_way():
    line = [Street(j, j + 1, 3, demand=1) for j in range(4)]
    data = tasks_of(StreetProblem(line, depot=0, capacity=3)).data
    tails, heads = augment(data)
    assert sorted(map(sorted, zip(data.task[tails], data.task[heads], strict=True))) == [
        [1, 2],
        [2, 3],
    ]


def test_a_forbidden_turn_binds_while_deadheading(compiled):
    ring = [Street(a, b, 1, required=a == "c") for a, b in ("ab", "bc", "cd", "db")]
    no_u_turns = {(a, b, a): math.inf for a, b in ("bc", "cd", "dc", "bd")}
    for banned, cost in (((), 5), ((("a", "b", "c"), ("a", "b", "d")), None)):
        turns = no_u_turns | dict.fromkeys(banned, math.inf)
        result = cooproute.solve(StreetProblem(ring, depot="a", turns=turns))
        assert result.cost == cost
    assert "c-d (link 2) cannot be reached" in result.reason


def test_unreachable_tasks_are_dropped_only_on_request_and_listed(caplog):
    streets = [Street("a", "b", 4), Street("b", "trap", 3, oneway=True)]
    streets.append(Street("isle", "reef", 1, required=False))
    result = cooproute.solve(StreetProblem(streets, depot="a", stops={"isle": 1}))
    assert "stop isle cannot be reached" in result.reason
    assert "b-trap (link 1) can be reached, but with no way back" in result.reason
    problem = StreetProblem(streets, depot="a", stops={"isle": 1}, drop_unreachable=True)
    document = cooproute.solve(problem).to_dict()
    assert document["dropped"] == [{"from": "b", "to": "trap", "link": 1}, {"stop": "isle"}]
    assert (document["cost"], "left out 2 tasks" in caplog.text) == (8, True)


def test_serving_may_cost_far_less_than_driving(compiled):
    streets = [Street("a", "b", 1e9, service_cost=1.1), Street("b", "a", 1e9, service_cost=2.2)]
    result = cooproute.solve(StreetProblem(streets, depot="a"), iterations=5000, workers=1, seed=1)
    assert result.cost == pytest.approx(3.3, abs=1e-12)


def test_a_networkx_graph_can_be_passed(compiled):
    graph = nx.MultiDiGraph(depot="a", capacity=5)
    graph.add_edge("a", "b", length=2, name="High Street", demand=4, surface="gravel")
    graph.add_edge("b", "a", weight=9, required=False)
    graph.add_edge("b", "a", cost=3, required="no")
    graph.add_node("b", demand=2)
    result = cooproute.solve(graph, iterations=1000, workers=1, seed=1)
    assert (result.cost, len(result.routes)) == (10, 2)
    assert result.routes[0].walk[0].attributes == {"name": "High Street", "surface": "gravel"}
    assert cooproute.check(graph, result)
    assert not cooproute.check(StreetProblem.from_networkx(graph, vehicles=1), result)


@pytest.mark.parametrize(
    ("data", "cause"), [({}, "has no cost"), ({"cost": 1, "oneway": True}, "use a DiGraph")]
)
def test_a_graph_that_cannot_be_read_surely_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        cooproute.solve(nx.Graph([(1, 2, data)]))


@pytest.mark.parametrize("turns", [False, True])
def test_beyond_a_table_of_distances_far_legs_go_by_landmarks(compiled, monkeypatch, turns):
    problem = grid(
        32, MAX_MATRIX_VISITS // 2 + 10, capacity=200, turns={(0, 1, 0): 5} if turns else {}
    )
    exact = tasks_of(problem).data
    monkeypatch.setattr("cooproute.families.shared.tasks.streets.MAX_ENDS", 10)
    monkeypatch.setattr("cooproute.families.shared.tasks.landmarks.LANDMARKS", 30)
    monkeypatch.setattr("cooproute.families.shared.tasks.paths.MAX_SCIPY_PATHS", 0)
    tasks, visits = tasks_of(problem), np.arange(exact.depot + 1, dtype=np.uint32)
    excess = tabulate(tasks.data.costs, visits) - tabulate(exact.costs, visits)
    assert (excess.min(), excess[-1].max(), excess[:, -1].max()) == (0, 0, 0)
    assert excess.max() > 0
    near = searchable(tasks.data).neighbours
    assert not np.take_along_axis(excess[:-1], near[:, :10], axis=1).any()
    adapter = TaskAdapter(tasks)
    wild = adapter.solution(
        candidate(tasks.data, random_sequence(tasks.data, np.random.default_rng(0)))
    )
    assert check_solution(problem, wild)  # so the walks are those that were priced
    options = {"iterations": 60_000, "workers": 1, "seed": 1, "heuristics": "alns"}
    result = cooproute.solve(problem, **options)
    monkeypatch.undo()
    assert result.cost < 1.03 * cooproute.solve(problem, **options).cost
