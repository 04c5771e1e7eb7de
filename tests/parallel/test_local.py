import multiprocessing
import sys
import tempfile

import pytest

from cooproute import SolverError
from cooproute.parallel.master.clock import Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.master.master_loop import MasterLoop
from cooproute.parallel.roles import assign_roles
from cooproute.parallel.transport.processes import ProcessTransport
from cooproute.parallel.transport.threads import ThreadTransport
from tests.parallel.toy import Countdown
from tests.support import run


@pytest.fixture(autouse=True)
def nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    yield
    assert multiprocessing.active_children() == []
    assert list(tmp_path.iterdir()) == []


def search(family, transport, clock):
    roles = assign_roles(list(transport.hosts), 0)
    master = Master(family, roles, clock, seed=1, heuristics=["count"])
    return master, MasterLoop(master, family, transport, seed=1).run(lambda: None)


@pytest.mark.parametrize("transport", [ProcessTransport(2), ThreadTransport([1, 2])])
def test_any_family_runs_over_any_transport(transport):
    master, reason = search(Countdown(), transport, Clock(steps=100_000))
    assert reason == "iterations"
    assert master.pool[0].cost <= 1000 - 20
    assert master.found_by["count"] == 1000 - master.pool[0].cost


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("raise", "ZeroDivisionError: out of numbers"), ("die", "signal 9, as did 5")],
)
def test_a_worker_that_raises_or_keeps_dying_ends_the_run(fault, cause):
    with pytest.raises(SolverError, match=f"rank [12] failed: .*{cause}"):
        search(Countdown(fault), ProcessTransport(2), Clock(steps=10**12))


SIGNALLED = """
import signal
from cooproute.parallel.transport.threads import ThreadTransport
signal.signal(signal.SIGALRM, lambda *_: sum(range(20_000)))
signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
transport = ThreadTransport([])
letters = {transport.receive(0.0002) for _ in range(2000)}
signal.setitimer(signal.ITIMER_REAL, 0)
print(letters)
"""


def test_a_signal_does_not_make_a_timed_wait_endless():
    assert run(sys.executable, "-c", SIGNALLED).stdout == "{None}\n"
