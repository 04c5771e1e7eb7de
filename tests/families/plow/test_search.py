"""The parts of the search, each against a recount or against trying everything."""

import itertools
import math

import numpy as np
import pytest

import cooproute
from cooproute import PlowProblem, Street
from cooproute.compiled.rng import new_rng
from cooproute.families.plow.adapter import PlowAdapter
from cooproute.families.plow.candidates import candidate, steps_of
from cooproute.families.plow.frameworks.cuts import depot_cuts
from cooproute.families.plow.frameworks.fleury import euler_tours
from cooproute.families.plow.frameworks.flows import street_flow
from cooproute.families.plow.frameworks.ipx import Ipx
from cooproute.families.plow.frameworks.search import flow_framework, framework_of, search_from
from cooproute.families.plow.graph import plow_graph
from cooproute.families.plow.pass_assignment import reassign_passes
from cooproute.families.plow.search.alns import PlowAlns
from cooproute.families.plow.search.nearest_neighbour import nearest_neighbour_cycles
from cooproute.families.plow.search.tasks import pass_tasks
from cooproute.families.registry import check_solution
from cooproute.heuristics.cpls import moves
from cooproute.heuristics.cpls.annealing import anneal, move_to, new_chain, prune
from cooproute.heuristics.cpls.cycle import estimate, write_pieces
from cooproute.heuristics.cpls.graph import grand_cycle, route_costs
from cooproute.heuristics.cpls.patching import split_among_plows
from cooproute.heuristics.cpls.paths import new_dijkstra
from cooproute.heuristics.cpls.search import Cpls
from cooproute.setcover.recombiner import Recombiner
from tests.chance import assert_usually
from tests.families.plow.oracle import VARIANTS, random_problem
from tests.support import steps


def hills(seed, side=6, **options):
    rng = np.random.default_rng(seed)
    streets = []
    for a in itertools.product(range(side), repeat=2):
        for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)):
            up, down = rng.integers(3, 20, 2).tolist()
            if max(b) < side:
                streets.append(Street(a, b, 2, service_cost=up, reverse_service_cost=down))
    return PlowProblem(streets, depot=(0, 0), **options)


def solved(graph, *, precedence=False):
    ipx = Ipx(graph, precedence=precedence, seed=0)
    while not ipx.finished:
        found = ipx.advance(steps(1))
    return framework_of(graph, *found, None), ipx.bound


def a_chain(graph, rng):
    start = nearest_neighbour_cycles(graph, new_dijkstra(graph), new_rng(rng))[-1]
    chain = new_chain(graph, len(start), new_rng(rng))
    chain.cycle.objective[0] = 5.0, 0.5, False
    move_to(graph, chain, start, True)
    return chain


def current(chain):
    return chain.cycle.steps[: chain.cycle.counts["steps"][0]].copy()


@pytest.mark.parametrize("features", VARIANTS, ids="+".join)
def test_the_search_prices_a_cycle_as_the_checker_replays_it(compiled, features):
    checked = 0
    # Forbidden turns can leave a problem without a feasible cycle, so take as many as are needed.
    for seed in range(1, 200):
        problem = random_problem(seed, features, count=14)
        if PlowAdapter(problem).why_infeasible():
            continue
        graph = plow_graph(problem)
        chain = a_chain(graph, np.random.default_rng(0))
        for _ in range(40):
            anneal(graph, chain, 2.0, 5.0, 50)
            if found := candidate(graph, current(chain)):
                verdict = check_solution(problem, PlowAdapter(problem).solution(found))
                assert (verdict.faults, verdict.cost) == ((), pytest.approx(found.cost))
                checked += 1
        if checked >= 20:
            break
    assert checked >= 20


@pytest.mark.parametrize("move", [moves.permute, moves.reverse, moves.transfer_pass])
def test_a_move_keeps_the_walk_joined_and_its_estimate_matches_a_recount(compiled, move):
    import numba

    from cooproute.compiled.jit import INLINED

    @numba.njit(**INLINED)
    def propose(graph, cycle, rng, trial):
        cycle.counts[0].pieces = 0
        if not move(graph, cycle, rng):
            return 0, 0.0
        return write_pieces(graph, cycle, trial), estimate(graph, cycle)

    graph, tried = plow_graph(random_problem(7, ("plows", "turns"), count=20)), 0
    chain = a_chain(graph, np.random.default_rng(0))
    for _ in range(2000):
        size, estimated = propose(graph, chain.cycle, chain.rng, chain.trial)
        if size:
            trial, tried = chain.trial[:size], tried + 1
            assert (graph.tail[trial >> 1] == np.roll(graph.head[trial >> 1], 1)).all()
            costs = route_costs(graph, trial)
            recount = (costs.mean() + np.linalg.norm((costs - 5).clip(0))) / 2
            assert (len(costs), estimated) == (graph.plows, pytest.approx(recount))
    assert tried > 50


@pytest.mark.parametrize("seed", range(8))
def test_a_framework_that_reaches_everywhere_by_plowing_is_toured_without_loss(compiled, seed):
    graph = plow_graph(hills(seed, precedence=True, passes=2 + seed % 2))
    framework, bound = solved(graph, precedence=True)
    (tour,) = euler_tours(graph, framework, new_rng(np.random.default_rng(seed)), False)
    assert candidate(graph, tour).cost == pytest.approx(bound)


def test_cycle_permutations_alone_mend_the_order_of_a_tour(compiled):
    graph = plow_graph(hills(1, precedence=True))
    framework, optimum = solved(graph, precedence=True)

    def mends(seed):
        rng = np.random.default_rng(seed)
        (tour,) = euler_tours(graph._replace(precedence=False), framework, new_rng(rng), False)
        search = Cpls(graph, tour, rng)
        costs = (candidate(graph, search.run(steps(30_000))).cost for _ in range(10))
        disordered = candidate(graph, tour).cost > 1.02 * optimum
        return disordered and any(cost < 1.005 * optimum for cost in costs)

    assert_usually(mends)


