"""Solves on several hosts in network namespaces, beside one host, and then loses a host.

    python -m benchmarks.hosts DATA/node/X/X-n599-k92.vrp

It needs root, and Debian's iproute2 and openmpi-bin. The hosts share this machine's cores, and talk
over TCP. Every run takes the same number of steps, so the gaps compare the placements and not the
time that start-up takes. Each line of the second table is one job and its resume.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import cooproute
from benchmarks.instances import load
from cooproute.families.shared.compilation import compile_kernels
from cooproute.io.runs.run_record import read_record
from tests.cluster import testbed

LIBRARIES = "mpich", "openmpi"
FAULTS = [(fault, host) for fault in ("cut_off", "kill") for host in ("host1", "host0")]
MAX_WAIT = 600  # seconds
# As docs/cluster.md advises. Without them, Open MPI's mpirun waits for TCP to give up.
KEEPALIVE = {"time": "20", "intvl": "5", "probes": "4"}
ENV = os.environ | {f"OMPI_MCA_oob_tcp_keepalive_{k}": value for k, value in KEEPALIVE.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("file", type=Path)
    parser.add_argument("--sizes", type=int, nargs="+", default=[9, 8, 8], help="ranks by host")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--iterations", type=int, default=8_000_000)
    parser.add_argument("--libraries", nargs="+", choices=LIBRARIES, default=LIBRARIES)
    parser.add_argument("--only", choices=["placements", "faults"])
    options = parser.parse_args()
    if not testbed.is_possible():
        raise SystemExit("this needs ip, and the right to make network namespaces")
    (instance,) = load(options.file)
    for variant in ("matrix", "separation"):
        compile_kernels(variant)
    if options.only != "faults":
        _compare_placements(instance, options)
    if options.only != "placements":
        _lose_hosts(instance, options)


@contextmanager
def _cluster(options):
    with (
        tempfile.TemporaryDirectory() as top,
        testbed.hosts_in_namespaces(Path(top, "cluster"), len(options.sizes)) as cluster,
    ):
        yield cluster, Path(top, "out")


def _start(launcher, instance, out, *options):
    command = [sys.executable, "-m", "cooproute", "solve", instance.path, "--out", out, *options]
    with (out.parent / "log").open("a") as log:
        return subprocess.Popen(
            [*launcher, *map(str, command), "--checkpoint-interval", "1"],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=ENV,
        )


def _until(condition):
    deadline = time.monotonic() + MAX_WAIT
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"nothing happened for {MAX_WAIT} s")
        time.sleep(0.5)


def _until_ready(job, out):
    record = out / "run.h5"
    _until(
        lambda: (
            job.poll() is not None
            or (record.exists() and all(work.host for work in read_record(record).work))
        )
    )
    if job.poll():
        raise SystemExit((out.parent / "log").read_text())


def _compare_placements(instance, options):
    sizes = options.sizes
    arms = [(options.libraries[0], "one host", [0] * sum(sizes))]
    for library in options.libraries:
        arms += [(library, f.__name__, f(sizes)) for f in (testbed.block, testbed.cyclic)]
    print("library placement seed   gap %  seconds  covering  on files  matrices", flush=True)
    for library, name, placement in arms:
        gaps = []
        for seed in range(1, options.seeds + 1):
            with _cluster(options) as (cluster, out):
                began, launcher = time.monotonic(), cluster.mpirun(library, placement)
                limits = "--iterations", options.iterations, "--seed", seed
                job = _start(launcher, instance, out, *limits)
                _until_ready(job, out)
                matrices = "ended"
                with suppress(OSError):
                    if job.poll() is None:
                        matrices = "+".join(str(cluster.matrix_copies(h)) for h in cluster.hosts)
                if job.wait(MAX_WAIT):
                    raise SystemExit((out.parent / "log").read_text())
                gaps.append(instance.gap(_checked_cost(instance, out)))
                work = read_record(out / "run.h5").work
            covering = [w.host for w in work if "setcover" in w.role]
            ways = [w.routes for w in work if "heuristic" in w.role]
            print(
                f"{library:<8}{name:<10}{seed:>4}{gaps[-1]:8.2f}{time.monotonic() - began:9.0f}"
                f"{'+'.join(str(covering.count(host)) for host in cluster.hosts):>10}"
                f"{ways.count('files'):>7}/{len(ways):<2}{matrices:>10}",
                flush=True,
            )
        spread = statistics.stdev(gaps) if len(gaps) > 1 else 0.0
        print(f"{library:<8}{name:<10}mean{statistics.mean(gaps):8.2f}, deviation {spread:.2f}")


def _checked_cost(instance, out):
    if not (verdict := cooproute.check(cooproute.read(instance.path), out)):
        raise SystemExit(f"the checker refuses the solution: {verdict}")
    return verdict.cost


def _lose_hosts(instance, options):
    """The jobs are small, and those that wait for a silent host do so side by side."""
    print("library fault   host   status  job ended  ranks gone  gap % before  resumed")
    cases = [(library, *fault) for fault in FAULTS for library in options.libraries]
    with ThreadPoolExecutor(4) as threads:
        for line in threads.map(lambda case: _lose_host(instance, options, *case), cases):
            print(line, flush=True)


def _lose_host(instance, options, library, fault, host):
    placement = testbed.cyclic([2] * len(options.sizes))
    with _cluster(options) as (cluster, out):
        job = _start(cluster.mpirun(library, placement), instance, out, "--time-limit", 9999)
        _until_ready(job, out)
        before, began = read_record(out / "run.h5"), time.monotonic()
        getattr(cluster, fault)(host)
        status, ended = job.wait(MAX_WAIT), time.monotonic() - began
        _until(lambda: not any(cluster.processes(each, "--out") for each in cluster.hosts))
        gone = time.monotonic() - began
        others = [number for number in placement if cluster.hosts[number] != host]
        limits = "--resume", "--iterations", options.iterations // 400
        if _start(cluster.mpirun(library, others), instance, out, *limits).wait(MAX_WAIT):
            raise SystemExit((out.parent / "log").read_text())
        if read_record(out / "run.h5").history[: len(before.history)] != before.history:
            raise SystemExit("the resumed run has lost the history")
        gaps = instance.gap(before.costs[0]), instance.gap(_checked_cost(instance, out))
    return (
        f"{library:<8}{fault:<8}{host:<7}{status:>6}{ended:9.0f} s{gone:10.0f} s"
        f"{gaps[0]:14.2f}{gaps[1]:9.2f}"
    )


if __name__ == "__main__":
    main()
