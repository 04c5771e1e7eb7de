"""Holds the checker, the proofs and the search to the oracle, on one tiny problem."""

import json
import math
import random
from functools import cached_property

import cooproute
from cooproute.families.shared.tasks.fleet_feasibility import (
    why_infeasible_nodes,
    why_infeasible_streets,
)
from cooproute.model.solution import route_document
from tests.fleet.days import problem_of, random_day
from tests.fleet.oracle import Item, Tour, best_plan, price_plan, price_tour, rank, routes_of
from tests.fleet.world import world_of


class TinyDay:
    """Its methods raise an AssertionError where cooproute and the oracle disagree."""

    def __init__(self, seed, most=5):
        self.seed, self.day = seed, random_day(seed, most)
        self.problem, self.world = problem_of(self.day), world_of(self.day)
        self._any_path = world_of(self.day, any_path=True)

    @cached_property
    def best(self):
        """The best plan in which vehicles take the cheapest paths, as the search's do."""
        return best_plan(self.world)

    @cached_property
    def _best_of_all(self):
        is_timed = any(street.duration is not None for street in self.day.get("streets", ()))
        return best_plan(self._any_path) if is_timed else self.best

    def _rank(self, plan):
        if plan is None:
            return math.inf, math.inf
        return rank(self.world, len(plan), price_plan(self.world, plan))

    @cached_property
    def proof(self):
        prove = why_infeasible_streets if "streets" in self.day else why_infeasible_nodes
        return prove(self.problem)

    def compare_proof(self):
        assert not (self.proof and self._best_of_all is not None), self.proof

    def compare_checker(self, plans):
        """Compare the best plan and some random ones. Give how many of them are feasible."""
        rng = random.Random(self.seed)
        drawn = [self._random_plan(rng) for _ in range(plans)]
        if self.best is not None:
            assert price_plan(self.world, self.best) is not None
        return sum(self._compare(plan) for plan in (self.best, *drawn) if plan is not None)

    def _compare(self, plan):
        world, problem = self.world, self.problem
        cost, verdict = price_plan(world, plan), cooproute.check(problem, routes_of(world, plan))
        assert bool(verdict) == (cost is not None), (verdict.faults, cost, plan)
        for number, (tour, route) in enumerate(zip(plan, verdict.routes, strict=True), 1):
            price = price_tour(world, tour)
            faults = [fault for fault in verdict.faults if fault.startswith(f"route {number} (")]
            assert bool(faults) == (price is None), (faults, price, tour)
            found = route.cost, route.distance, route.duration, route.schedule[0].end
            assert price is None or found == price, (found, price, tour)
        if cost is None:
            return False
        assert verdict.cost == cost, (verdict.cost, cost, plan)
        assert not self.proof, self.proof
        written = json.loads(json.dumps([*map(route_document, verdict.routes)]))
        again = cooproute.check(problem, {"cost": cost, "routes": written})
        assert again == verdict, again.faults
        unnamed = cooproute.check(problem, routes_of(world, plan, named=False))
        assert unnamed, unnamed.faults
        assert unnamed.cost <= cost, (unnamed.cost, cost, plan)
        return True

    def _random_plan(self, rng):
        """Deal out the tasks, or change the best plan a little. Give None if a walk is stuck."""
        world = self._any_path
        if self.best and rng.random() < 0.6:
            tours = [[tour.truck, [item[1:] for item in tour.items[:-1]]] for tour in self.best]
        else:
            tours = [[rng.randrange(len(world.trucks)), []] for _ in range(rng.randint(1, 3))]
            for task in rng.sample(world.tasks, len(world.tasks)):
                if not (task.prize or task.group) or rng.random() < 0.6:
                    rng.choice(tours)[1].append((task, None))
        for _ in range(rng.randint(1, 2)):
            self._change(rng, tours)
        plan = [self._drive(rng, truck, items) for truck, items in tours if items]
        return None if None in plan else plan

    def _change(self, rng, tours):
        world, tour, change = self.world, rng.choice(tours), rng.random()
        items = rng.choice(tours)[1]
        if change < 0.2:
            tour[0] = rng.randrange(len(world.trucks))
            return
        if change < 0.45 and (places := world.trucks[tour[0]].reloads):
            item = None, rng.choice(places if rng.random() < 0.9 else world.places())
        elif change > 0.93 or not items:
            item = rng.choice(world.tasks), None
        else:
            item = items.pop(rng.randrange(len(items)))
        if rng.random() < 0.9:
            tour[1].insert(rng.randint(0, len(tour[1])), item)

    def _drive(self, rng, number, wanted):
        world, truck, items = self._any_path, self.world.trucks[number], []
        position = world.origin(truck)
        for task, place in [*wanted, (None, truck.end)]:
            find = world.to_task if task else world.to_place
            if not (moves := find(truck, position, task or place)):
                return None
            items.append(Item(rng.choice(moves), task, place))
            position = items[-1].move.position
        return Tour(number, tuple(items))

    def search(self, iterations, seed=0, **options):
        """Solve until the optimum is reached. Give the rank of the result, and the optimum's."""
        optimum = self._rank(self.best)

        def rank_of(result):
            if result.cost is None:
                return math.inf, math.inf
            return rank(self.world, len(result.routes), result.cost)

        result = cooproute.solve(
            self.problem,
            workers=1,
            seed=seed,
            # With nothing to find, a few steps show that the search claims nothing.
            iterations=min(iterations, 200) if self.best is None else iterations,
            on_improvement=lambda found: rank_of(found) <= optimum,
            **options,
        )
        found = rank_of(result)
        assert found >= optimum or found >= self._rank(self._best_of_all), (found, optimum)
        if result.status in ("optimal", "infeasible"):
            assert found <= self._rank(self._best_of_all), (result.status, result.reason, found)
        return found, optimum
