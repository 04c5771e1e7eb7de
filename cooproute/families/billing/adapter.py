"""Converts between billing plans and the target routes that the search works on."""

import logging
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from cooproute.families.billing.check import check_billing
from cooproute.families.billing.family import BillingFamily
from cooproute.families.billing.limits import even_routes
from cooproute.families.billing.problem import BillingProblem, Reader
from cooproute.families.billing.transition.cycles import Transition, seconds_wanted
from cooproute.families.shared.adapter import Adapter
from cooproute.families.shared.search.adapter import TaskAdapter
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.tasks.nodes import NodeTasks
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids, Indices
from cooproute.model.budget import Budget
from cooproute.model.checking.nodes import distance
from cooproute.model.columns import Columns
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import allowance, counted, plain
from cooproute.model.solution import Route, Solution
from cooproute.parallel.protocol import Candidate

MAX_SHARE = 0.3  # of the time limit, for the transition


class ReaderTasks(NodeTasks):
    """One reader's meters, with the depot first. Each has a demand of 1, so loads count stops."""

    def __init__(self, problem: BillingProblem, reader: Reader) -> None:
        places, nodes = problem._places, np.r_[problem.depot, reader.meters]
        assert places.coordinates is not None
        self._limits = reader.limits
        super().__init__(
            NodeProblem(
                coordinates=places.coordinates[nodes],
                metric=places.metric,
                rounding=places.rounding,
                ids=[problem.ids[node] for node in nodes],
                demands=1,
                capacity=reader.limits.max_stops,
                max_length=reader.limits.max_length,
                vehicles=problem.days,
            )
        )

    @cached_property
    def data(self) -> Tasks:
        fewest, _, shortest, _ = self._limits
        least = shortest - allowance(shortest) / 2
        return super().data._replace(
            min_load=float(fewest), min_length=least if shortest else -np.inf
        )


class BillingAdapter(Adapter):
    family: BillingFamily

    def __init__(self, problem: BillingProblem, *, prove: bool = False) -> None:
        if prove:
            logging.getLogger("cooproute").warning("no bound is given for billing cycles")
        self._problem, self._readers = problem, problem._readers
        self._each = [TaskAdapter(ReaderTasks(problem, reader)) for reader in self._readers]
        self._finished: tuple[Candidate, Solution] | None = None
        even = [
            own.tasks.sequence(
                self._routes(1, even_routes(problem._places, r.meters, problem.days))
            )
            for own, r in zip(self._each, self._readers, strict=True)
        ]
        self.family = BillingFamily([own.family for own in self._each], even)

    def why_infeasible(self) -> str | None:
        days = self._problem.days
        for own, (name, meters, limits) in zip(self._each, self._readers, strict=True):
            if not days * limits.min_stops <= len(meters) <= days * limits.max_stops:
                return (
                    f"reader {name} has {counted(len(meters), 'meter')}, which do not make "
                    f"{days} routes of {limits.min_stops} to {limits.max_stops} stops"
                )
            places = self._problem._places
            farthest = max(distance(places, places.depot, meter) for meter in meters.tolist())
            if limits.min_length > (limits.max_stops + 1) * (2 * farthest + 2):  # 2 for rounding
                return (
                    f"no route of reader {name} can be as long as the least length, "
                    f"{plain(limits.min_length)}"
                )
            if reason := own.why_infeasible():
                return f"for reader {name}, {reason}"
        return None

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        return [*{v: None for own in self._each for v in own.kernels(heuristics, bounds=False)}]

    def finishing_seconds(self, limit: float) -> float:
        return min(MAX_SHARE * limit, seconds_wanted(self._problem))

    def recall(self, saved: Solution) -> None:
        if saved.cycles and (verdict := check_billing(self._problem, saved)):
            found = self.candidate(verdict.routes)
            plan = Solution(routes=verdict.routes, cycles=verdict.cycles)
            self._finished = (found, plan) if found else None

    def finish(self, found: Candidate, budget: Budget) -> None:
        """A plan from an earlier run stays, unless the new one takes fewer cycles or is shorter."""

        def effort(plan: Solution) -> tuple[int, float]:
            cycles = check_billing(self._problem, plan).cycles
            return len(cycles), sum(route.cost or 0.0 for cycle in cycles for route in cycle)

        earlier, plan = self._finished_for(found), self._plan(found, budget)
        if earlier and effort(earlier) <= effort(plan):
            return
        self._finished = found, plan
        if budget.over() or budget.allowance.seconds < seconds_wanted(self._problem) / 2:
            logging.getLogger("cooproute").warning(
                "time ran out, so the routes before the target are longer and less balanced than "
                "they could be; --resume with more time plans them anew"
            )

    def solution(self, found: Candidate) -> Solution:
        return self._finished_for(found) or self._plan(found, None)

    def _finished_for(self, found: Candidate) -> Solution | None:
        return self._finished[1] if self._finished and self._finished[0].key == found.key else None

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        parts = []
        for own, reader in zip(self._each, self._readers, strict=True):
            meters = {self._problem.ids[node] for node in reader.meters}
            sequence = own.tasks.sequence([r for r in routes if not meters.isdisjoint(r.stops)])
            parts.append(candidate(own.tasks.data, sequence))
        return self._joined(parts)

    def stored(self, code: Ids) -> Ids:
        """Also right for columns, which exist only where there is a single reader."""
        parts = self.family.sequences(code)
        return np.concatenate([own.stored(p) for own, p in zip(self._each, parts, strict=True)])

    def restored(self, stored: Ids) -> Candidate | None:
        pairs = zip(self._each, self.family.sequences(stored), strict=True)
        return self._joined([own.restored(part) for own, part in pairs])

    def restored_columns(self, stored: Columns) -> Columns:
        return self._each[0].restored_columns(stored)

    def _joined(self, parts: Sequence[Candidate | None]) -> Candidate | None:
        return self.family.joined([*filter(None, parts)]) if all(parts) else None

    def _plan(self, found: Candidate, budget: Budget | None) -> Solution:
        """A reader who arrives early drives the target routes in the cycles that are left."""
        problem, plans = self._problem, []
        sequences = self.family.sequences(found.code)
        for own, reader, sequence in zip(self._each, self._readers, sequences, strict=True):
            stops = (route.stops for route in own.tasks.routes(sequence))
            way = Transition(
                problem, reader, [np.array([problem._index[s] for s in r]) for r in stops]
            )
            plans.append([*(way.planned(budget) if budget else way.drafted()), way.target])
        *cycles, target = (
            tuple(
                route
                for number, plan in enumerate(plans, 1)
                for route in self._routes(number, plan[min(cycle, len(plan) - 1)])
            )
            for cycle in range(max(map(len, plans)))
        )
        return Solution(routes=target, cycles=tuple(cycles), cost=found.cost)

    def _routes(self, reader: int, cycle: Iterable[Indices]) -> list[Route]:
        return [
            Route(stops=tuple(self._problem.ids[n] for n in nodes.tolist()), day=day, driver=reader)
            for day, nodes in enumerate(cycle, 1)
            if len(nodes)
        ]
