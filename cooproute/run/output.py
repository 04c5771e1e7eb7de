"""Keeps a run's folder up to date."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

from cooproute.families.registry import all_families, output_of
from cooproute.io.runs import out_folder
from cooproute.model.errors import InputError
from cooproute.model.problem import Problem
from cooproute.model.solution import Result
from cooproute.run.results import Results

SOLUTION_INTERVAL = 1.0  # seconds, at least, between two saves during the search
MAX_TIME_SHARE = 0.02  # of the master's time, for saving solutions
RETRY_AFTER = 10.0  # seconds after a failed save

_log = logging.getLogger("cooproute")


def result_files() -> list[str]:
    """Name the files of every family, since a folder may hold the result of another."""
    return [*out_folder.FILES, *(name for family in all_families() for name in family.files)]


def result_plots() -> list[str]:
    return [*out_folder.PLOTS, *(name for family in all_families() for name in family.plots)]


class FolderWriter:
    """A failed save leaves the last good file as it was, and never ends the search."""

    def __init__(self, folder: Path, problem: Problem, results: Results, interval: float) -> None:
        self._folder, self._output, self._results = folder, output_of(problem), results
        self._interval = interval
        self._saved_cost: float | None = None
        self._solution_due = self._record_due = self._save_seconds = 0.0
        self._finished: Result | None = None
        self._has_map = False
        self._warned: set[str] = set()
        self.unsaved: str | None = None  # why the final result is not on disk

    def keep_up(self, best_cost: float, seconds_left: float) -> None:
        """Save now and then, so that a run that is killed leaves its best solution behind."""
        began = time.monotonic()
        in_time = self._save_seconds < seconds_left or self._saved_cost is None
        if best_cost != self._saved_cost and began >= self._solution_due and in_time:
            saved = self._attempt(lambda: self._save_solution(self._results.result("running")))
            self._save_seconds = time.monotonic() - began
            pause = max(min(SOLUTION_INTERVAL, self._interval), self._save_seconds / MAX_TIME_SHARE)
            self._saved_cost = best_cost if saved else self._saved_cost
            self._solution_due = began + (pause if saved else RETRY_AFTER)
        if began >= self._record_due:
            self._attempt(self._save_record)
            self._attempt(self._save_map)
            self._record_due = time.monotonic() + self._interval

    def finish(self, result: Result) -> None:
        if result is self._finished and not self.unsaved:
            return
        self._finished, self.unsaved = result, None
        try:
            self._save_solution(result)
        except InputError as error:
            self.unsaved = str(error)
        self._attempt(self._save_record)
        self._attempt(self._save_map)

    def hand_out(self, result: Result) -> None:
        """Write what drivers need. It takes a while, so the result is saved first."""

        def save() -> None:
            with out_folder.writing_to(self._folder):
                self._output.write_handouts(result, self._folder)

        if result.cost is not None:
            self._attempt(save)

    def _attempt(self, save: Callable[[], None]) -> bool:
        try:
            save()
        except InputError as error:
            if str(error) not in self._warned:
                self._warned.add(str(error))
                _log.warning("%s", error)
            return False
        return True

    def _save_solution(self, result: Result) -> None:
        with out_folder.writing_to(self._folder):
            self._output.write_solution(result, self._folder / out_folder.SOLUTION)
            if result.cost is not None and ".sol" in self._output.other_formats():
                self._output.write_solution(result, self._folder / "solution.sol")

    def _save_map(self) -> None:
        if not self._has_map:
            with out_folder.writing_to(self._folder):
                self._output.write_map(self._folder)
            self._has_map = True

    def _save_record(self) -> None:
        from cooproute.io.runs.run_record import write_record

        with out_folder.writing_to(self._folder):
            write_record(self._folder / out_folder.RECORD, self._results.record())
