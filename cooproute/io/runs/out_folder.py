"""The folder that receives a run's results."""

import itertools
import logging
import os
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from cooproute.io.files.atomic import move, temporary_path
from cooproute.io.files.janitor import removed_if_killed
from cooproute.io.files.locks import try_lock
from cooproute.model.errors import InputError

SOLUTION, RECORD, MAP = "solution.json", "run.h5", "map.h5"
SHEET, GEOJSON, GPX = "routes.csv", "routes.geojson", "routes.gpx"
FILES = SOLUTION, RECORD, MAP, SHEET, GEOJSON, GPX  # a family may write more
REPORT, PLOTS, PLOT_FORMATS = "report.html", ("routes", "convergence"), ("png", "svg", "pdf")
LOCK = ".lock"
PROBE_BYTES = 2**16
HEARTBEAT = 2.0  # seconds between two touches of the lock file, where there are no real locks
SILENCE = 10.0  # seconds without a touch, after which the lock's holder counts as dead

_log = logging.getLogger("cooproute")


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a failure to write into an InputError that names the folder and the cause."""
    try:
        yield
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
        if sys.platform == "win32" and isinstance(error, PermissionError) and error.filename2:
            cause = f"{Path(error.filename2).name} may be open in another program"
        raise InputError(f"cannot write to the folder {folder}: {cause}; choose another") from None


def probe(folder: Path) -> None:
    """Make a folder, and refuse it if it is full or cannot be written."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        if sys.platform == "win32":  # there tempfile keeps trying names if access is denied
            (trial := folder / f".probe-{os.urandom(8).hex()}").touch()
            with suppress(OSError):
                trial.unlink()
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            left = PROBE_BYTES
            while left > 0:
                left -= file.write(os.urandom(left))
            os.fsync(file.fileno())


def refuse_as_inputs(folder: Path, files: Sequence[str], options: Mapping[str, object]) -> None:
    """Refuse input files that the run would replace, since it could then not be checked."""
    for name, path in options.items():
        is_path = isinstance(path, str) and os.path.isabs(path)
        if is_path and any(_is_same(str(path), folder / own) for own in files):
            raise InputError(f"this run would replace {path}; give --{name} a copy of it")


def _is_same(first: str, second: Path) -> bool:
    with suppress(OSError):  # macOS ignores case, but its realpath keeps it
        if first.lower() == os.path.abspath(second).lower() and os.path.samefile(first, second):
            return True
    return os.path.realpath(first) == os.path.realpath(second)


@contextmanager
def claimed(folder: Path, files: Sequence[str] = FILES) -> Iterator[None]:
    """Lock a folder for this run, and remove the unfinished files of a killed one."""
    probe(folder)
    with ExitStack() as stack:
        with writing_to(folder):
            stack.enter_context(_lock(folder / LOCK))
            for name in files:
                for draft in folder.glob(f".{name}.*.part"):
                    draft.unlink(missing_ok=True)
        drafts = (temporary_path(folder / name) for name in files)
        stack.enter_context(removed_if_killed(*drafts, folder / LOCK))
        yield


def set_aside(folder: Path, files: Sequence[str] = FILES, plots: Sequence[str] = PLOTS) -> None:
    """Move an earlier result into a subfolder, so that it is not overwritten."""
    with writing_to(folder):
        drawn = [REPORT, *(f"{plot}.{kind}" for plot in plots for kind in PLOT_FORMATS)]
        if any((folder / name).exists() for name in files):
            earlier = [path for name in (*files, *drawn) if (path := folder / name).exists()]
            names = (folder / f"earlier-{number}" for number in itertools.count(1))
            aside = next(path for path in names if not path.exists())
            aside.mkdir()
            with ExitStack() as undo:  # half a result would be of no use in either place
                undo.callback(aside.rmdir)
                for path in earlier:
                    move(path, aside / path.name)
                    undo.callback(move, aside / path.name, path)
                undo.pop_all()
            _log.info("moved the earlier result to %s", aside)


@contextmanager
def _lock(path: Path) -> Iterator[None]:
    with path.open("a+", encoding="utf-8", errors="replace") as file:
        free = try_lock(file.fileno())
        file.seek(0)
        holder, status = file.read(200).strip(), os.fstat(file.fileno())
        silent = not holder or time.time() - status.st_mtime > SILENCE
        # A holder removes the file as it leaves, and a lock on that file would keep nobody out.
        gone = not (path.exists() and os.path.samestat(status, path.stat()))
        if free is False or gone or (free is None and not silent):
            raise InputError(
                f"the folder {path.parent} is in use by another run ({holder or 'just starting'}); "
                "wait for it, or choose another with --out"
            )
        file.truncate(0)
        print(f"process {os.getpid()} on {socket.gethostname()}", file=file, flush=True)
        over = threading.Event()
        if free is None:
            threading.Thread(target=_beat, args=(path, over), daemon=True).start()
        try:
            yield
        finally:
            over.set()
            if sys.platform == "win32":  # Windows cannot remove a file that is open
                file.close()
            with suppress(OSError):
                path.unlink()


def _beat(path: Path, over: threading.Event) -> None:
    while not over.wait(HEARTBEAT):
        with suppress(OSError):
            os.utime(path)
