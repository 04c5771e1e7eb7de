"""The versions of what a run depends on, found without importing it."""

import platform
import sys
from functools import cache
from importlib.metadata import PackageNotFoundError, version

PACKAGES = ("cooproute", "numpy", "scipy", "numba", "pyscipopt", "h5py", "mpi4py")


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "system": f"{sys.platform} {platform.machine()}"}
    for package in PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    if mpi := sys.modules.get("mpi4py.MPI"):
        found["mpi"] = " ".join(mpi.Get_library_version().strip("\0").splitlines()[0].split()[:3])
    return found
