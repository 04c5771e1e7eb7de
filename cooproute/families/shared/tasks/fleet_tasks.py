"""Turns a problem with rules into tasks, and its routes into sequences and back."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cooproute.families.shared.tasks.fleet_arrays import tasks_with_rules
from cooproute.families.shared.tasks.fleet_feasibility import (
    why_infeasible_nodes,
    why_infeasible_streets,
)
from cooproute.families.shared.tasks.fleet_visits import FleetVisits
from cooproute.families.shared.tasks.layout import Layout, Plan, Reload
from cooproute.families.shared.tasks.node_layout import NodeLayout
from cooproute.heuristics.route.replay import prizes_left, replay
from cooproute.heuristics.route.sequences import objective_of, tidied
from cooproute.heuristics.route.tasks import StreetGraph, Tasks
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.checking.fleet import check_fleet
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Route, Solution
from cooproute.model.streets import StreetProblem


class FleetTasks:
    def __init__(self, problem: NodeProblem | StreetProblem) -> None:
        assert problem._rules
        self.problem, self._rules = problem, problem._rules

    def why_infeasible(self) -> str | None:
        if isinstance(self.problem, NodeProblem):
            return why_infeasible_nodes(self.problem)
        return why_infeasible_streets(self.problem)

    @cached_property
    def _layout(self) -> Layout:
        if isinstance(self.problem, NodeProblem):
            return NodeLayout(self.problem)
        from cooproute.families.shared.tasks.street_layout import StreetLayout  # it imports SciPy

        return StreetLayout(self.problem)

    @cached_property
    def _entries(self) -> FleetVisits:
        return FleetVisits(self._rules, self._layout)

    @cached_property
    def data(self) -> Tasks:
        problem = self.problem
        return tasks_with_rules(
            self._rules,
            self._layout,
            self._entries,
            objective=problem.objective,
            vehicles=problem.vehicles,
            metric=not isinstance(problem, NodeProblem) or problem.distances is None,
        )

    @cached_property
    def _first_ways(self) -> Indices:
        return np.asarray(self._entries.way[self.data.first[:-1]])

    @property
    def places(self) -> Floats | None:
        positions = self._layout.positions
        return None if positions is None else positions[self._first_ways]

    @property
    def graph(self) -> StreetGraph | None:
        return self._layout.graph(self._first_ways.tolist())

    @property
    def codes(self) -> Ids:
        return self._entries.codes

    @property
    def names(self) -> list[str | int]:
        return [self._layout.name(way) for way in self._first_ways.tolist()]

    @property
    def sites(self) -> Indices:
        """The site of each visit."""
        return self._entries.site

    @property
    def entry_names(self) -> list[str | int]:
        """What users call the task, the reload place or the type of vehicle of each entry."""
        entries, ids = self._entries, self.problem.ids
        reloads = [ids[site] for site, _ in entries.reloads for _ in range(entries.copies)]
        kinds = [kind.id for kind in self._rules.types]
        return [*map(self._layout.name, entries.way.tolist()), *reloads, *kinds]

    def solution(self, sequence: Ids) -> Solution:
        """Give the routes with their cost, at the best windows, which the checker takes too."""
        data = self.data
        assert data.rules
        costs, durations, *_ = replay(data, self.in_best_windows(sequence))
        cost = objective_of(data, durations if data.longest else costs)
        cost += prizes_left(data, sequence) + data.offset
        # A time may be off by the tolerance, and each route's duration with it.
        rate = 1.0 if data.longest else max(kind.time_cost for kind in self._rules.types)
        precision = 1e-11 * cost + 40 * data.rules.time_tolerance * rate * len(costs)
        return Solution(routes=self.routes(sequence), cost=cost, cost_precision=precision)

    def routes(self, sequence: Ids) -> tuple[Route, ...]:
        entries, ways = self._entries, self._entries.way.tolist()
        found: list[tuple[int, list[int | Reload]]] = []
        items: list[int | Reload] = []
        for entry in sequence.tolist():
            if entry < len(ways):
                items.append(ways[entry])
            elif entry < entries.depot:
                items.append(Reload(entries.reloads[(entry - len(ways)) // entries.copies][0]))
            else:
                found.append((entry - entries.depot, items))
                items = []
        plans, used = [], Counter[int]()
        for kind, items in sorted(found, key=lambda route: route[0]):
            plans.append(Plan(kind, self._rules.vehicle_name(kind, used[kind]), items))
            used[kind] += 1
        return self._layout.routes(plans)

    def sequence(self, routes: Sequence[Route]) -> Ids:
        """Encode routes that the checker has passed. It also finds their vehicles."""
        entries, sequence = self._entries, []
        places = [site for site, _ in entries.reloads]
        for route in check_fleet(self.problem, self._rules, Solution(routes=tuple(routes))).routes:
            if route.vehicle is None or (found := self._rules.find_vehicle(route.vehicle)) is None:
                continue
            for item in self._layout.items(route):
                if isinstance(item, Reload):
                    sequence.append(len(entries.way) + places.index(item.site) * entries.copies)
                else:
                    sequence.append(entries.first_of_way[item])
            sequence.append(entries.depot + found[0])
        return self.in_best_windows(tidied(self.data, np.array(sequence, np.uint32)))

    def in_best_windows(self, sequence: Ids) -> Ids:
        """Choose the windows in which each route is feasible and takes least time.

        A label is the least and the greatest departure plus waiting that the windows so far allow,
        as in `replay`. Labels that are no better in either are dropped.
        """
        entries, rules = self._entries, self.data.rules
        assert rules
        several = len(entries.reloads) > len({site for site, _ in entries.reloads})
        if not (len(sequence) and (several or entries.window_counts.max() > 1)):
            return sequence
        *_, busy, floor = replay(self.data, sequence)
        earliest, latest = entries.windows
        chosen, labels = list[int](), [(-math.inf, math.inf, tuple[int, ...]())]
        start = 0
        for at, entry in enumerate(sequence.tolist()):
            extended = [
                (least, min(most, latest[option] - busy[at]), (*path, option))
                for before, most, path in labels
                for option in self._same_but_for_the_window(entry)
                if (least := max(before, floor[at], earliest[option] - busy[at]))
                <= latest[option] - busy[at] + 2 * rules.time_tolerance
            ]
            labels = []
            for label in sorted(extended, key=lambda label: (label[0], -label[1])):
                labels += [label] if not labels or label[1] > labels[-1][1] else []
            if entry >= entries.depot:
                last = rules.vehicles["latest"][entry - entries.depot]
                best = min(labels, key=lambda label: label[0] - min(label[1], last), default=None)
                chosen += best[2] if best else sequence[start : at + 1].tolist()
                labels, start = [(-math.inf, math.inf, ())], at + 1
        return np.array(chosen, np.uint32)

    def _same_but_for_the_window(self, entry: int) -> Sequence[int]:
        entries, real = self._entries, len(self._entries.way)
        if entry < real:
            first = int(entries.first_of_way[way := entries.way[entry]])
            return range(first, first + entries.window_counts[way])
        if entry >= entries.depot:
            return [entry]
        site = entries.reloads[(entry - real) // entries.copies][0]
        return [
            real + i * entries.copies for i, (at, _) in enumerate(entries.reloads) if at == site
        ]
