"""Solve a problem built from arrays: python examples/from_arrays.py"""

import numpy as np

import cooproute

rng = np.random.default_rng(1)
problem = cooproute.NodeProblem(
    coordinates=rng.uniform(0, 100, (41, 2)),
    demands=[0, *rng.integers(1, 10, 40)],
    capacity=40,
)
result = cooproute.solve(problem, time_limit=3)
print(f"{result.status}, cost {result.cost:.1f}")
for route in result.routes:
    print(f"load {route.load:3.0f}:", *route.stops)
