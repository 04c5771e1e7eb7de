"""`run.h5`: the record of a run, from which it can be resumed. `docs/formats.md` describes it."""

import json
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cooproute.io.files import hdf5
from cooproute.model.columns import Columns
from cooproute.model.errors import InputError
from cooproute.model.record import Improvement, RankStats, RunRecord
from cooproute.model.solution import READING

FORMAT = 3

_HISTORY = np.dtype([("seconds", "f8"), ("cost", "f8"), ("source", "S32"), ("rank", "i8")])
_BOUNDS = np.dtype([("seconds", "f8"), ("bound", "f8")])
_WORK = np.dtype(
    [
        *((name, "i8") for name in ("rank", "jobs", "steps")),
        *((name, "f8") for name in ("seconds", "idle", "ready")),
        *((name, "i8") for name in ("memory", "restarts")),
        *((name, "S64") for name in ("role", "host", "routes")),
    ]
)


def write_record(path: Path, record: RunRecord) -> None:
    with hdf5.writing(path) as file:
        file.attrs.update(
            format=FORMAT,
            reading=READING,
            cooproute=record.versions["cooproute"],
            versions=json.dumps(record.versions),
            fingerprint=record.fingerprint,
            settings=json.dumps(record.settings),
            seconds=record.seconds,
            progress=record.progress,
            master_seconds=record.master_seconds,
        )
        file["pool/costs"] = np.array(record.costs, np.float64)
        file["pool/sizes"] = np.array([len(code) for code in record.solutions], np.int64)
        file["pool/codes"] = np.concatenate([np.empty(0, np.uint32), *record.solutions])
        file["columns/codes"], file["columns/sizes"] = record.columns.visits, record.columns.sizes
        file["columns/costs"] = record.columns.costs
        file["columns/qualities"] = record.columns.qualities
        file["history"] = np.array([_encoded(entry) for entry in record.history], _HISTORY)
        file["bounds"] = np.array(record.bounds, _BOUNDS)
        file["ranks"] = np.array([_encoded(astuple(work)) for work in record.work], _WORK)


def read_record(path: Path) -> RunRecord:
    try:
        file, has_checksum = hdf5.opened(path.read_bytes())
        with file:
            found = int(file.attrs["format"])
            if found == 1:
                return _read_format_1(file)
            if found == 2 and has_checksum:
                return _read_format_2(file)
            if found == FORMAT and has_checksum:
                return replace(_read_format_2(file), bounds=file["bounds"][()].tolist())
            if found <= FORMAT:
                raise ValueError("its checksum is missing")
    except hdf5.READ_ERRORS as error:
        raise InputError(
            f"{path} is damaged, or is not the record of a run ({error}); "
            "move it away to resume from solution.json alone"
        ) from None
    raise InputError(f"{path}: format {found} is from a later cooproute; upgrade to read it")


def recorded_reading(path: Path) -> int:
    """A damaged record counts as one of today's; `read_record` reports it."""
    try:
        with hdf5.opened(path.read_bytes())[0] as file:
            return int(file.attrs.get("reading", 1))
    except hdf5.READ_ERRORS:
        return READING


def _read_format_1(file: h5py.File) -> RunRecord:
    ends = np.cumsum(file["pool/sizes"][()])
    return RunRecord(
        fingerprint=str(file.attrs["fingerprint"]),
        settings=json.loads(file.attrs["settings"]),
        seconds=float(file.attrs["seconds"]),
        progress=float(file.attrs["progress"]),
        costs=file["pool/costs"][()].tolist(),
        solutions=np.split(file["pool/codes"][()], ends)[:-1],
        history=[Improvement(*_decoded(row)) for row in file["history"][()].tolist()],
        work=[RankStats(*_decoded(row)) for row in file["ranks"][()].tolist()],
        versions={"cooproute": str(file.attrs["cooproute"])},
    )


def _read_format_2(file: h5py.File) -> RunRecord:
    codes, sizes, costs, qualities = (
        file["columns"][name][()] for name in ("codes", "sizes", "costs", "qualities")
    )
    return replace(
        _read_format_1(file),
        columns=Columns(codes, sizes, costs, np.zeros(len(sizes), np.uint64), qualities),
        versions=json.loads(file.attrs["versions"]),
        master_seconds=float(file.attrs["master_seconds"]),
    )


def _encoded(row: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(value.encode() if isinstance(value, str) else value for value in row)


def _decoded(row: tuple[Any, ...]) -> list[Any]:
    return [value.decode(errors="replace") if isinstance(value, bytes) else value for value in row]
