"""Which tasks a solution serves, whether it may leave out the others, and why they are left out."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats, Indices
from cooproute.model.checking.courses import Course
from cooproute.model.checking.nodes import distance
from cooproute.model.checking.routes import faults_by_kind
from cooproute.model.exclusion.nodes import node_exclusions
from cooproute.model.exclusion.streets import street_exclusions
from cooproute.model.fleet.rules import RouteRules
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import listed, plain
from cooproute.model.streets import StreetProblem

# Detours are searched for the reasons among so many nodes, by coordinates and by a matrix.
MAX_MEASURED, MAX_LOOKED_UP = 200, 3000


class Coverage:
    def __init__(
        self, problem: NodeProblem | StreetProblem, rules: RouteRules, courses: Sequence[Course]
    ) -> None:
        self._problem, self._rules, self._courses = problem, rules, courses
        visits = (visit for course in courses for visit in course.visits)
        self._served = Counter(visit.site for visit in visits if visit.kind != "reload")
        tasks = np.flatnonzero(rules.is_task).tolist()
        self._left = [site for site in tasks if site not in self._served]
        self._groups = rules.group_members()
        self.prizes = math.fsum(rules.prizes[self._left].tolist())

    def faults(self) -> list[str]:
        rules, served, known = self._rules, self._served, set(self._problem.ids)
        stops = dict.fromkeys(stop for course in self._courses for stop in course.route.stops)
        stray = "a depot or reload place is listed as a stop"
        if isinstance(self._problem, StreetProblem):
            stray = "served but not required"
        kinds = {
            "not served": [s for s in self._left if not (rules.prizes[s] or s in rules.groups)],
            "served more than once": [site for site, times in served.items() if times > 1],
            stray: [site for site in served if not rules.is_task[site]],
        }
        faults = faults_by_kind(
            {kind: [*map(self._name, sites)] for kind, sites in kinds.items()}
            | {"not in the problem": [stop for stop in stops if stop not in known]}
        )
        for group, members in self._groups.items():
            chosen = [self._name(site) for site in members if site in served]
            if len(chosen) > 1:
                faults.append(f"more than one of the group {group} is served: {listed(chosen)}")
            elif not (chosen or rules.prizes[members].all()):
                names = listed([*map(self._name, members)])
                faults.append(f"none of the group {group} is served: {names}")
        return faults

    def unassigned(self) -> list[dict[str, Any]]:
        rules, entries = self._rules, []
        chosen = {rules.groups[site]: site for site in self._served if site in rules.groups}
        excluded = self._exclusions([s for s in self._left if rules.groups.get(s) not in chosen])
        for site in self._left:
            if (group := rules.groups.get(site)) in chosen:
                reason = f"{self._name(chosen[group])} is served instead, of the group {group}"
            elif site in excluded:
                reason = excluded[site]
            elif rules.prizes[site]:
                prize = plain(rules.prizes[site])
                reason = f"it is optional, and leaving it out costs its prize of {prize}"
            else:
                reason = "no route serves it"
            entries.append({**self._id(site), "reason": reason})
        return entries

    def _exclusions(self, tasks: list[int]) -> dict[int, str]:
        """These only word the reasons, and have no part in the verdict."""
        if not tasks:
            return {}
        if isinstance(problem := self._problem, StreetProblem):
            return street_exclusions(problem, self._rules, tasks)

        def measure(node: int, others: Indices) -> Floats:
            return np.array([distance(problem, node, other) for other in others.tolist()])

        most = MAX_MEASURED if problem.distances is None else MAX_LOOKED_UP
        return node_exclusions(problem, self._rules, tasks, measure, most)

    def _name(self, site: int) -> str:
        problem = self._problem
        return problem._site_name(site) if isinstance(problem, StreetProblem) else problem.ids[site]

    def _id(self, site: int) -> dict[str, Any]:
        problem, link = self._problem, site - len(self._problem.ids)
        if isinstance(problem, NodeProblem) or link < 0:
            return {"id": problem.ids[site]}
        street = problem.streets[link]
        return {"id": f"{street.origin}-{street.destination}", "link": link}
