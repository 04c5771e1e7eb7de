"""Writes files atomically, so that neither a reader nor a crash meets a partial one."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path

RETRY_PAUSES = 0.01, 0.03, 0.1, 0.3  # seconds


def temporary_path(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.part")


def write_bytes(path: Path, data: bytes, *, durable: bool = True) -> None:
    temporary = temporary_path(path)
    try:
        with temporary.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        move(temporary, path)
    finally:
        with suppress(OSError):
            temporary.unlink()
    if durable:
        with suppress(OSError):  # not every system can sync a folder
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def write_text(path: Path, text: str) -> None:
    # The problem may be named after a file whose name is not valid Unicode.
    write_bytes(path, text.encode(errors="backslashreplace"))


def move(source: Path, target: Path) -> None:
    """Rename a file. Windows refuses while a reader or a virus scanner has it open, so retry."""
    for pause in RETRY_PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)
