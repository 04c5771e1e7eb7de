"""Solutions that a run begins with: the user's own, and those of the run that it resumes."""

import logging
from pathlib import Path
from typing import NamedTuple

from cooproute.families.inputs import AnySolution, as_solution
from cooproute.families.registry import check_solution
from cooproute.families.shared.adapter import Adapter, Finishing
from cooproute.io.runs import out_folder
from cooproute.io.runs.stored_reading import reading_of
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem, fingerprint
from cooproute.model.record import RunRecord
from cooproute.model.solution import Route, Solution
from cooproute.parallel.master.master import Master
from cooproute.run.earlier_readings import as_read_earlier, carried_over


def initial_routes(problem: Problem, adapter: Adapter, given: AnySolution) -> tuple[Route, ...]:
    routes = tuple(map(adapter.initial_route, as_solution(problem, given).routes))
    if not (verdict := check_solution(problem, Solution(routes=routes, cycles=None))):
        raise InputError(f"the initial solution is not feasible: {'; '.join(verdict.faults[:5])}")
    # Under the rules, the checker fills in the vehicles and the schedules.
    return verdict.routes if problem._rules else routes


class Earlier(NamedTuple):
    """What a run's folder holds. If the run was killed, its solution is newer than its record."""

    path: Path
    record: RunRecord | None
    routes: tuple[Route, ...] | None
    saved: Solution | None
    is_superseded: bool = False  # whether it solved a problem whose reading has been corrected

    def pass_on(self, adapter: Adapter, master: Master) -> None:
        if record := self.record:
            pool = [found for code in record.solutions if (found := adapter.restored(code))]
            if len(pool) < len(record.solutions):
                raise InputError(f"{self.path} is damaged: a solution in it is not feasible")
            master.resume(
                record, pool, adapter.restored_columns(record.columns) if record.columns else None
            )
        if self.routes and (saved := adapter.candidate(self.routes)):
            master.offer([saved], "initial")
        if self.saved and isinstance(adapter, Finishing):
            adapter.recall(self.saved)


def earlier_run(problem: Problem, adapter: Adapter, folder: Path) -> Earlier | None:
    from cooproute.io.runs.run_record import read_record

    path, routes, solution = folder / out_folder.RECORD, None, None
    record = read_record(path) if path.exists() else None
    if record is None or record.fingerprint != fingerprint(problem):
        solved = as_read_earlier(problem, reading_of(folder, resuming=True))
        if solved and (record is None or record.fingerprint == fingerprint(solved)):
            return Earlier(
                path, None, _still_feasible(solved, problem, adapter, folder), None, True
            )
    if record and record.fingerprint != fingerprint(problem):
        raise InputError(
            f"{path} is the record of another problem, or of this one with other options; "
            "choose another folder, or start afresh without resuming"
        )
    if (saved := folder / out_folder.SOLUTION).exists():
        try:
            solution = as_solution(problem, saved)
            routes = initial_routes(problem, adapter, solution.routes)
        except InputError as error:
            if record is None or record.costs:
                logging.getLogger("cooproute").warning("not resuming from %s: %s", saved, error)
    if record is None and routes is None:
        logging.getLogger("cooproute").info("there is nothing to resume in %s", folder)
        return None
    return Earlier(path, record, routes, solution)


def _still_feasible(
    solved: Problem, problem: Problem, adapter: Adapter, folder: Path
) -> tuple[Route, ...] | None:
    try:
        routes, faults = carried_over(solved, problem, as_solution(solved, folder))
        if faults:
            raise InputError(faults[0])
        found, outcome = initial_routes(problem, adapter, routes), "starts from the stored routes"
    except InputError as error:
        found, outcome = None, f"starts afresh, since the stored routes are not feasible: {error}"
    logging.getLogger("cooproute").warning(
        "the run in %s was stored by an earlier cooproute, whose reading of the input has been "
        "corrected. That changes the problem, so the search %s",
        folder,
        outcome,
    )
    return found
