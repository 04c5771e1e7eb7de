"""Problems, oracles and launchers that several test files use."""

import itertools
import math
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from cooproute import NodeProblem
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.sequences import join_routes, split_routes
from cooproute.heuristics.route.tasks import new_tasks, task_count
from cooproute.model.budget import Allowance, Budget
from cooproute.model.checking.nodes import distance

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
BAKERY = ROOT / "examples" / "bakery.vrp"
BIN = Path(sys.executable).parent
HANG = 900  # seconds; far more than a busy machine needs to compile the search


def steps(count):
    return Budget(Allowance(start=0, end=1, steps=count))


@contextmanager
def started(*command, ranks=None, env=None, cwd=None):
    """Start a command in a process group of its own, all of which is gone afterwards."""
    launcher = [BIN / "mpirun", "-n", ranks] if ranks else []
    process = subprocess.Popen(
        [str(word) for word in (*launcher, *command)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env={**os.environ, **(env or {})},
        cwd=cwd,
    )
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def run(*command, timeout=HANG, **options):
    with started(*command, **options) as process:
        out, errors = process.communicate(timeout=timeout)
    return subprocess.CompletedProcess(command, process.returncode, out, errors)


def random_problem(seed, customers, objective="total"):
    """Draw a problem with a random mix of every feature. It may be infeasible."""
    rng = np.random.default_rng(seed)
    size, scale = customers + 1, rng.choice([1, 1, 0.1])
    if rng.random() < 0.4:
        rounding = str(rng.choice(["none", "nearest", "down", "up"]))
        travel = {"coordinates": rng.integers(0, 30, (size, 2)), "rounding": rounding}
    else:
        matrix = rng.integers(0, 40, (size, size)) * float(scale)
        matrix[rng.random((size, size)) < rng.choice([0, 0.3])] = math.inf
        travel = {"distances": np.minimum(matrix, matrix.T) if rng.random() < 0.3 else matrix}
    depot = int(rng.integers(size))
    demands = np.insert(rng.integers(0, 10, customers), depot, 0)
    capacity = int(rng.integers(9, 30))
    fleet = max(1, math.ceil(demands.sum() / capacity))
    return NodeProblem(
        **travel,
        depot=depot,
        demands=demands * scale,
        capacity=capacity * scale,
        objective=objective,
        vehicles=fleet if rng.random() < 0.5 else fleet + 1 if objective == "longest" else None,
        max_length=int(rng.integers(50, 100)) if rng.random() < 0.4 else None,
        service_times=int(rng.integers(0, 5)),
    )


def cheapest_partition(route_costs, tasks, vehicles, objective="total"):
    """Combine routes, given as a cost for each frozenset of tasks, by trying every way."""
    best = {frozenset(): 0}
    for _ in range(min(vehicles or len(tasks), len(tasks))):
        for served, cost in list(best.items()):
            first = min(set(tasks) - served, default=None)
            for route, price in route_costs.items():
                if first in route and not route & served:
                    value = max(cost, price) if objective == "longest" else cost + price
                    best[served | route] = min(best.get(served | route, math.inf), value)
    return best.get(frozenset(tasks), math.inf)


def exhaustive_optimum(problem, number=float):
    """`number` converts the costs, so that they can be added exactly."""
    nodes = range(len(problem.ids))
    customers = [node for node in nodes if node != problem.depot]
    matrix = [[number(distance(problem, a, b)) for b in nodes] for a in nodes]
    routes = {}
    for size in range(1, len(customers) + 1):
        for chosen in itertools.combinations(customers, size):
            if sum(problem.demands[list(chosen)]) > problem.capacity + 1e-9:
                continue
            cost = min(
                sum(matrix[a][b] for a, b in itertools.pairwise((problem.depot, *o, problem.depot)))
                for o in itertools.permutations(chosen)
            )
            length = cost + sum(map(number, problem.service_times[list(chosen)]))
            if length < math.inf and length - number(problem.max_length) <= 1e-9:
                routes[frozenset(chosen)] = length if problem.objective == "longest" else cost
    return cheapest_partition(routes, customers, problem.vehicles, problem.objective)


def random_tasks(seed, count, *, limits=True):
    """Draw tasks for the kernels: symmetric or not, and with one direction or two."""
    rng = np.random.default_rng(seed)
    directions = rng.integers(1, rng.integers(2, 4), count)
    task = np.r_[np.repeat(np.arange(count), directions), count]
    reverse = np.arange(len(task))
    for first in np.flatnonzero(task[:-1] == task[1:]):
        reverse[first], reverse[first + 1] = first + 1, first
    costs = rng.integers(1, 100, (len(task), len(task))).astype(float)
    if rng.random() < 0.5:
        costs = costs + costs[np.ix_(reverse, reverse)].T
    np.fill_diagonal(costs, 0)
    return searchable(
        new_tasks(
            costs=costs,
            demand=np.r_[rng.integers(0, 10, count), 0][task],
            service=np.r_[rng.integers(0, 10, count), 0][task],
            capacity=int(rng.integers(15, 60)) if limits else math.inf,
            max_length=int(rng.integers(450, 1200)) if limits and rng.random() < 0.5 else math.inf,
            task=task,
            reverse=reverse,
        )
    )


def random_sequence(data, rng):
    """Serve the tasks in random order and directions, within the limits."""
    routes = [[]]
    for task in rng.permutation(task_count(data)):
        visit = int(rng.integers(data.first[task], data.first[task + 1]))
        if routes[-1] and (rng.random() < 0.1 or not fits(data, [*routes[-1], visit])):
            routes.append([])
        routes[-1].append(visit)
    return join_routes(data, [np.array(route, np.uint32) for route in routes])


def route_cost(data, route):
    stops = [data.depot, *route, data.depot]
    return sum(float(legs(data.costs, a, b)) for a, b in itertools.pairwise(stops))


def fits(data, route):
    time = route_cost(data, route) + data.service[route].sum()
    return data.demand[route].sum() <= data.capacity and time <= data.max_length


def recount(data, sequence):
    """Price a sequence leg by leg, and assert that it serves each task once."""
    assert sorted(data.task[sequence[sequence != data.depot]]) == list(range(task_count(data)))
    return sum(route_cost(data, route) for route in split_routes(data, sequence))
