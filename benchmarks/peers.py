"""Runs other solvers. Their clocks start after reading, while ours includes start-up."""

import math

import numpy as np

import cooproute
from benchmarks.instances import Instance


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int) -> list[list[int]]:
    import pyvrp

    data = pyvrp.read(instance.path, round_func="exact" if instance.rounding == "none" else "round")
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, display=False)
    return [[1 + stop.idx for stop in route if stop.is_client()] for route in result.best.routes()]


def solve_with_hygese(instance: Instance, seconds: float, seed: int) -> list[list[int]]:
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
    return solver.solve_cvrp(data, rounding=problem.rounding == "nearest").routes


PEERS = {"pyvrp": solve_with_pyvrp, "hygese": solve_with_hygese}
