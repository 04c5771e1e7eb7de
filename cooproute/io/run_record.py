"""`run.h5`: the record of a run, from which it can be resumed. `docs/formats.md` describes it."""

import json
from dataclasses import astuple
from importlib.metadata import version
from pathlib import Path

import h5py
import numpy as np

from cooproute.io.atomic import replacing
from cooproute.model.errors import InputError
from cooproute.model.record import Improvement, RunRecord, Work

FORMAT = 1

_HISTORY = np.dtype([("seconds", "f8"), ("cost", "f8"), ("source", "S32"), ("rank", "i8")])
_WORK = np.dtype([("rank", "i8"), ("jobs", "i8"), ("steps", "i8"), ("seconds", "f8")])


def write_record(path: Path, record: RunRecord) -> None:
    with replacing(path) as draft, h5py.File(draft, "w", locking=False) as file:
        file.attrs.update(
            format=FORMAT,
            cooproute=version("cooproute"),
            fingerprint=record.fingerprint,
            settings=json.dumps(record.settings),
            seconds=record.seconds,
            progress=record.progress,
        )
        file["pool/costs"] = np.array(record.costs, np.float64)
        file["pool/sizes"] = np.array([len(code) for code in record.solutions], np.int64)
        file["pool/codes"] = np.concatenate([np.empty(0, np.uint32), *record.solutions])
        file["history"] = np.array([tuple(entry) for entry in record.history], _HISTORY)
        file["ranks"] = np.array([astuple(work) for work in record.work], _WORK)


def read_record(path: Path) -> RunRecord:
    try:
        with h5py.File(path, "r", locking=False) as file:
            found = int(file.attrs["format"])
            if found <= FORMAT:
                return _read(file)
    except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{path} is damaged, or is not the record of a run: {error}") from None
    raise InputError(f"{path}: format {found} is from a later cooproute; upgrade to read it")


def _read(file: h5py.File) -> RunRecord:
    ends = np.cumsum(file["pool/sizes"][()])
    return RunRecord(
        fingerprint=str(file.attrs["fingerprint"]),
        settings=json.loads(file.attrs["settings"]),
        seconds=float(file.attrs["seconds"]),
        progress=float(file.attrs["progress"]),
        costs=file["pool/costs"][()].tolist(),
        solutions=np.split(file["pool/codes"][()], ends)[:-1],
        history=[
            Improvement(seconds, cost, source.decode(), rank)
            for seconds, cost, source, rank in file["history"][()].tolist()
        ],
        work=[Work(*row) for row in file["ranks"][()].tolist()],
    )
