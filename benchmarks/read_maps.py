"""Measures how the time and memory of reading an OpenStreetMap file grow with its size.

    python -m benchmarks.read_maps DATA/arc/osm/krems.osm.gz 1 3 10

Each size is that many copies of the file, side by side, and is read in a process of its own.
"""

import logging
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import osmium

ID_STRIDE = 10**11


def main() -> None:
    source, *sizes = sys.argv[1:]
    print(f"{'copies':>6}{'streets':>9}{'seconds':>9}{'MB added':>10}")
    with tempfile.TemporaryDirectory() as folder:
        for copies in map(int, sizes or ["1"]):
            path = Path(folder, f"{copies}.osm.gz") if copies > 1 else Path(source)
            if copies > 1:
                _write_copies(source, path, copies)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                streets, seconds, memory = pool.submit(_read, path).result()
            print(f"{copies:6}{streets:9}{seconds:9.2f}{memory:10.0f}", flush=True)


def _write_copies(source: str, path: Path, copies: int) -> None:
    with osmium.SimpleWriter(str(path)) as writer:
        for copy in range(copies):
            shift = copy * ID_STRIDE
            for item in osmium.FileProcessor(source):
                if item.is_node():
                    place = item.location.lon + 0.2 * copy, item.location.lat
                    writer.add_node(item.replace(id=item.id + shift, location=place))
                elif item.is_way():
                    nodes = [node.ref + shift for node in item.nodes]
                    writer.add_way(item.replace(id=item.id + shift, nodes=nodes))
                else:
                    members = [(m.type, m.ref + shift, m.role) for m in item.members]
                    writer.add_relation(item.replace(id=item.id + shift, members=members))


def _read(path: Path) -> tuple[int, float, float]:
    """The libraries are loaded before the measurement."""
    import pyproj  # noqa: F401
    import scipy.sparse.csgraph  # noqa: F401

    from cooproute import read

    logging.getLogger("cooproute").setLevel(logging.ERROR)
    before, began = _peak(), time.monotonic()
    problem = read(path, drop_unreachable=True)
    return len(problem.streets), time.monotonic() - began, _peak() - before


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    main()
