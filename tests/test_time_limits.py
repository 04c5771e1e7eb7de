"""What a run does and says when set-up or output take much of its time."""

import pytest

import cooproute
from cooproute.parallel.master.clock import Clock
from cooproute.run.results import Results
from tests.support import BAKERY

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize(
    ("limit", "noted"), [({"time_limit": 1e-6}, True), ({"iterations": 5000}, False)]
)
def test_a_run_without_a_search_step_says_so(caplog, limit, noted):
    result = cooproute.solve(cooproute.read(BAKERY), workers=1, **limit)
    assert result.status == "feasible"
    assert ("no search step was made" in caplog.text) == noted


@pytest.mark.parametrize("steps", [None, 1000])
def test_the_share_that_is_shown_never_falls(steps):
    now, shown = [0.0], []
    clock = Clock(seconds=10, steps=steps, now=lambda: now[0])
    for event in (bool, clock.begin_search, lambda: clock.reserve(1), bool):
        now[0] += 2.25
        shown.append(clock.used)
        event()
        shown.append(clock.used)
    assert shown == sorted(shown)
    assert (shown[0], shown[-1]) == (0.225, 1)


@pytest.mark.parametrize(
    ("check", "out", "limit"), [(0.1, True, 900), (9, False, 891), (9, True, 855)]
)
def test_a_slow_check_ends_the_search_early(monkeypatch, tmp_path, check, out, limit):
    clocks = []

    def time_to_check(results):
        clocks.append(results._master.clock)
        return check

    monkeypatch.setattr(Results, "time_to_check", time_to_check)
    settings = {"time_limit": 900, "iterations": 5000, "out": tmp_path if out else None}
    cooproute.solve(cooproute.read(BAKERY), workers=1, **settings)
    assert [clock.limit for clock in clocks] == [limit]


def test_the_search_keeps_half_of_the_time_that_is_left():
    clock = Clock(seconds=10, began=0, now=lambda: 4)
    clock.reserve(60)
    assert clock.limit == 7
