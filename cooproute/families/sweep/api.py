"""The public functions of this family."""

from collections.abc import Mapping, Sequence

from cooproute.families.record import AnyPath
from cooproute.families.sweep import FAMILY
from cooproute.families.sweep.problem import SweepProblem


def read_sweep(
    path: AnyPath,
    *,
    sides: str | None = None,
    parking: str | None = None,
    signs: AnyPath | None = None,
    keep_signs: bool = False,
    max_changes: int | None = None,
    depot: str | int | Sequence[float] | None = None,
    drop_unreachable: bool = False,
    roads: str | Sequence[str] | None = None,
    area: AnyPath | Sequence[float] | None = None,
    junctions: AnyPath | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: AnyPath | None = None,
    columns: str | Mapping[str, str] | None = None,
    layer: str | Sequence[str] | None = None,
    oneway_codes: str | Mapping[str, str | int] | None = None,
    tolerance: float | None = None,
    max_snap: float | None = None,
) -> SweepProblem:
    """Read a map or a street table as two days of sweeping; see `SweepProblem`.

    `sides` and `parking` hold where no column says otherwise. `signs` names a table of today's.
    """
    problem: SweepProblem = FAMILY.read(**locals())
    return problem
