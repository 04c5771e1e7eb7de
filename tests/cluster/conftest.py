import sys
from functools import partial

import pytest

from tests.cluster.launchers import marked_processes, mpirun, until


@pytest.fixture(params=["mpich", "openmpi"])
def mpi(request):
    return partial(mpirun, request.param)


@pytest.fixture
def tidy(compiled, tmp_path):
    """Give an environment for a job, and afterwards see that it left no process and no scratch."""
    if sys.platform != "linux":
        pytest.skip("needs /proc")
    (temporary := tmp_path / "tmp").mkdir()
    yield {"MARK": str(tmp_path), "TMPDIR": str(temporary)}
    until(lambda: not marked_processes(tmp_path), 30)
    assert list(temporary.glob("cooproute*")) + list(tmp_path.glob("out/.*")) == []
