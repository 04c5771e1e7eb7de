"""Keeps a run's folder up to date."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

from cooproute.io import out_folder
from cooproute.io.solutions import write_solution
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.problem import Problem
from cooproute.model.record import RunRecord
from cooproute.model.solution import Result

SOLUTION_INTERVAL = 1.0  # seconds, at least, between two saves during the search
RECORD_INTERVAL = 30.0
MOST_TIME_SHARE = 0.02


class Output:
    def __init__(
        self,
        folder: Path,
        problem: Problem,
        result: Callable[[str], Result],
        record: Callable[[], RunRecord],
    ) -> None:
        self._folder = folder
        self._problem = problem
        self._result = result
        self._record = record
        self._saved_cost: float | None = None
        self._solution_due = 0.0
        self._record_due = time.monotonic() + RECORD_INTERVAL

    def keep_up(self, best_cost: float) -> None:
        """Save now and then, so that a run that is killed leaves its best solution behind."""
        try:
            self._save_if_due(best_cost)
        except InputError as error:
            # The disk may have room again by the end, and the search loses nothing meanwhile.
            logging.getLogger("cooproute").warning("%s", error)
            self._solution_due = self._record_due = time.monotonic() + RECORD_INTERVAL

    def _save_if_due(self, best_cost: float) -> None:
        began = time.monotonic()
        if best_cost != self._saved_cost and began >= self._solution_due:
            self._save_solution(self._result("running"))
            self._saved_cost = best_cost
            took = time.monotonic() - began
            self._solution_due = began + max(SOLUTION_INTERVAL, took / MOST_TIME_SHARE)
        if began >= self._record_due:
            self._save_record()
            self._record_due = began + RECORD_INTERVAL

    def finish(self, result: Result) -> None:
        self._save_solution(result)
        self._save_record()

    def _save_solution(self, result: Result) -> None:
        with out_folder.writing_to(self._folder):
            write_solution(self._problem, result, self._folder / out_folder.SOLUTION)
            if result.cost is not None and isinstance(self._problem, NodeProblem):
                write_solution(self._problem, result, self._folder / out_folder.CVRPLIB_SOLUTION)

    def _save_record(self) -> None:
        from cooproute.io.run_record import write_record

        with out_folder.writing_to(self._folder):
            write_record(self._folder / out_folder.RECORD, self._record())
