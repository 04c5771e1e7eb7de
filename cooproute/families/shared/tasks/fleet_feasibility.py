"""Quick proofs, made before any search, that a problem with rules has no solution."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from cooproute.families.shared.tasks.feasibility import vehicles_needed
from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.heuristics.route.costs import Points, legs
from cooproute.model.arrays import Floats, Indices
from cooproute.model.exclusion.nodes import node_exclusions
from cooproute.model.exclusion.streets import street_exclusions
from cooproute.model.fleet.rules import DEMAND, RouteRules, VehicleType, time_allowance
from cooproute.model.nodes import MAX_MATRIX_NODES, NodeProblem
from cooproute.model.numbers import allowance, counted, listed, plain
from cooproute.model.streets import StreetProblem

MAX_REASONS = 5


def why_infeasible_nodes(problem: NodeProblem) -> str | None:
    rules = problem._rules
    assert rules is not None

    @cache
    def costs() -> Floats | Points:
        return travel_costs(problem, np.arange(len(problem.ids), dtype=np.uint32))

    def measure(node: int, others: Indices) -> Floats:
        if isinstance(known := costs(), Points):
            return legs(known, np.array([node]), others)
        return np.asarray(known[node, others])

    needs = _Needs(rules, problem.vehicles)
    excluded = node_exclusions(problem, rules, needs.tasks, measure, MAX_MATRIX_NODES)
    return needs.unserved(excluded, lambda site: f"customer {problem.ids[site]}") or needs.excess()


def why_infeasible_streets(problem: StreetProblem) -> str | None:
    rules = problem._rules
    assert rules is not None

    def name(site: int) -> str:
        return f"{'stop' if site < len(problem.ids) else 'street'} {problem._site_name(site)}"

    needs = _Needs(rules, problem.vehicles)
    return needs.unserved(street_exclusions(problem, rules, needs.tasks), name) or needs.excess()


class _Needs:
    """What every solution serves: single tasks, and one task of some groups."""

    def __init__(self, rules: RouteRules, vehicles: int | None) -> None:
        self._rules, self._vehicles = rules, math.inf if vehicles is None else vehicles
        required = np.flatnonzero(rules.is_task & (rules.prizes == 0)).tolist()
        self._single = [site for site in required if site not in rules.groups]
        groups = rules.group_members().items()
        self._groups = {group: sites for group, sites in groups if not rules.prizes[sites].all()}
        self.tasks = self._single + [site for sites in self._groups.values() for site in sites]

    def unserved(self, excluded: dict[int, str], name: Callable[[int], str]) -> str | None:
        names: dict[str, list[str]] = {}
        for site in filter(excluded.__contains__, self._single):
            names.setdefault(excluded[site], []).append(name(site))
        parts = [f"{listed(tasks)} cannot be served: {reason}" for reason, tasks in names.items()]
        for group, sites in self._groups.items():
            if all(site in excluded for site in sites):
                reasons = listed([f"{name(site)} ({excluded[site]})" for site in sites], 3)
                parts.append(f"no task of the group {group} can be served: {reasons}")
        if len(parts) > MAX_REASONS:
            others = [task for tasks in [*names.values()][MAX_REASONS:] for task in tasks]
            groups = len(parts) - max(len(names), MAX_REASONS)
            others += [f"one of each of {counted(groups, 'more group')}"] * bool(groups)
            parts[MAX_REASONS:] = [f"nor can {listed(others)}"]
        return "; ".join(parts) or None

    def excess(self) -> str | None:
        return next(self._excesses(), None) if self.tasks else None

    def _excesses(self) -> Iterator[str]:
        """Compare the totals of all the tasks with what the whole fleet can do."""
        rules = self._rules
        for load, name in enumerate(rules.loads):
            limits = [kind.capacity[load] for kind in rules.types]
            trips = [*map(_trips, rules.types)]
            room = [size and size * count for size, count in zip(limits, trips, strict=True)]
            for word, amounts in (("demands", rules.deliveries), ("pickups", rules.pickups)):
                sizes = self._least(amounts[:, load])
                what = f"the {word}{'' if name == DEMAND else f' of {name}'}"
                what += f", {plain(sizes.sum())} in all,"
                if _exceeds(sizes.sum(), most := self._fleet_total(room), len(sizes)):
                    yield f"{what} are more than the {plain(most)} that the vehicles can carry"
                largest = max(s for s, k in zip(limits, rules.types, strict=True) if k.count != 0)
                if 0 < largest < math.inf and (needed := vehicles_needed(sizes, largest)) > (
                    most := self._fleet_total(trips)
                ):
                    yield (
                        f"{what} need at least {needed} trips of capacity {plain(largest)}, "
                        f"but the vehicles can make only {plain(most)}"
                    )
        tasks = len(self._single) + len(self._groups)
        if tasks > (most := self._fleet_total([kind.max_stops for kind in rules.types])):
            yield f"{tasks} tasks must be served, but the vehicles have only {plain(most)} stops"
        hours = [
            min(k.max_duration, k.returns[1] - k.leaves[0], rules.max_length_with_service)
            for k in rules.types
        ]
        service, most = self._least(rules.service).sum(), self._fleet_total(hours)
        latest = max((k.returns[1] for k in rules.types if k.returns[1] < math.inf), default=0.0)
        if _exceeds(service - tasks * time_allowance(latest), most, tasks):
            yield f"serving alone takes {plain(service)}, but the shifts last {plain(most)} in all"

    def _least(self, values: Floats) -> Floats:
        least = [values[sites].min() for sites in self._groups.values()]
        return np.concatenate([values[self._single], least])

    def _fleet_total(self, by_type: Sequence[float]) -> float:
        """Sum a value over the vehicles that may be used, taking the greatest first."""
        total, left = 0.0, self._vehicles
        for value, kind in sorted(
            zip(by_type, self._rules.types, strict=True), key=lambda p: -p[0]
        ):
            used = min(left, math.inf if kind.count is None else kind.count)
            if used and value > 0:
                total += used * value
            if math.isinf(used):
                break
            left -= used
        return total


def _trips(vehicle: VehicleType) -> float:
    return 1 + vehicle.max_reloads - vehicle.end_empty if vehicle.reloads else 1


def _exceeds(total: float, most: float, tasks: int) -> bool:
    """Each trip has its own allowance, and there are no more trips than tasks."""
    return total > (most + tasks * allowance(most)) * (1 + 1e-12)