def test_pruning_drops_a_cycle_of_deadheads(compiled):
    street = Street(0, 1, 1, service_cost=10, reverse_service_cost=2)
    graph = plow_graph(PlowProblem([street], depot=0, precedence=True))
    chain = new_chain(graph, 5, new_rng(np.random.default_rng(0)))
    move_to(graph, chain, np.array([1, 3, 0, 2, 4]), False)
    prune(graph, chain)
    assert current(chain).tolist() == [1, 3, 4]


def test_the_flow_solves_ipx_where_passes_are_even(compiled):
    graph = plow_graph(hills(2))
    flow = street_flow(graph, np.zeros(len(graph.costs), np.intp))
    assert flow.steps @ graph.costs == pytest.approx(solved(graph)[1])


@pytest.mark.parametrize("options", [{"passes": 3}, {"precedence": True}, {"u_turn": 3}])
def test_a_framework_from_flows_comes_near_the_bound(compiled, options):
    graph = plow_graph(hills(3, vehicles=4, **options))
    total = solved(graph._replace(has_turns=False))[1]

    def comes_near(seed):
        rng = np.random.default_rng(seed)
        search = search_from(graph, flow_framework(graph, rng, steps(1)), rng)
        return candidate(graph, search.run(steps(60_000))).cost < 1.15 * total / 4

    assert_usually(comes_near)


def test_a_large_model_is_bounded_and_solved_by_its_flow(compiled):
    result = cooproute.solve(hills(0, side=40), workers=1, seed=1, iterations=10**6)
    assert (result.status, set(result.found_by)) == ("optimal", {"construction", "frameworks"})


def test_depot_cuts_send_every_plow_through_a_bottleneck():
    lane = [
        Street("yard", "gate", 1, service_cost=2),
        Street("gate", (0, 0), 1, service_cost=2),
    ]
    graph = plow_graph(PlowProblem([*lane, *hills(0).streets], depot="yard", vehicles=5))
    cuts = depot_cuts(graph, solved(graph)[0].steps, np.random.default_rng(0))
    assert ([4, 5], 5) in [(cut.columns.tolist(), cut.rhs) for cut in cuts]


def test_a_grand_cycle_is_split_as_in_the_paper():
    tours = [0, 2, 1, 0], [0, 3, 5, 3, 2, 3, 2, 7, 6, 3, 0], [0, 2, 3, 2, 1, 0]
    ends = sorted({tuple(sorted(pair)) for tour in tours for pair in itertools.pairwise(tour)})
    streets = [Street(*pair, 1, service_cost=1) for pair in ends]
    graph = plow_graph(PlowProblem(streets, depot=0, vehicles=2))
    legs = [leg for tour in tours for leg in itertools.pairwise(tour)]
    cycle = [4 * ends.index(tuple(sorted(leg))) + 2 * (leg[0] > leg[1]) for leg in legs]
    split = split_among_plows(graph, np.array([*cycle, 2 * graph.depot_loop]))
    assert route_costs(graph, split).tolist() == [3 + 5, 10]


@pytest.mark.parametrize("seed", range(4))
def test_who_plows_what_is_chosen_exactly(seed):
    costs = np.random.default_rng(seed).integers(2, 40, (3, 2)).tolist()
    streets = [
        Street(0, i + 1, 1, service_cost=a, reverse_service_cost=b)
        for i, (a, b) in enumerate(costs)
    ]
    graph = plow_graph(PlowProblem(streets, depot=0, vehicles=2))
    route = np.arange(0, 12, 2)
    start, every = grand_cycle(graph, [route + 1, route]), []
    drives = [np.flatnonzero(start >> 2 == link) for link in range(3)]
    for chosen in itertools.product(*(itertools.combinations(each, 2) for each in drives)):
        every.append(route_costs(graph, start & ~1 | np.isin(range(14), chosen)).max())
    assert route_costs(graph, reassign_passes(graph, start, bool)).max() == min(every)


def test_set_covering_takes_each_street_as_often_as_it_is_plowed(compiled):
    spurs = [Street(0, end, 1, service_cost=cost) for end, cost in ((1, 5), (2, 5), (3, 10))]
    adapter = PlowAdapter(PlowProblem(spurs, depot=0, vehicles=2))
    graph, covering = adapter.family.graph, adapter.family.covering

    def columns(*routes):
        cycle = grand_cycle(graph, [np.array(route) for route in routes])
        return covering.columns(candidate(graph, cycle))

    best = columns([1, 3, 9, 11], [5, 7])
    halves = [columns([1, 3, 5, 7], [9, 10, 9, 10]), columns([9, 11], [1, 2, 1, 2, 5, 7])]
    recombiner = Recombiner(covering.rules)
    recombiner._new_columns = 100
    assert covering.rebuild(recombiner.recombine(halves, [best], steps(1))).cost == 20


def test_the_alns_improves_a_cycle_and_gives_columns_of_passes(compiled):
    graph = plow_graph(hills(4, side=4, vehicles=3, u_turn=2))

    def halves_the_cost(seed):
        rng = np.random.default_rng(seed)
        start = candidate(
            graph, nearest_neighbour_cycles(graph, new_dijkstra(graph), new_rng(rng))[0]
        )
        alns = PlowAlns(graph, pass_tasks(graph), rng)
        (cycle,), columns = alns.improve(steps_of(start), steps(20_000))
        assert (columns.visits & 1).all()
        assert math.isfinite(columns.costs.max())
        return candidate(graph, cycle).cost < 0.5 * start.cost

    assert_usually(halves_the_cost)
