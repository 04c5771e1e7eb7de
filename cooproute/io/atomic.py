"""Writes a file so that a reader, or a crash, only ever meets the old one or the new one."""

import os
from contextlib import suppress
from pathlib import Path


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.part")


def write_bytes(path: Path, data: bytes, *, durable: bool = True) -> None:
    draft = draft_of(path)
    try:
        with draft.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if durable:
        with suppress(OSError):  # not every system can sync a folder
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())
