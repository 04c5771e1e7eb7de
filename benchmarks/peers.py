"""Runs other solvers. Their clocks start after reading, while ours includes start-up."""

import math
import multiprocessing
import tempfile
import time
from pathlib import Path

import numpy as np

import cooproute
from benchmarks import ours
from benchmarks.instances import Instance
from benchmarks.pyvrp_peer import solve_with_pyvrp


def solve_with_hygese(instance: Instance, seconds: float, seed: int) -> dict[int, list[int]]:
    import hygese

    problem = cooproute.read(instance.path, rounding=instance.rounding)
    data = {
        "demands": problem.demands,
        "vehicle_capacity": problem.capacity,
        "service_times": problem.service_times,
        "depot": problem.depot,
    }
    if problem.coordinates is not None:
        data["x_coordinates"], data["y_coordinates"] = np.array(problem.coordinates.T)
    if problem.distances is not None:
        data["distance_matrix"] = problem.distances
    if math.isfinite(problem.max_length):
        data["duration_limit"] = problem.max_length
    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    routes = solver.solve_cvrp(data, rounding=problem.rounding == "nearest").routes
    return dict(enumerate(routes, 1))


# Each gives the positions of the nodes that each vehicle visits, or None without an answer.
PEERS = {"pyvrp": solve_with_pyvrp, "hygese": solve_with_hygese}


def run_peer(name: str, instance: Instance, seconds: float, seeds: range, time_out: float) -> float:
    """Run a serial solver in a process for each seed. Give the best verified cost, or inf."""
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            context.Process(target=_answer, args=(name, instance, seconds, seed, Path(folder)))
            for seed in seeds
        ]
        for run in runs:
            run.start()
        deadline = time.monotonic() + time_out
        for run in runs:
            run.join(max(deadline - time.monotonic(), 0))
        # A peer that cannot even start has not lost.
        crashed = all(run.exitcode == 1 for run in runs)
        for run in runs:
            run.kill()
            run.join()
        if crashed:
            raise SystemExit(f"{name} failed on {instance.path}; leave it out with --peers")
        problem = cooproute.read(instance.path, rounding=instance.rounding)
        costs = [ours.verified(problem, path) for path in Path(folder).glob("*.sol")]
    return min(costs, default=math.inf)


def _answer(name: str, instance: Instance, seconds: float, seed: int, folder: Path) -> None:
    if routes := PEERS[name](instance, seconds, seed):
        rows = (f"Route #{k}: {' '.join(map(str, nodes))}\n" for k, nodes in routes.items())
        (path := folder / f"{seed}.part").write_text("".join(rows))
        path.rename(path.with_suffix(".sol"))
