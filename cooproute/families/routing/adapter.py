"""Puts a problem over stops or streets to the shared routing search, with its bound."""

import logging

from cooproute.families.routing.family import RoutingBounding, RoutingFamily
from cooproute.families.shared.search.adapter import TaskAdapter
from cooproute.families.shared.search.family import TaskFamily
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.route.neighbours import NEIGHBOURS
from cooproute.model.errors import InputError
from cooproute.model.itinerary import NodesOrStreets
from cooproute.model.problem import count_tasks
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Candidate

MAX_TASKS_FOR_LONG_LISTS = 1750  # beyond this, RTR keeps to the usual neighbour lists


class RoutingAdapter(TaskAdapter):
    _bounding: RoutingBounding | None

    def __init__(
        self, problem: NodesOrStreets, *, prove: bool = False, rtr: RtrSettings = DRAWN
    ) -> None:
        long_lists = rtr.neighbours == 0 or (rtr.neighbours or 0) > NEIGHBOURS
        if long_lists and count_tasks(problem) > MAX_TASKS_FOR_LONG_LISTS:
            raise InputError(
                f"beyond {MAX_TASKS_FOR_LONG_LISTS} tasks, RTR has at most {NEIGHBOURS} neighbours"
            )
        tasks, self._problem, self._bounding = tasks_of(problem), problem, None
        if problem._rules:
            # Optional tasks, further depots, reloads and larger vehicles can lower the optimum.
            if prove:
                logging.getLogger("cooproute").warning(
                    "no bound or proof is given with a fleet, times or other rules of a working day"
                )
            super().__init__(tasks, TaskFamily(tasks, rtr))
            return
        super().__init__(tasks, family := RoutingFamily(tasks, rtr, prove=prove))
        self._bounding = family.bounding

    def proven_optimum(self) -> Candidate | None:
        best = super().proven_optimum()
        if self._bounding is None:
            return best
        # On streets, rounding may have hidden a shorter path.
        graph = self._bounding.mixed_graph if best and count_tasks(self._problem) else None
        return None if best and graph and not graph.resolution.can_prove(best.cost) else best
