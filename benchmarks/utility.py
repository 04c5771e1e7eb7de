"""Generates a utility whose meter-reading routes have grown badly unbalanced."""

from typing import Any

import numpy as np

from cooproute import BillingProblem


def generated(seed: int, meters: int = 4000, days: int = 20, **keywords: Any) -> BillingProblem:
    """Half of the meters lie in villages. Each day has three patches, and some meters any day."""
    rng = np.random.default_rng(seed)
    villages = rng.uniform(5, 45, (2 * days, 2))
    places = villages[rng.integers(len(villages), size=meters)] + rng.normal(0, 1.2, (meters, 2))
    places[::2] = rng.uniform(0, 50, places[::2].shape)
    patches, reach = rng.uniform(0, 50, (3 * days, 2)), rng.uniform(0.6, 1.4, 3 * days)
    today = (np.linalg.norm(places[:, None] - patches, axis=2) / reach).argmin(axis=1) % days
    today = np.where(rng.random(meters) < 0.05, rng.integers(days, size=meters), today)
    return BillingProblem(
        name=f"generated-{seed}",
        coordinates=np.r_[[[25, 20]], places],
        billing_days=np.r_[0, today + 1],
        days=days,
        **({"max_shift": 2} | keywords),
    )
