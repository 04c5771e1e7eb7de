"""The files that carry routes from heuristic ranks to a set-covering rank (Groër 2008, 4.3.3).

A file's name holds the best and the mean cost of the solutions that its routes came from, so the
best files can be picked without opening them. The files last only as long as the run.
"""

import logging
import os
import re
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

from cooproute.io.files import hdf5
from cooproute.model.columns import Columns

FORMAT = 1
FILES_KEPT = 16  # the most unread files that one writer keeps

_NAME = re.compile(r"(-?\d+(\.\d+)?(e[-+]\d+)?_){3}\d+\.h5")
_log = logging.getLogger("cooproute")


def write_routes(folder: Path, writer: int, serial: int, columns: Columns) -> None:
    best, mean = columns.qualities.min(), columns.qualities.mean()
    path = folder / f"{best:.12g}_{mean:.12g}_{writer}_{serial}.h5"
    with hdf5.writing(path, durable=False) as file:
        file.attrs["format"] = FORMAT
        for field in fields(Columns):
            file[field.name] = getattr(columns, field.name)
    own = [path for path in _best_first(folder) if path.name.split("_")[2] == str(writer)]
    for path in own[FILES_KEPT:]:
        _remove(path)


def consume_routes(folder: Path, most: int) -> list[Columns]:
    """Read and remove the `most` best files."""
    found = []
    for path in _best_first(folder)[:most]:
        try:
            with hdf5.opened(path.read_bytes())[0] as file:
                found.append(Columns(*(file[field.name][()] for field in fields(Columns))))
        except (FileNotFoundError, PermissionError):  # the latter on Windows
            continue  # its writer has just removed it
        except hdf5.READ_ERRORS as error:
            _log.warning("skipped the damaged route file %s: %s", path.name, error)
        _remove(path)
    return found


def _remove(path: Path) -> None:
    with suppress(FileNotFoundError, PermissionError):  # Windows cannot remove an open file
        path.unlink()


def _best_first(folder: Path) -> list[Path]:
    names = []
    with suppress(FileNotFoundError):  # the system's cleaning of temporary files may remove it
        names = [name for name in os.listdir(folder) if _NAME.fullmatch(name)]
    names.sort(key=lambda name: [float(part) for part in name.removesuffix(".h5").split("_")])
    return [folder / name for name in names]
