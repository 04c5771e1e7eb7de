"""All that shared code knows about a family. Importing this does not import NumPy."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from cooproute.model.options import Option, Options

AnyPath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class FamilyRecord:
    """Functions and classes are given by name, so that each is imported only when it is needed."""

    name: str  # the name of its folder, which `solution.json` records as "problem"
    command: str
    summary: str  # the command's help
    example: str  # the arguments of an example command
    heuristics: str  # the choices, for the help of `--heuristics`
    options: type[Options]  # these change the problem, so results record them
    run_options: type[Options] = Options  # these are passed to the adapter as keywords
    has_rtr: bool = False  # whether the adapter takes RTR's parameters, as `rtr`
    # Flags of `check`. Each replaces the checker by the function of that name in `api.py`.
    check_flags: Mapping[str, Option] = field(default_factory=dict)

    reader: str  # in `read.py`: makes a problem of a path and the options
    checker: str  # in `check.py`: gives the verdict on a problem and a solution
    adapter: str  # in `adapter.py`: an `Adapter`
    output: str  # in `output.py`: an `Output`
    view: str | None = None  # in `output.py`: a `RunView`, if the plain one does not do

    files: tuple[str, ...] = ()  # the names of the family's own files in a run's folder
    plots: tuple[str, ...] = ()  # the names of the view's own charts

    @property
    def package(self) -> str:
        return f"cooproute.families.{self.name}"

    def load(self, file: str, name: str) -> Any:
        return getattr(import_module(f"{self.package}.{file}"), name)

    def read(self, path: AnyPath, **keywords: Any) -> Any:
        return self.read_with(Path(path), keywords)

    def read_with(self, path: Path, keywords: Mapping[str, Any], *, earlier: bool = False) -> Any:
        """With `earlier`, read by the rules that held before reading 3."""
        from cooproute.io.keywords import options_from
        from cooproute.io.reading import reading_as, reading_for
        from cooproute.io.tables.account import give_account

        options = options_from(self.options, keywords)
        with reading_as(reading := reading_for(options.given(), earlier=earlier)):
            problem = self.load("read", self.reader)(path, options)
            give_account(reading)
        problem._options, problem._path = options.given(), path.absolute()
        return problem
