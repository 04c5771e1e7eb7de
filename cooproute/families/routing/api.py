"""The public functions of this family."""

from collections.abc import Mapping, Sequence

from cooproute.families.record import AnyPath
from cooproute.families.routing import FAMILY
from cooproute.model.nodes import NodeProblem
from cooproute.model.streets import StreetProblem


def read(
    path: AnyPath,
    *,
    vehicles: int | None = None,
    capacity: float | None = None,
    max_length: float | None = None,
    fixed_cost: float | None = None,
    depot: str | int | Sequence[float] | None = None,
    objective: str = "total",
    rounding: str = "auto",
    drop_unreachable: bool = False,
    stops: AnyPath | None = None,
    matrix: AnyPath | None = None,
    roads: str | Sequence[str] | None = None,
    area: AnyPath | Sequence[float] | None = None,
    sides: str | None = None,
    junctions: AnyPath | None = None,
    left_turn: float | None = None,
    right_turn: float | None = None,
    straight: float | None = None,
    u_turn: float | None = None,
    turns: AnyPath | None = None,
    decimals: int | None = None,
    durations: AnyPath | None = None,
    fleet: AnyPath | None = None,
    speed: float | None = None,
    max_duration: float | None = None,
    backhauls: bool = False,
    plain_tables: bool = False,
    columns: str | Mapping[str, str] | None = None,
    layer: str | Sequence[str] | None = None,
    oneway_codes: str | Mapping[str, str | int] | None = None,
    tolerance: float | None = None,
    max_snap: float | None = None,
) -> NodeProblem | StreetProblem:
    """Read a problem, recognising its format from the content.

    The options are the command's, and replace what the file says; `depot` is a node's id or a
    position. What had to be assumed is logged as a warning on the logger `cooproute`.
    """
    problem: NodeProblem | StreetProblem = FAMILY.read(**locals())
    return problem
