"""The folder that receives a run's results."""

import itertools
import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cooproute.model.errors import InputError

SOLUTION, CVRPLIB_SOLUTION, RECORD = "solution.json", "solution.sol", "run.h5"

_log = logging.getLogger("cooproute")


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Report a folder that cannot be written as the user's to mend."""
    try:
        yield
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(f"cannot write to the folder {folder}: {cause}; choose another") from None


def prepare(folder: Path, *, resuming: bool) -> None:
    """Make sure that the folder can be written, and that nothing in it will be lost."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        earlier = [
            path for n in (SOLUTION, CVRPLIB_SOLUTION, RECORD) if (path := folder / n).exists()
        ]
        if earlier and not resuming:
            names = (folder / f"earlier-{number}" for number in itertools.count(1))
            aside = next(path for path in names if not path.exists())
            aside.mkdir()
            for path in earlier:
                path.rename(aside / path.name)
            _log.info("moved the earlier result to %s", aside)
