"""The cache of compiled kernels, and the child processes that fill and use it."""

import ast
import json
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from llvmlite import binding

from cooproute import SolverError
from cooproute.compiled import cache
from cooproute.families.shared import compilation
from tests.support import BAKERY, BIN, ROOT, run

STRAY = "open(__file__ + '.imported', 'w'); raise SystemExit('a stray module was imported')"
HARMS = {
    "deleted": lambda path: path.unlink(),
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-1]),
    "overwritten": lambda path: path.write_bytes(path.read_bytes().replace(b"n", b"m", 1)),
}


@pytest.fixture
def copy(compiled, tmp_path, monkeypatch):
    folder = tmp_path / "cache" / cache.kernel_folder().name
    shutil.copytree(cache.kernel_folder(), folder)
    monkeypatch.setattr(cache, "kernel_folder", lambda: folder)
    return folder


def kernels(folder):
    return [folder / name for name in cache.read("matrix.complete").decode().split()]


@pytest.mark.parametrize("harm", HARMS)
def test_harm_to_any_file_makes_a_variant_incomplete(copy, harm):
    assert len(kernels(copy)) > 10
    for path in [*kernels(copy), copy / "matrix.complete"]:
        whole = path.read_bytes()
        assert cache.is_compiled("matrix")
        HARMS[harm](path)
        assert not cache.is_compiled("matrix")
        path.write_bytes(whole)


def test_a_damaged_cache_is_mended_and_no_child_imports_from_the_working_folder(copy, tmp_path):
    HARMS["overwritten"](min(kernels(copy), key=lambda path: path.stat().st_size))
    (tmp_path / "cooproute").mkdir()
    for name in ("cooproute/__init__", "numpy", "multiprocessing", "signal", "shutil", "pickle"):
        (tmp_path / f"{name}.py").write_text(STRAY)
    # pipx starts commands with -E.
    command = sys.executable, "-E", BIN / "cooproute", "solve", BAKERY, "--iterations", 3000
    done = run(
        *command, "--workers", 2, "--json", cwd=tmp_path, env={"COOPROUTE_CACHE": str(copy.parent)}
    )
    assert list(tmp_path.rglob("*.imported")) == []
    assert json.loads(done.stdout)["status"] == "feasible"
    assert "does not count against the time limit" in done.stderr
    assert cache.is_compiled("matrix")


def test_a_compilation_that_leaves_nothing_is_not_taken_for_complete(copy, monkeypatch):
    shutil.rmtree(copy.parent)
    monkeypatch.setattr(compilation, "_run", lambda commands: None)
    with pytest.raises(SolverError, match="compiled, but not into"):
        compilation.compile_kernels("matrix")
    assert not cache.is_compiled("matrix")


FROM_A_CHECKOUT = """
import os, subprocess, sys
sys.path.insert(0, "checkout")
import cooproute
del sys.path[0]
from cooproute.parallel.transport import children
from cooproute.parallel.transport import processes
from cooproute.parallel.messages import Stop
subprocess.run(children.command("cooproute.parallel.machine", "usable_cores"), check=True)
transport = processes.ProcessTransport(1)
transport.open()
transport.send(1, Stop())
print(transport.receive(100)[1].cause)
"""


def test_children_use_the_package_that_their_parent_imported(tmp_path):
    package = shutil.copytree(ROOT / "cooproute", tmp_path / "checkout" / "cooproute")
    with (package / "__init__.py").open("a") as file:
        file.write("print('the copy', flush=True)\n")
    done = run(sys.executable, "-c", FROM_A_CHECKOUT, cwd=tmp_path)
    assert done.stdout.splitlines()[:3] == ["the copy"] * 3, done.stderr
    assert done.returncode == 0


@pytest.mark.parametrize("name", ["CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK"])
def test_the_key_follows_numbas_settings(monkeypatch, name):
    monkeypatch.delenv(f"NUMBA_{name}", raising=False)
    before = cache._key()
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert cache._key() == before
    monkeypatch.setenv(f"NUMBA_{name}", "1")
    assert cache._key() != before


def test_the_key_follows_a_file_that_only_holds_constants(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "sources", lambda: [tmp_path / "settings.py"])
    keys = set()
    for value in (1, 2):
        (tmp_path / "settings.py").write_text(f"LIMIT = {value}\n")
        keys.add(cache._key())
    assert len(keys) == 2


def test_the_key_covers_every_kernel_and_what_it_takes_from_other_files():
    """Numba copies the value of a global into the machine code."""
    decorators = {"kernel", "subroutine", "entry", "allocating", "allocating_entry"}
    needed = set()
    for path in Path(cache.__file__).resolve().parent.parent.rglob("*.py"):
        nodes = [*ast.walk(ast.parse(path.read_text("utf-8")))]
        imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
        homes = {alias.name: node.module for node in imports for alias in node.names}
        for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
            if decorators & {*map(ast.unparse, function.decorator_list)}:
                body = (node for line in function.body for node in ast.walk(line))
                used = {homes.get(node.id, "") for node in body if isinstance(node, ast.Name)}
                ours = (home for home in used if home.startswith("cooproute"))
                needed |= {path, *(Path(find_spec(home).origin).resolve() for home in ours)}
    assert len(needed) > 50
    assert needed - {*cache.sources()} == set()


def test_the_key_follows_the_libraries(monkeypatch):
    keys, version = {cache._key()}, cache.version
    for library in ("numba", "llvmlite", "numpy"):
        monkeypatch.setattr(cache, "version", lambda n, new=library: version(n) + "1" * (n == new))
        keys.add(cache._key())
    assert len(keys) == 4


def test_the_key_follows_the_processor_but_not_its_speed(monkeypatch, tmp_path):
    def key(model, speed, flags):
        cache.CPU_INFO.write_text(f"model\t: {model}\ncpu MHz\t: {speed}\nflags\t: {flags}\n")
        return cache._key()

    monkeypatch.setattr(cache, "CPU_INFO", tmp_path / "cpuinfo")
    assert key(1, 900, "avx") == key(1, 3000, "avx")
    assert len({key(1, 900, "avx"), key(2, 900, "avx"), key(1, 900, "sse")}) == 3


def test_the_key_follows_the_processor_outside_linux(monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "CPU_INFO", tmp_path / "missing")
    keys = {cache._key()}
    monkeypatch.setattr(binding, "get_host_cpu_name", lambda: "another")
    keys.add(cache._key())
    monkeypatch.setattr(binding, "get_host_cpu_features", lambda: binding.FeatureMap(other=True))
    assert len({*keys, cache._key()}) == 3
