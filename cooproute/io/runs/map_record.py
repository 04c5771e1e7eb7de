"""`map.h5`: the problem's geography, so that a run's folder is enough to draw it."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cooproute.io.files import hdf5
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography

FORMAT = 1


class Places(NamedTuple):
    depot: str  # the problem's own, which a fleet need not use
    depots: list[str]  # where routes start or end
    reloads: list[str]


def write_map(path: Path, geography: Geography, places: Places) -> None:
    words = {
        "ids": [*geography.points],
        "depot": places.depot,
        "labels": geography.labels,
        "attribution": geography.attribution,
    }
    if places.depots != [places.depot] or places.reloads:
        words |= {"depots": places.depots, "reloads": places.reloads}
    with hdf5.writing(path) as file:
        file.attrs.update(format=FORMAT, on_globe=geography.on_globe)
        file["text"] = np.frombuffer(json.dumps(words).encode(), np.uint8)
        file["points"] = np.array([*geography.points.values()], np.float64)
        file["shapes/sizes"] = np.array([len(shape) for shape in geography.shapes], np.int64)
        file["shapes/points"] = np.concatenate([np.zeros((0, 2)), *geography.shapes])


def read_map(path: Path) -> tuple[Geography, Places]:
    try:
        file, has_checksum = hdf5.opened(path.read_bytes())
        with file:
            if (found := int(file.attrs["format"])) == FORMAT and has_checksum:
                words = json.loads(file["text"][()].tobytes())
                ends = file["shapes/sizes"][()].cumsum()
                points = zip(words["ids"], file["points"][()].tolist(), strict=True)
                depot = words["depot"]
                return Geography(
                    points={name: (x, y) for name, (x, y) in points},
                    on_globe=bool(file.attrs["on_globe"]),
                    shapes=np.split(file["shapes/points"][()], ends)[:-1],
                    labels=words["labels"],
                    attribution=words["attribution"],
                ), Places(depot, words.get("depots", [depot]), words.get("reloads", []))
            if found <= FORMAT:
                raise ValueError("its checksum is missing")
    except hdf5.READ_ERRORS as error:
        raise InputError(
            f"{path} is damaged ({error}); a run with --resume writes it anew"
        ) from None
    raise InputError(f"{path}: format {found} is from a later cooproute; upgrade to read it")
