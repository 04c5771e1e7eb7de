import math

import numpy as np
import pytest

import cooproute
from benchmarks.grids import generated
from cooproute import Street, SweepProblem
from cooproute.families.sweep.bounds.prover import SweepProver
from cooproute.families.sweep.graph import sweep_graph
from cooproute.families.sweep.search.searcher import SweepSearcher
from cooproute.families.sweep.walks import Walks
from cooproute.parallel.protocol import Candidate
from tests.chance import assert_usually
from tests.families.sweep.oracle import exhaustive_optimum, random_instance
from tests.support import ROOT, steps

pytestmark = pytest.mark.usefixtures("compiled")
ALONE = {"workers": 1, "seed": 1}


def square(**options):
    """The example of 2.3.3, with the streets in the direction that is swept on the first day."""
    streets = [Street(a, b, 1) for a, b in ((1, 2), (4, 2), (4, 3), (3, 1))]
    return SweepProblem(streets, depot=1, signs=[1] * 4, **options)


def test_dussaults_example_drops_from_four_deadheads_to_none():
    kept, free = (
        cooproute.solve(square(max_changes=n), iterations=10**6, **ALONE) for n in (0, None)
    )
    assert (kept.status, kept.details["deadheads"], kept.details["signs"]) == ("optimal", 4, [])
    assert (free.status, free.cost, free.details["deadheads"]) == ("optimal", 8, 0)
    assert free.details["signs"] == [{"link": 1, "from": "4", "to": "2", "today": 1, "sign": 2}]


@pytest.mark.parametrize("seed", range(90))
def test_tiny_problems_agree_with_exhaustive_search(seed):
    instance = random_instance(seed)
    optimum, problem = exhaustive_optimum(**instance), SweepProblem(**instance)
    result = cooproute.solve(problem, prove=True, iterations=100_000, **ALONE)
    if optimum == math.inf:
        assert result.status == "infeasible"
        return
    assert (result.status, result.cost) == ("optimal", optimum)
    # The integer program gets there by itself too.
    prover = SweepProver(Walks(*sweep_graph(problem)), np.random.default_rng(0))
    outcome = prover.advance(Candidate(optimum + 5, 0, None), steps(10**6))
    assert (outcome.bound or 0, outcome.solutions[-1].cost) == (optimum, optimum)


@pytest.mark.parametrize("heuristic", ["annealing", "genetic"])
def test_each_heuristic_reaches_the_optimum_of_a_small_grid(heuristic):
    problem = generated(3, 5, 0.35)
    optimum = cooproute.solve(problem, prove=True, iterations=10**6, **ALONE)
    assert optimum.status == "optimal"

    def reaches(seed):
        searcher = SweepSearcher(Walks(*sweep_graph(problem)), np.random.default_rng(seed))
        (start,) = searcher.start(steps(1)).solutions
        (found,) = searcher.improve(heuristic, start, None, steps(40_000)).solutions
        assert optimum.cost <= found.cost
        return found.cost <= 1.005 * optimum.cost < start.cost

    assert_usually(reaches)


def test_the_reduction_of_figure_2_7_keeps_only_shortest_paths_between_required_nodes():
    ends = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (2, 6), (6, 3)]
    streets = [Street(a, b, 1, required=max(a, b) <= 4) for a, b in ends]
    problem = SweepProblem(streets, depot=1)
    graph, mapping = sweep_graph(problem)
    assert [problem.ids[state] for state in mapping.states] == ["1", "2", "3", "4"]
    assert sorted(graph.cost[len(graph.twin) :]) == [1] * 6 + [2] * 2


def test_savings_fall_with_the_changes_allowed():
    problem = cooproute.read_sweep(ROOT / "examples" / "township.csv", depot="A2")

    def main_search_is_best(seed):
        result = cooproute.solve(problem, savings=True, iterations=300_000, workers=1, seed=seed)
        *fewer, last = (point["cost"] for point in result.details["savings"])
        assert fewer == sorted(fewer, reverse=True)  # each starts from the routes before it
        assert last == result.cost
        return fewer[0] > fewer[-1] >= last

    assert_usually(main_search_is_best)


def test_of_equally_short_routes_those_with_fewer_changes_are_taken():
    """A dead end is driven both ways on both days, whatever its sign says."""
    spurs = [Street("depot", end, 1) for end in range(12)]
    problem = SweepProblem(spurs, depot="depot", signs=[1, 2] * 6)
    for seed in range(3):
        result = cooproute.solve(problem, iterations=50_000, workers=1, seed=seed)
        assert (result.cost, result.details["changes"]) == (48, 0)


def test_a_day_without_work_has_no_route():
    problem = SweepProblem([Street("a", "b", 3)], depot="a", parking="any")
    result = cooproute.solve(problem, iterations=1000, **ALONE)
    assert (result.cost, len(result.routes), result.details["signs"]) == (6, 1, [])


def test_krems_is_swept_from_its_map(data):
    problem = cooproute.read_sweep(data / "arc/osm/krems.osm.gz", drop_unreachable=True)
    result = cooproute.solve(problem, iterations=40_000, **ALONE)
    assert len(result.details["signs"]) > 400
    assert 157_600 < result.cost < 1.05 * 157_600  # the integer program's bound
