"""Writes a file so that a reader, or a crash, only ever meets the old one or the new one."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

RETRY_PAUSES = 0.01, 0.03, 0.1, 0.3  # seconds


def temporary_path(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.part")


def write_bytes(path: Path, data: bytes, *, durable: bool = True) -> None:
    draft = temporary_path(path)
    try:
        with draft.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        move(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
    if durable:
        with suppress(OSError):  # not every system can sync a folder
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def write_text(path: Path, text: str) -> None:
    # A file's name need not be Unicode, and it may have become the problem's name.
    write_bytes(path, text.encode(errors="backslashreplace"))


def move(source: Path, target: Path) -> None:
    """Windows refuses while either is open, as in a reader or a virus scanner, so wait a little."""
    for pause in RETRY_PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)
