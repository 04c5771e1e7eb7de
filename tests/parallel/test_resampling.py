import numpy as np
import pytest

from cooproute.parallel.master.clock import Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.master.resampling import EPOCH, Resampling
from cooproute.parallel.messages import Report
from cooproute.parallel.protocol import Restart
from cooproute.parallel.roles import assign_roles
from tests.parallel.toy import Countdown, number


def restarts(resampling, ranks):
    return {rank: found.cost for rank in ranks if (found := resampling.restart(rank))}


@pytest.mark.parametrize(("count", "replaced"), [(1, 0), (2, 0), (3, 1), (8, 2), (111, 28)])
def test_the_worst_quarter_goes_on_once_from_the_best_quarter(count, replaced):
    resampling, ranks = Resampling(), range(count)
    for rank in ranks:
        resampling.note(rank, number(100 + rank), EPOCH / 2)
    assert not restarts(resampling, ranks)
    resampling.note(0, number(100), 1.01 * EPOCH)
    assert restarts(resampling, ranks) == {count - 1 - rank: 100 + rank for rank in range(replaced)}
    assert not restarts(resampling, ranks)


def test_a_chain_is_not_replaced_for_reporting_while_it_was_hotter():
    resampling, handicaps = Resampling(), [0, 10, 30, 10]
    for turn, rank in enumerate([0, 1, 2, 3] * 3):
        resampling.note(rank, number(5000 - 100 * turn + handicaps[rank]), turn * EPOCH / 10.5)
    assert restarts(resampling, range(4)) == {2: 4200}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [({}, {4: 110}), ({"cooperation": False}, {}), ({"selection": "best"}, {})],
)
def test_only_cooperating_independent_chains_are_resampled(settings, expected):
    family, clock, ranks = Countdown(), Clock(steps=10**7), range(1, 5)
    family.annealer = "count"
    master = Master(family, assign_roles(ranks, 0), clock, seed=1, heuristics=["count"], **settings)
    told = {}
    for progress in np.array([0, 0.1, 0.2, 1, 1.1]) * EPOCH:
        clock.steps = int(progress * 10**7)
        for rank in ranks:
            job = master.next_job(rank)
            if isinstance(getattr(job, "solution", None), Restart):
                told[rank] = job.solution.cost
            master.receive(rank, Report([number(50)], chain=number(100 + 10 * rank)))
    assert told == expected
