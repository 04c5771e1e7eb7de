"""Phase 3: one reader's routes in each cycle from today to the target (Groër 2008, 3.3.4)."""

import math
from collections.abc import Iterator

import numpy as np

from cooproute.families.billing.limits import nearest_neighbour_order, plane_coordinates
from cooproute.families.billing.problem import BillingProblem, Reader
from cooproute.families.billing.transition.days import assign_days, billing_distance, next_days
from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.heuristics.route.costs import Points, legs
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.budget import Budget

BATCH = 20  # meters inserted at a time, as in algorithm 3.3
REORDER_AFTER = 40  # insertions into a route
REORDER_STEPS = 20  # annealing steps for each stop
FINAL_STEPS = 150
TODAY_STEPS = 400  # Today's routes get more steps, since the saving is measured against them.


def seconds_wanted(problem: BillingProblem) -> float:
    """Give about twice the time that the transition needs. With less, it takes fewer steps."""
    return 1 + 0.005 * len(problem.ids)


class Transition:
    """Plans one reader's cycles. A cycle is a list of routes by day, and a route holds nodes."""

    def __init__(self, problem: BillingProblem, reader: Reader, routes: list[Indices]) -> None:
        self._problem, self._reader = problem, reader
        self._today = problem.billing_days - 1
        days = assign_days([self._today[route] for route in routes], problem.max_shift)
        self.target = [routes[number] for number in np.argsort(days)]
        self._meters = np.concatenate(self.target)
        self._final = _days_in(self.target, len(self._today))
        gaps = billing_distance(self._today, self._final, problem.days)[self._meters]
        self.shifts = max(1, math.ceil(gaps.max() / problem.max_shift))

    def drafted(self) -> Iterator[list[Indices]]:
        """Yield the cycles before the target without a search, in the target's order of meters."""
        days = self._today.copy()
        for left in range(self.shifts - 1, -1, -1):
            yield [self._meters[days[self._meters] == day] for day in range(self._problem.days)]
            days[self._meters] = self._next_days(days, left).argmax(axis=1)

    def planned(self, budget: Budget) -> Iterator[list[Indices]]:
        """Yield the cycles before the target with short routes.

        Once the budget is over, meters go to their cheapest day and routes are not reordered.
        """
        places, points = self._problem._places, plane_coordinates(self._problem._places)
        everyone = np.arange(len(points), dtype=np.uint32)
        travel = travel_costs(places, everyone)
        assert isinstance(travel, Points)
        today = [nearest_neighbour_order(points, route) for route in next(self.drafted())]
        yield (cycle := [self._reordered(route, TODAY_STEPS, budget) for route in today])
        for left in range(self.shifts - 1, 0, -1):
            allowed = self._next_days(_days_in(cycle, len(points)), left)
            if allowed[np.arange(len(allowed)), self._final[self._meters]].all():
                return
            yield (cycle := self._cycle(travel, allowed, budget))

    def _next_days(self, days: Indices, left: int) -> Mask:
        problem, meters = self._problem, self._meters
        return next_days(days[meters], self._final[meters], problem.days, problem.max_shift, left)

    def _cycle(self, travel: Points, allowed: Mask, budget: Budget) -> list[Indices]:
        """Build a cycle from the target, by moving the meters that cannot take their final day."""
        from cooproute.families.billing.transition.batch_routes import batch_routes

        limits = self._reader.limits
        away = ~allowed[np.arange(len(allowed)), self._final[self._meters]]
        waiting, allowed = self._meters[away], allowed[away]
        routes = [route[~np.isin(route, waiting)] for route in self.target]
        costs, lengths = np.full(allowed.shape, np.inf), np.zeros(len(routes))
        inserted, changed = np.zeros(len(routes), np.intp), np.arange(len(routes))
        while len(waiting):
            for day in changed:
                detours, lengths[day] = self._detours(travel, routes[day], waiting[allowed[:, day]])
                costs[allowed[:, day], day] = detours.min(axis=1)
            # The meters that may cost most to insert come first, while the routes have room.
            order = np.argsort(-costs.max(axis=1, where=allowed, initial=0.0), kind="stable")
            if budget.over():
                batch, days = order, costs[order].argmin(axis=1)
            else:
                # Room is kept for the meters that have no other day.
                batch, later = order[:BATCH], allowed[order[BATCH:]]
                taken = np.array([*map(len, routes)]) + later[later.sum(axis=1) == 1].sum(axis=0)
                left = limits.max_stops - taken, limits.max_length - lengths
                days = batch_routes(costs[batch], *left, math.ceil(limits.max_stops / 10))
            for meter, day in zip(waiting[batch], days, strict=True):
                place = self._detours(travel, routes[day], meter[None])[0].argmin()
                routes[day], inserted[day] = np.insert(routes[day], place, meter), inserted[day] + 1
            for day in np.flatnonzero(inserted >= REORDER_AFTER):
                routes[day], inserted[day] = self._reordered(routes[day], REORDER_STEPS, budget), 0
            waiting, allowed, costs = (np.delete(a, batch, 0) for a in (waiting, allowed, costs))
            changed = np.unique(days)
        return [
            own if np.array_equal(own, target) else self._reordered(own, FINAL_STEPS, budget)
            for own, target in zip(routes, self.target, strict=True)
        ]

    def _detours(self, travel: Points, route: Indices, meters: Indices) -> tuple[Floats, float]:
        """Give each meter's insertion cost at each position of a route, and the route's length."""
        stops = np.r_[self._problem.depot, route, self._problem.depot].astype(np.uint32)
        between = legs(travel, stops[:-1], stops[1:])
        reach = legs(travel, meters.astype(np.uint32)[:, None], stops)
        return reach[:, :-1] + reach[:, 1:] - between, float(between.sum())

    def _reordered(self, route: Indices, steps_per_stop: int, budget: Budget) -> Indices:
        if budget.over():
            return route
        from cooproute.families.shared.search.single_route import shorter_order

        effort = min(1.0, budget.allowance.seconds / seconds_wanted(self._problem))
        return route[
            shorter_order(self._problem._places, route, math.ceil(effort * steps_per_stop))
        ]


def _days_in(cycle: list[Indices], nodes: int) -> Indices:
    days = np.zeros(nodes, np.intp)
    for day, route in enumerate(cycle):
        days[route] = day
    return days
