"""Notes and errors on standard error."""

import io
import logging
import sys

_log = logging.getLogger("cooproute")


def printable(text: str) -> str:
    """Escape control characters, so that a name in a file cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = {logging.WARNING: "note: ", logging.ERROR: "error: "}.get(record.levelno, "")
        # `sys.stderr` is looked up each time, since the live display redirects it.
        print(prefix + printable(record.getMessage()), file=sys.stderr, flush=True)


def escape_what_cannot_be_shown() -> None:
    """Standard output may be ASCII or a Windows code page, and a name may be in any script."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def show_messages(*, quiet: bool) -> None:
    """What is above INFO, such as a summary of columns with a guess in it, is always shown."""
    _log.handlers = [_Messages()]
    _log.setLevel(logging.INFO + 1 if quiet else logging.INFO)
