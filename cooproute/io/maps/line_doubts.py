"""Notices what is probably wrong with a network's lines: odd lengths, and pieces apart."""

from collections.abc import Sequence

import numpy as np

from cooproute.io.files.table import Table
from cooproute.io.files.text import Line, excerpt
from cooproute.io.geodesy import lengths_of, linestrings
from cooproute.io.street_file import StreetFile
from cooproute.model.extras import library
from cooproute.model.numbers import counted, listed
from cooproute.model.street_fields import bare, match_fields

SLACK = 0.05  # the share by which the usual length may differ from its line's
WINDING = 2.0  # how much longer than the straight line between its ends the usual street may be
MAX_NAMED = 5

_UNITS = {"feet": 0.3048, "yards": 0.9144, "kilometres": 1000.0, "miles": 1609.344}
_UNITS |= {"centimetres": 0.01}


def note_odd_lengths(found: StreetFile, table: Table, *, are_straight: bool = False) -> None:
    """Compare a column of lengths with the lines. Call this while each row is still one street."""
    geography, title = found.geography, match_fields(table.columns)["cost"]
    if found.is_map and bare(title) == "weight":
        found.notes.append(
            f"{excerpt(title)} is the cost, unless you give --columns ignore={title}"
        )
    if not (geography and geography.on_globe and bare(title) in ("length", "distance")):
        return
    metres = np.array(geography.lengths or lengths_of(geography.shapes, on_globe=True))
    given = np.array([street.cost for street in found.streets])
    if not (known := (metres > 1) & (given > 0) & np.isfinite(given)).any():
        return
    given *= found.metres or 1
    ratio = float(np.median(given[known] / metres[known]))
    if not 1 - SLACK < ratio < (WINDING if are_straight else 1 + SLACK):
        unit = (f", as if it were in {n}" for n, m in _UNITS.items() if abs(ratio * m - 1) < SLACK)
        found.notes.append(
            f"the length in {excerpt(title)} is about {ratio:.3g} times the line's metres"
            f"{next(unit, '')}; it is used as the cost"
            + f", unless you give --columns ignore={title}"
            * found.is_map
        )
    elif not are_straight:
        odd = known & (np.abs(given - metres) > 20) & ((given > 3 * metres) | (metres > 3 * given))
        if rows := [table.rows[row][0].label for row in np.flatnonzero(odd)]:
            found.notes.append(
                f"the length in {excerpt(title)} is far from the line's: {listed(rows)}"
            )


def note_pieces(found: StreetFile, rows: Sequence[Line]) -> None:
    """Name the parts of the network that no line joins to the largest."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    index = dict[object, int]()
    names = (end for street in found.streets for end in (street.origin, street.destination))
    tails, heads = np.reshape([index.setdefault(end, len(index)) for end in names], (-1, 2)).T
    graph = coo_array((np.ones(len(tails)), (tails, heads)), (len(index),) * 2)
    count, parts = connected_components(graph, directed=False)
    if count == 1:
        return
    sizes = np.bincount(parts := parts[tails])
    largest, *others = np.argsort(-sizes, kind="stable").tolist()
    gaps = [""] * MAX_NAMED
    if geography := found.geography:
        lines = linestrings(geography.shapes, geography.plane)
        tree = library("shapely", "joining lines").STRtree(lines[parts == largest])
        nearest = (
            tree.query_nearest(lines[parts == p], return_distance=True) for p in others[:MAX_NAMED]
        )
        gaps = [f", {gap.min():.4g}{' m' * geography.on_globe} away" for _, gap in nearest]
    named = [
        f"{rows[found.row_of(int(np.argmax(parts == part)))].label} "
        f"({counted(sizes[part], 'street')}{gap})"
        for part, gap in zip(others, gaps, strict=False)
    ]
    found.notes.append(
        f"the lines form {count} pieces that do not meet. Apart from the largest are those with "
        f"{listed([*named, *[''] * (len(others) - len(named))], MAX_NAMED)}; --tolerance joins "
        "a line to one that it ends near on its level; lines that only cross need a shared vertex"
    )
