"""Poses a problem under a run's settings, and refuses those that cannot apply to it."""

from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.shared.adapter import Adapter, pose
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.sweep.savings import check_signs
from cooproute.heuristics.route.neighbours import NEIGHBOURS
from cooproute.io.runs import out_folder
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem, count_tasks, family_name
from cooproute.model.rtr_settings import rtr_settings
from cooproute.run.own_heuristics import own_heuristics
from cooproute.run.settings import Settings

MAX_UNLISTED = 1750  # tasks, for more neighbours than the usual lists have


def adapter_for(problem: Problem, settings: Settings) -> Adapter:
    rtr, own = rtr_settings(settings.rtr or {}), own_heuristics(settings.heuristics)
    tasks = count_tasks(problem)
    if settings.price and not isinstance(problem, ConsistentProblem):
        raise InputError("only a consistent problem has a price of consistency")
    if settings.bound_model and not isinstance(problem, SnowProblem):
        raise InputError("only a snow problem has a choice of bound models")
    if own and family_name(problem) != "routing":
        raise InputError("a heuristic of your own needs a NodeProblem or a StreetProblem")
    if tasks > MAX_UNLISTED and (rtr.neighbours == 0 or (rtr.neighbours or 0) > NEIGHBOURS):
        raise InputError(f"beyond {MAX_UNLISTED} tasks, RTR has at most {NEIGHBOURS} neighbours")
    if settings.savings:
        check_signs(problem)
    if settings.out:
        out_folder.refuse_as_inputs(settings.out, problem._options)
    adapter = pose(problem, prove=settings.prove, bound_model=settings.bound_model, rtr=rtr)
    if not own:
        return adapter
    from cooproute.families.shared.search.adapter import TaskAdapter
    from cooproute.toolkit.hosting import Hosting

    assert isinstance(adapter, TaskAdapter)
    return Hosting(adapter, own)
