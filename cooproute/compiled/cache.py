"""Where compiled kernels are kept. Importing this does not import Numba."""

import functools
import hashlib
import itertools
import os
import sys
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from cooproute.model.errors import InputError

# The files that hold kernels, or the constants that are compiled into them.
SOURCES = (
    "compiled/*.py",
    "graph/*.py",
    "heuristics/**/*.py",
    "exact/separation/*.py",
    "families/*/search/*.py",
    "families/plow/frameworks/*.py",
)
# Numba's settings that change the machine code. Each is a variable that starts with NUMBA_.
SETTINGS = (
    "BOUNDSCHECK",
    "CPU_FEATURES",
    "CPU_NAME",
    "DEBUGINFO",
    "DEBUG_NRT",
    "DISABLE_INTEL_SVML",
    "ENABLE_AVX",
    "ENABLE_PROFILING",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
)
CPU_INFO = Path("/proc/cpuinfo")
CPU_FIELDS = ("vendor_id", "cpu family", "model", "flags", "CPU part", "Features")
CHECKSUM_BYTES = 4


@functools.cache
def kernel_folder() -> Path:
    """Give a writable folder named after everything that the machine code depends on.

    Numba's own cache misses changes in functions that a kernel imports from another file.
    """
    name, roots = f"kernels-{_key()}", _roots()
    for root in roots:
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code that will be run, so it must not be another user's.
            if sys.platform != "win32" and root.stat().st_uid != os.geteuid():
                continue
            (root / name).mkdir(exist_ok=True)
            # On Windows, tempfile would try name after name in a folder that it may not write to.
            probe = root / name / f"probe-{os.urandom(8).hex()}"
            probe.touch()
            probe.unlink()
        except OSError:
            continue
        return root.absolute() / name
    raise InputError(
        f"cannot keep compiled code in {' or '.join(map(str, roots))}; "
        "set COOPROUTE_CACHE to a folder that you own and can write to"
    )


def read(name: str) -> bytes | None:
    """Give the content of a file in the cache, or None if it is missing or damaged."""
    with suppress(OSError):
        data = (kernel_folder() / name).read_bytes()
        content = data[CHECKSUM_BYTES:]
        if data[:CHECKSUM_BYTES] == _checksum(name, content):
            return content
    return None


def write(name: str, content: bytes) -> None:
    """Write in place: the checksum keeps readers from a file that is not finished."""
    path_in_cache(name).write_bytes(_checksum(name, content) + content)


def path_in_cache(name: str) -> Path:
    """Give a path to write to, even if the folder has been deleted since this process began."""
    kernel_folder().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    kernel_folder().mkdir(exist_ok=True)
    return kernel_folder() / name


def is_compiled(variant: str) -> bool:
    """Say whether a variant has been loaded once, and all the files that it took are intact."""
    names = read(f"{variant}.complete")
    return names is not None and all(read(name) is not None for name in names.decode().split())


def mark_compiled(variant: str, names: Iterable[str]) -> None:
    write(f"{variant}.complete", "\n".join(names).encode())


def sources() -> list[Path]:
    top = Path(__file__).resolve().parent.parent
    return sorted(path for pattern in SOURCES for path in top.glob(pattern))


def _checksum(name: str, content: bytes) -> bytes:
    return zlib.crc32(content, zlib.crc32(name.encode())).to_bytes(CHECKSUM_BYTES)


def _key() -> str:
    digest = hashlib.sha256()
    for source in sources():
        digest.update(os.fsencode(f"{source}{source.stat().st_mtime_ns}") + source.read_bytes())
    versions = [sys.version, *map(version, ("numba", "llvmlite", "numpy"))]
    settings = [os.environ.get(f"NUMBA_{name}") for name in SETTINGS]
    digest.update(ascii([versions, settings, _processor()]).encode())
    with suppress(OSError):  # Numba takes settings from this file too
        digest.update(Path(".numba_config.yaml").read_bytes())
    return digest.hexdigest()[:16]


def _processor() -> list[str]:
    """Ask Linux, or else LLVM, which a master would otherwise not have to load."""
    with suppress(OSError), CPU_INFO.open(encoding="latin-1") as lines:
        first = itertools.takewhile(str.strip, lines)
        if found := [line for line in first if line.partition(":")[0].strip() in CPU_FIELDS]:
            return found
    from llvmlite import binding

    features = ""
    with suppress(RuntimeError):  # it cannot list those of every processor
        features = binding.get_host_cpu_features().flatten()
    return [binding.get_process_triple(), binding.get_host_cpu_name(), features]


def _roots() -> list[Path]:
    if chosen := os.environ.get("COOPROUTE_CACHE"):
        return [Path(chosen)]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    # Windows gives each user a temporary folder.
    user = f"-{os.geteuid()}" if hasattr(os, "geteuid") else ""
    spare = Path(tempfile.gettempdir()) / f"cooproute-cache{user}"
    # A user without a home would get a folder named ~ in the working folder.
    return [Path(home) / "cooproute", spare] if os.path.isabs(home) else [spare]
