"""Tells how far stops were moved onto the streets, and refuses those that are too far."""

from collections.abc import Iterable, Mapping, Sequence

from cooproute.io.files.text import excerpt
from cooproute.io.street_file import StreetFile
from cooproute.io.tables.stop_table import Stops
from cooproute.model.geography import Geography
from cooproute.model.numbers import counted, listed

BEHIND_A_GATE = 30.0  # metres; a stop that is this much nearer to a closed way belongs to that


def length_text(length: float, geography: Geography) -> str:
    if not geography.on_globe:
        return f"{length:.4g}"
    return f"{length:.0f} m" if length < 1000 else f"{length / 1000:.1f} km"


def rows_too_far(
    found: StreetFile, stops: Stops, gaps: Sequence[float], limit: float, depot: str | None
) -> dict[int, float]:
    """Give the rows to leave out, with their distances, if that has been asked for."""
    assert found.geography
    rows = {row: gap for row, gap in enumerate(gaps) if gap > limit}
    for row, gap in rows.items():
        # If no stop is near a street, the table is at fault, and not the stops.
        if not found.drops or stops.ids[row] == depot or len(rows) == len(gaps):
            raise stops.lines[row].error(
                f"the stop {excerpt(stops.ids[row])} is {length_text(gap, found.geography)} from "
                "the nearest street; are its longitude and latitude right, and not swapped? "
                "--max-snap allows more, and --drop-unreachable leaves it out"
            )
    if rows:
        named = _named(stops, rows.items(), found.geography)
        found.notes.append(f"left out {counted(len(rows), 'stop')} too far from a street: {named}")
    return rows


def note_moves(
    found: StreetFile, stops: Stops, gaps: Mapping[int, float], far: float, closed: Sequence[float]
) -> None:
    """`gaps` are by row. `closed` has each row's distance from a way that cars may not use."""
    geography, farthest = found.geography, max(gaps, key=gaps.__getitem__)
    assert geography
    found.summary.append(
        f"moved {counted(len(gaps), 'stop')} onto the streets; {stops.ids[farthest]} moved "
        f"farthest, by {length_text(gaps[farthest], geography)}"
    )
    if rows := [(row, gap) for row, gap in gaps.items() if gap > far]:
        found.notes.append(
            f"moved {counted(len(rows), 'stop')} of {stops.path.name} more than "
            f"{length_text(far, geography)} onto a street: {_named(stops, rows, geography)}; "
            "--max-snap sets a limit"
        )
    if rows := [(row, gap) for row, gap in gaps.items() if gap > closed[row] + BEHIND_A_GATE]:
        found.notes.append(
            "these lie on a private or closed way, and are served from the nearest open street: "
            + _named(stops, rows, geography)
        )


def _named(stops: Stops, rows: Iterable[tuple[int, float]], geography: Geography) -> str:
    return listed(
        [
            f"{excerpt(stops.ids[row])} on {stops.lines[row].label} ({length_text(gap, geography)})"
            for row, gap in sorted(rows, key=lambda pair: -pair[1])
        ]
    )
