"""TSPLIB's layouts of an explicit distance matrix."""

import numpy as np

from cooproute.io.benchmarks.tsplib_syntax import Section
from cooproute.model.arrays import Floats
from cooproute.model.numbers import LARGEST, plain

# Whether a layout fills the upper triangle row by row, and whether it has the diagonal. One
# triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def read_matrix(section: Section, layout: str, size: int) -> Floats:
    rows = _rows(section)
    values = np.concatenate([np.empty(0), *rows])
    if len(values) != _entries(layout, size):
        fits = [other for other in LAYOUTS if _entries(other, size) == len(values)]
        hint = f"; that many would fit {', '.join(fits)}" if fits else ""
        raise section.heading.error(
            f"{layout} needs {_entries(layout, size)} entries for {size} nodes, "
            f"but {section.name} has {len(values)}{hint}"
        )
    filled = np.ones((size, size), bool)
    if layout != "FULL_MATRIX":
        upper, diagonal = _TRIANGLES[layout]
        filled = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        filled = filled.T if upper else filled
    wrong = ~((values >= 0) & ((values <= LARGEST) | np.isinf(values)))
    for entry in np.flatnonzero(wrong & ~np.eye(size, dtype=bool)[filled]):
        line = section.rows[np.searchsorted(np.cumsum([len(row) for row in rows]), entry, "right")]
        raise line.error(
            f"a distance must lie between 0 and {LARGEST:g}, or be inf for a forbidden link, "
            f"not {plain(values[entry])}"
        )
    matrix = np.zeros((size, size))
    matrix.T[filled] = values
    matrix[filled] = values
    return matrix


def _entries(layout: str, size: int) -> int:
    if layout == "FULL_MATRIX":
        return size * size
    return size * (size + (1 if _TRIANGLES[layout][1] else -1)) // 2


def _rows(section: Section) -> list[Floats]:
    rows = []
    for line in section.rows:
        words = line.text.split()
        try:
            rows.append(np.array(words, dtype=np.float64))
        except ValueError:
            rows.append(np.array([line.value(word, "a distance", inf=True) for word in words]))
    return rows
