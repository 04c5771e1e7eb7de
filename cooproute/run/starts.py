"""Solutions that a run begins with: the user's own, and those of the run that it resumes."""

from dataclasses import replace
from pathlib import Path

from cooproute.families.posing import Posed
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem, check_solution, fingerprint
from cooproute.model.record import RunRecord
from cooproute.model.solution import Route, Solution
from cooproute.parallel.protocol import Candidate
from cooproute.run.inputs import AnySolution, as_solution


def initial_routes(problem: Problem, given: AnySolution) -> tuple[Route, ...]:
    # Stated costs are dropped: the routes may come from other distances and still be a good start.
    routes = tuple(replace(r, cost=None, load=None) for r in as_solution(problem, given).routes)
    if faults := check_solution(problem, Solution(routes=routes)).faults:
        raise InputError(f"the initial solution is not feasible: {'; '.join(faults[:5])}")
    return routes


def saved_routes(problem: Problem, path: Path) -> tuple[Route, ...] | None:
    try:
        return initial_routes(problem, path)
    except InputError:
        return None


def earlier_record(problem: Problem, path: Path) -> RunRecord:
    from cooproute.io.run_record import read_record

    record = read_record(path)
    if record.fingerprint != fingerprint(problem):
        raise InputError(
            f"{path} is the record of another problem, or of this one with other options; "
            "choose another folder, or start afresh without resuming"
        )
    return record


def earlier_pool(posed: Posed, record: RunRecord, path: Path) -> list[Candidate]:
    pool = [found for code in record.solutions if (found := posed.restored(code))]
    if len(pool) < len(record.solutions):
        raise InputError(f"{path} is damaged: a solution in it is not feasible")
    return pool
