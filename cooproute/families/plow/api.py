"""The public functions of this family."""

from collections.abc import Mapping, Sequence

from cooproute.families.plow import FAMILY
from cooproute.families.plow.problem import PlowProblem
from cooproute.families.record import AnyPath


def read_plow(
    path: AnyPath,
    *,
    vehicles: int | None = None,
    depot: str | int | Sequence[float] | None = None,
    drop_unreachable: bool = False,
    passes: int | None = None,
    precedence: bool = False,
    roads: str | Sequence[str] | None = None,
    area: AnyPath | Sequence[float] | None = None,
    sides: str | None = None,
    junctions: AnyPath | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: AnyPath | None = None,
    alpha: float | None = None,
    columns: str | Mapping[str, str] | None = None,
    layer: str | Sequence[str] | None = None,
    oneway_codes: str | Mapping[str, str | int] | None = None,
    tolerance: float | None = None,
    max_snap: float | None = None,
) -> PlowProblem:
    """Read a map, a street table or a windy file as a plowing problem; see `PlowProblem`.

    `junctions` names a table of positions and elevations, and `turns` one of turn costs.
    """
    problem: PlowProblem = FAMILY.read(**locals())
    return problem
