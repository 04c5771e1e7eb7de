"""Runs PyVRP on a file, which is first put into its dialect of VRPLIB if it is in another form."""

import math
import tempfile
from pathlib import Path

import numpy as np

import cooproute
from benchmarks.instances import Instance

# PyVRP works in whole numbers. Rounding real lengths up keeps its routes within their limits.
_ROUNDING = {
    "trunc1": "dimacs",
    "trunc1-prizes": "dimacs",
    "round3": "exact",
    "real-fleet": "exact",
    "real": lambda values: np.ceil(1000 * values).astype(np.int64),
}


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int) -> dict[int, list[int]] | None:
    import pyvrp

    default = "exact" if instance.rounding == "none" else "round"
    with tempfile.TemporaryDirectory() as folder:
        path, order = instance.path, None
        if instance.convention == "real":  # Cordeau's form and LKH's
            path = Path(folder, "converted.vrp")
            order = write_vrplib(cooproute.read(instance.path), path)
        data = pyvrp.read(path, round_func=_ROUNDING.get(instance.convention, default))
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, display=False).best
    if not best.is_feasible():
        return None
    # A type's name lists its vehicles, counted from 0.
    free = [iter(kind.name.split(",")) for kind in data.vehicle_types()]
    routes = {}
    for route in best.routes():
        nodes = [each.idx + data.num_depots * each.is_client() for each in [*route][1:-1]]
        number = int(next(free[route.vehicle_type()])) + 1
        routes[number] = [order[node] for node in nodes] if order else nodes
    return routes


def write_vrplib(problem: cooproute.NodeProblem, path: Path) -> list[int]:
    """Write depots, loads, times and shifts. Give the order of the nodes, with the depots first."""
    rules = problem._rules
    order = [*rules.places, *np.flatnonzero(rules.is_task).tolist()]
    vehicles = [kind for kind in rules.types for _ in range(kind.count or problem.vehicles)]
    sections = {
        "NODE_COORD": problem.coordinates[order],
        "DEMAND": rules.deliveries[order],
        "BACKHAUL": rules.pickups[order],
        "SERVICE_TIME": rules.service[order, None],
        "CAPACITY": [kind.capacity for kind in vehicles],
        "VEHICLES_DEPOT": [[order.index(kind.start) + 1] for kind in vehicles],
    }
    if rules.windows:
        sections["TIME_WINDOW"] = [rules.task_windows(node)[0] for node in order]
    if math.isfinite(vehicles[0].max_duration):
        sections["VEHICLES_MAX_DURATION"] = [[kind.max_duration] for kind in vehicles]
    lines = [f"DIMENSION: {len(order)}", f"VEHICLES: {len(vehicles)}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    for name, rows in sections.items():
        lines.append(f"{name}_SECTION")
        lines += [" ".join(f"{v:.12g}" for v in (k, *row)) for k, row in enumerate(rows, 1)]
    lines += ["DEPOT_SECTION", *(str(k + 1) for k in range(len(rules.places))), "EOF\n"]
    path.write_text("\n".join(lines))
    return order
