"""Solutions that a run begins with: the user's own, and those of the run that it resumes."""

from pathlib import Path

from cooproute.families.routing.candidates import candidate, candidates
from cooproute.families.routing.family import RoutingFamily
from cooproute.model.errors import InputError
from cooproute.model.node_checker import check_nodes
from cooproute.model.nodes import fingerprint
from cooproute.model.record import RunRecord
from cooproute.model.solution import Route, Solution
from cooproute.parallel.protocol import Candidate
from cooproute.run.inputs import AnySolution, as_solution


def initial_solution(family: RoutingFamily, given: AnySolution) -> Candidate:
    # Stated costs are dropped: the routes may come from other distances and still be a good start.
    routes = tuple(Route(stops=route.stops) for route in as_solution(family.problem, given).routes)
    faults = check_nodes(family.problem, Solution(routes=routes)).faults
    found = None if faults else candidate(family.tasks.data, family.tasks.sequence(routes))
    if found is None:
        causes = "; ".join(faults[:5]) or "a route is a hair over its limit"
        raise InputError(f"the initial solution is not feasible: {causes}")
    return found


def earlier_run(family: RoutingFamily, path: Path) -> tuple[RunRecord, list[Candidate]]:
    from cooproute.io.run_record import read_record

    record, tasks = read_record(path), family.tasks
    if record.fingerprint != fingerprint(family.problem):
        raise InputError(
            f"{path} is the record of another problem, or of this one with other options; "
            "choose another folder, or start afresh without resuming"
        )
    if not all(tasks.is_whole(code) for code in record.solutions):
        raise InputError(f"{path} is damaged: a solution in it does not serve each customer once")
    return record, candidates(tasks.data, map(tasks.restored, record.solutions))
