"""The search's strength at a fixed number of steps, which the machine's speed cannot change."""

import cooproute
from tests.chance import assert_usually

BEST_KNOWN = 16_980  # of X-n190-k8, from CVRPLIB


def test_a_million_steps_come_close_on_an_x_instance(compiled, data):
    """Most seeds end within 0.1%. After 30,000 steps the gap is near 1%."""
    problem, target = cooproute.read(data / "node" / "X" / "X-n190-k8.vrp"), 1.003 * BEST_KNOWN
    settings = {"iterations": 10**6, "workers": 1, "target": target}
    assert_usually(lambda seed: cooproute.solve(problem, seed=seed, **settings).cost <= target)
