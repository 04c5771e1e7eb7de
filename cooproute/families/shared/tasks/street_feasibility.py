"""Quick proofs, made before any search, that a street problem has no solution."""

import numpy as np

from cooproute.families.shared.tasks.feasibility import too_few_vehicles, too_heavy, too_long
from cooproute.families.shared.tasks.paths import Paths
from cooproute.model.arrays import Floats
from cooproute.model.network import Network
from cooproute.model.numbers import listed
from cooproute.model.streets import StreetProblem


def why_infeasible(problem: StreetProblem, network: Network, paths: Paths) -> str | None:
    links, stops = np.flatnonzero(problem._required), np.array([*problem._stops], np.intp)

    def name(task: int) -> str:
        if task < len(links):
            return f"street {problem._street_name(int(links[task]))}"
        return f"stop {problem.ids[stops[task - len(links)]]}"

    def by_task(along: Floats, arriving: Floats) -> Floats:
        """Take the best of the arcs that serve each street, or arrive at each stop."""
        junctions = np.full(len(problem.ids), np.inf)
        np.minimum.at(junctions, network.heads, arriving)
        junctions[problem._depot] = 0
        return np.concatenate([along.reshape(-1, 2).min(axis=1)[links], junctions[stops]])

    serving, driving = problem._serving.ravel(), problem._driving.ravel()
    out, home = paths.outward[0][network.entries], paths.homeward[0][network.exits]
    there = by_task(out + serving, out + driving)
    trips = by_task(out + serving + home, out + driving + home)
    causes = {
        "cannot be reached from the depot": np.isinf(there),
        "can be reached, but with no way back to the depot": np.isinf(trips) & np.isfinite(there),
    }
    if lost := [
        f"{listed([name(task) for task in np.flatnonzero(tasks).tolist()])} {cause}"
        for cause, tasks in causes.items()
        if tasks.any()
    ]:
        return f"{'; '.join(lost)}. Add the missing links, or give --drop-unreachable"
    demands = np.r_[problem._demands[links], [*problem._stops.values()]]
    least = problem._serving[links].min(axis=1)
    # Serving other streets on the way may be cheaper than driving them.
    discount = (problem._driving[links] - problem._serving[links].clip(max=1e300)).clip(0)
    discount = discount[np.isfinite(discount)].sum()
    return (
        too_heavy(demands, problem.capacity, name)
        or too_few_vehicles(demands, problem.capacity, least, problem.max_length, problem.vehicles)
        or too_long(trips - discount, problem.max_length, name)
    )
