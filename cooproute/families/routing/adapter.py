"""Puts a problem over stops or streets to the shared routing search, with its bound."""

from cooproute.families.routing.family import RoutingFamily
from cooproute.families.shared.search.adapter import TaskAdapter
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.route.neighbours import NEIGHBOURS
from cooproute.model.errors import InputError
from cooproute.model.itinerary import NodesOrStreets
from cooproute.model.problem import count_tasks
from cooproute.model.rtr_settings import DRAWN, RtrSettings
from cooproute.parallel.protocol import Candidate

MAX_TASKS_FOR_LONG_LISTS = 1750  # beyond this, RTR keeps to the usual neighbour lists


class RoutingAdapter(TaskAdapter):
    def __init__(
        self, problem: NodesOrStreets, *, prove: bool = False, rtr: RtrSettings = DRAWN
    ) -> None:
        long_lists = rtr.neighbours == 0 or (rtr.neighbours or 0) > NEIGHBOURS
        if long_lists and count_tasks(problem) > MAX_TASKS_FOR_LONG_LISTS:
            raise InputError(
                f"beyond {MAX_TASKS_FOR_LONG_LISTS} tasks, RTR has at most {NEIGHBOURS} neighbours"
            )
        tasks = tasks_of(problem)
        super().__init__(tasks, family := RoutingFamily(tasks, rtr, prove=prove))
        self._problem, self._bounding = problem, family.bounding

    def proven_optimum(self) -> Candidate | None:
        best = super().proven_optimum()
        # On streets, rounding may have hidden a shorter path.
        graph = self._bounding.mixed_graph if best and count_tasks(self._problem) else None
        return None if best and graph and not graph.resolution.can_prove(best.cost) else best
