"""The public functions of this family."""

from collections.abc import Mapping, Sequence

from cooproute.families.billing import FAMILY
from cooproute.families.billing.problem import BillingProblem
from cooproute.families.record import AnyPath


def read_billing(
    path: AnyPath,
    *,
    max_shift: int | None = None,
    days: int | None = None,
    min_stops: int | None = None,
    max_stops: int | None = None,
    min_length: float | None = None,
    max_length: float | None = None,
    depot: str | int | Sequence[float] | None = None,
    rounding: str = "auto",
    columns: str | Mapping[str, str] | None = None,
    layer: str | Sequence[str] | None = None,
) -> BillingProblem:
    """Read a table of meters with their positions and billing days; see `BillingProblem`."""
    problem: BillingProblem = FAMILY.read(**locals())
    return problem
