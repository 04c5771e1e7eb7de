"""Generates weeks of visits as Groër (2008) does in 2.4.2."""

import numpy as np

from cooproute import ConsistentProblem


def generated(
    seed: int, customers: int = 1000, days: int = 5, max_spread: float | None = None
) -> ConsistentProblem:
    """Seven in ten are businesses, visited on nine days in ten. The others have one in ten."""
    rng = np.random.default_rng(seed)
    radii, angles = 80 * np.sqrt(rng.random(customers)), rng.uniform(0, np.pi / 2, customers)
    places = np.c_[radii * np.cos(angles), radii * np.sin(angles)]
    chances = np.where(np.arange(customers) < 0.7 * customers, 0.9, 0.1)
    due = rng.random((customers, days)) < chances[:, None]
    demands = np.where(due, rng.uniform(0, 10, due.shape), np.nan)
    return ConsistentProblem(
        name=f"generated-{seed}",
        coordinates=np.r_[np.zeros((1, 2)), places],
        demands=np.r_[np.zeros((1, days)), demands],
        service_times=1,
        capacity=500,
        max_length=500,
        max_spread=max_spread,
    )
