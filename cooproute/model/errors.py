"""The ways in which a run can fail."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """The input or the options were refused. The message names the cause."""


class OtherFormatError(InputError):
    """A file is not of a kind that this command reads. Another command may read it."""


class NoCapacityError(InputError):
    """A table has demands, and nothing says how much a vehicle takes."""

    @classmethod
    def of(cls, path: object) -> "NoCapacityError":
        return cls(f"{path}: there are demands, so give --capacity, or inf for no limit")


class AbandonedError(Exception):
    """A job was left unfinished, since the run is over and a library would not stop."""


class SolverError(RuntimeError):
    """A fault of the solver's own, such as a rank that failed."""


@contextmanager
def prefix_errors(where: object) -> Iterator[None]:
    """Put `where`, such as a file's path, before the message of an InputError in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def describe_error(error: BaseException) -> str:
    """Give an exception and the place where it was raised, in one line."""
    frames = traceback.extract_tb(error.__traceback__)
    place = f" (in {frames[-1].name}, {frames[-1].filename}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
