"""What the search does differently where routes are long or short."""

import numpy as np
import pytest

from cooproute import NodeProblem
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.searcher import RoutingSearcher
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns import settings
from cooproute.heuristics.cooling import Temperatures
from cooproute.heuristics.eax.long_routes import LongRoutes
from cooproute.heuristics.route.sequences import join_routes
from cooproute.model.budget import Allowance, Budget
from cooproute.parallel.protocol import Part

pytestmark = pytest.mark.usefixtures("compiled")
USUAL = Temperatures(1.0, 0.01)


@pytest.fixture(scope="module")
def stops():
    points = np.random.default_rng(1).uniform(0, 1000, (141, 2))
    return tasks_of(NodeProblem(coordinates=points, demands=1, capacity=70))


def test_long_routes_start_hotter_and_short_ones_run_colder(stops):
    short, usual, long = (
        settings.fitted_temperatures(stops.data, USUAL, size, np.ones(1)) for size in (3, 20, 160)
    )
    assert usual == USUAL
    assert short == pytest.approx((0.4, 0.004))
    assert long.hot == pytest.approx(23, abs=0.5)


def test_a_limit_on_length_keeps_the_start_cooler(stops):
    limited = stops.data._replace(max_length=1e6)
    assert settings.fitted_temperatures(limited, USUAL, 80, np.ones(1)) == (2.0, 0.01)


def test_long_routes_try_more_tail_swaps(stops):
    def two_opt(size):
        priors = settings.pair_priors(stops.data, size)
        return priors.reshape(-1, len(settings.CONSTRUCTOR_PRIORS))[op.TWO_OPT_RUIN].sum()

    assert two_opt(200) == pytest.approx(6 * two_opt(20))


@pytest.mark.parametrize("team", [None, 0, 1])
def test_every_kind_of_annealing_job_has_its_long_routes_reordered(stops, team, monkeypatch):
    seen = []
    monkeypatch.setattr(LongRoutes, "reordered", lambda _, *given: seen.append(given) or given[1])
    start = join_routes(stops.data, np.split(np.arange(140, dtype=np.uint32), 2))
    searcher = RoutingSearcher(stops, np.random.default_rng(1))
    searcher.begin_at(start)
    part = None if team is None else Part(np.arange(2, dtype=np.uint32), team)
    job = Budget(Allowance(start=0.9, end=0.91, steps=2000))
    searcher.improve("alns", candidate(stops.data, start), part, job)
    assert [cooled > 0.7 for _, _, cooled, _ in seen] == [True]
