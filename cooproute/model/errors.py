"""The two ways in which a run can fail."""


class InputError(ValueError):
    """The input or the options were refused. The message names the cause."""


class AbandonedError(Exception):
    """A job was left unfinished, since the run is over and a library would not stop."""


class SolverError(RuntimeError):
    """A fault of the solver's own, such as a rank that failed."""
