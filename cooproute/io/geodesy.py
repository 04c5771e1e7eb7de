"""Measures lines, and converts coordinate systems to longitude and latitude."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.io.files.text import excerpt
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.extras import library

PLANE = "plane"  # stands for the coordinate system of a file that has none on the globe
# That system in WKT, by which GIS programs do not take coordinates for degrees.
LOCAL_SYSTEM = (
    'ENGCRS["Plane coordinates of the input",EDATUM["unknown"],CS[Cartesian,2],'
    'AXIS["x",east],AXIS["y",north],LENGTHUNIT["unknown",1]]'
)


def is_local(system: str) -> bool:
    return system.lstrip().upper().startswith(("ENGCRS", "LOCAL_CS"))


def lengths_of(shapes: Sequence[Floats], *, on_globe: bool) -> list[float]:
    """Measure lines: on the WGS 84 ellipsoid in metres, to a decimetre, or in the plane."""
    points, sizes = np.concatenate(shapes), np.array([len(shape) for shape in shapes])
    if on_globe:
        geod = library("pyproj", "measuring streets").Geod(ellps="WGS84")
        legs = np.r_[geod.line_lengths(points[:, 0].tolist(), points[:, 1].tolist()), 0]
    else:
        legs = np.r_[np.hypot(*np.diff(points, axis=0).T), 0]
    legs[sizes.cumsum() - 1] = 0
    lengths = np.add.reduceat(legs, sizes.cumsum() - sizes)
    return [float(length) for length in (lengths.round(1) if on_globe else lengths)]


def linestrings(shapes: Sequence[Floats], change: Callable[[Floats], Floats] = np.asarray) -> Any:
    """Give the shapes as Shapely lines, after applying `change` to their coordinates."""
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    points = change(np.concatenate(shapes))
    return library("shapely", "working with lines").linestrings(points, indices=owners)


def to_globe(path: Path, system: str) -> Callable[[Floats], Floats]:
    """Give a function that converts from a named coordinate system to longitude and latitude."""
    pyproj = library("pyproj", "reading a coordinate system")
    try:
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        raise InputError(f"{path}: the coordinate system {excerpt(system)} is unknown") from None

    def change(points: Floats) -> Floats:
        moved = np.column_stack(transformer.transform(*points.T.tolist()))
        if not is_on_globe(moved):
            raise InputError(f"{path}: its coordinates do not fit the system {excerpt(system)}")
        return moved

    return change


def is_on_globe(points: Floats) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())
