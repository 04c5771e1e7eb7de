"""The public functions of this family."""

from collections.abc import Mapping, Sequence

from cooproute.families.record import AnyPath
from cooproute.families.snow import FAMILY
from cooproute.families.snow.problem import SnowProblem


def read_snow(
    path: AnyPath,
    *,
    vehicles: int | None = None,
    fleet: AnyPath | None = None,
    objective: str | None = None,
    deadline: float | None = None,
    priorities: str | None = None,
    period: int | None = None,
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
) -> SnowProblem:
    """Read a snow file, or make the tasks for a map or a street table; see `SnowProblem`.

    `fleet` names a TOML file of vehicles. With streets, lengths are metres and times are seconds.
    """
    problem: SnowProblem = FAMILY.read(**locals())
    return problem
