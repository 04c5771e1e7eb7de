import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from cooproute.families.shared.compilation import compile_kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def compiled():
    """Tests that read standard error need these ready. Other variants compile when first used."""
    for variant in ("matrix", "plow", "separation", "consistent"):
        compile_kernels(variant)


@pytest.fixture(scope="session")
def data():
    if not (folder := os.environ.get("COOPROUTE_DATA")):
        pytest.skip("needs the benchmark instances: set COOPROUTE_DATA to their folder")
    return Path(folder)
