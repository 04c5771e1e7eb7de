import os
import socket
import time

import numpy as np
import pytest

import cooproute
from cooproute import InputError
from cooproute.io.runs import out_folder
from cooproute.io.runs.run_record import read_record
from cooproute.io.runs.scratch import scratch_folder
from cooproute.parallel.worker import Worker
from tests.support import BAKERY, ROOT

PROBLEMS = {
    "nodes": lambda: cooproute.read(BAKERY),
    "streets": lambda: cooproute.read(ROOT / "examples" / "village.csv", depot="C3", capacity=80),
    "plow": lambda: cooproute.read_plow(ROOT / "examples" / "hillside.csv", vehicles=4, u_turn=50),
}


def solve(out, kind="nodes", **options):
    return cooproute.solve(
        PROBLEMS[kind](), out=out, workers=1, seed=1, **{"iterations": 1} | options
    )


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_best_columns_are_saved_and_given_back_to_set_covering(
    compiled, tmp_path, monkeypatch, kind
):
    pools, recombine = [], Worker._recombine

    def spy(worker, job, budget):
        outcome = recombine(worker, job, budget)
        pools.append((job.routes, worker._recombiner.pool.columns))
        return outcome

    monkeypatch.setattr(Worker, "_recombine", spy)
    solve(tmp_path, kind, iterations=150_000)
    held = pools[-1][1]
    pools.clear()
    solve(tmp_path, kind, iterations=100_000, resume=True)
    (restored,) = pools[0][0]
    same = held.take(held.keys.searchsorted(restored.keys))
    assert len(restored) > 10
    assert all(map(np.array_equal, vars(same).values(), vars(restored).values()))


def test_the_record_tells_of_versions_and_of_each_rank(compiled, tmp_path):
    solve(tmp_path, iterations=20_000)
    record = read_record(tmp_path / "run.h5")
    (work,) = record.work
    assert record.versions["numpy"] == np.__version__
    assert (work.role, work.host, work.routes) == (
        "heuristic+setcover",
        socket.gethostname(),
        "files",
    )
    assert min(work.seconds, work.idle, work.ready, work.memory, record.master_seconds) > 0


def test_a_spent_total_time_ends_the_run_and_a_larger_one_goes_on_cooling(compiled, tmp_path):
    first = solve(tmp_path, iterations=None, total_time=1)
    spent = solve(tmp_path, iterations=None, total_time=1, resume=True)
    assert (spent.cost, read_record(tmp_path / "run.h5").work[0].jobs) == (first.cost, 0)
    before, began = read_record(tmp_path / "run.h5").seconds, time.monotonic()
    solve(tmp_path, iterations=None, total_time=10**6, resume=True, target=first.cost)
    cooled = 10**6 * read_record(tmp_path / "run.h5").progress
    assert 1 <= before <= cooled <= before + time.monotonic() - began


def test_damage_anywhere_in_a_checkpoint_is_refused_and_nothing_is_touched(compiled, tmp_path):
    solve(tmp_path)
    whole, rng = (tmp_path / "run.h5").read_bytes(), np.random.default_rng(0)
    cut = [whole[:size] for size in (0, 100, len(whole) - 1)]
    places = [0, 20, 300, *rng.integers(len(whole), size=20)]
    for damaged in [*cut, *(whole[:i] + bytes([whole[i] ^ 4]) + whole[i + 1 :] for i in places)]:
        (tmp_path / "run.h5").write_bytes(damaged)
        before = {path: path.read_bytes() for path in tmp_path.iterdir()}
        with pytest.raises(InputError, match=r"run\.h5 is damaged"):
            solve(tmp_path, resume=True)
        assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_solution_without_its_record_is_resumed_in_place(compiled, tmp_path):
    good = solve(tmp_path, iterations=50_000)
    (tmp_path / "run.h5").unlink()
    (tmp_path / ".run.h5.123.part").write_text("left by a killed run")
    assert solve(tmp_path, resume=True, target=good.cost).cost == good.cost
    assert {*os.listdir(tmp_path)} == {
        *(out_folder.SOLUTION, "solution.sol", out_folder.RECORD, out_folder.MAP),
        *(out_folder.SHEET, out_folder.GEOJSON),
    }


def test_without_locks_a_heartbeat_keeps_a_second_run_out(tmp_path, monkeypatch):
    monkeypatch.setattr(out_folder, "try_lock", lambda descriptor: None)
    with out_folder.claimed(tmp_path), pytest.raises(InputError, match="in use"):
        out_folder.claimed(tmp_path).__enter__()
    (tmp_path / ".lock").write_text("process 1 on a host that has died")
    os.utime(tmp_path / ".lock", (time.time() - 60,) * 2)
    with out_folder.claimed(tmp_path):
        assert str(os.getpid()) in (tmp_path / ".lock").read_text()


def test_scratch_that_a_killed_job_left_is_removed_by_the_next(tmp_path):
    with scratch_folder(tmp_path) as live:
        (abandoned := live.with_name(f"{live.name}old")).mkdir()
        for folder in (live, abandoned):
            os.utime(folder, (0, 0))
        with scratch_folder(tmp_path) as new:
            assert set(tmp_path.iterdir()) == {live, new}
    assert os.listdir(tmp_path) == []


def test_a_scratch_folder_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="it is a file"):
        solve(None, scratch=tmp_path / "file")
