"""The adaptive limit on the number of columns in the set-covering model."""

import math

MIN_LIMIT = 50  # with rounding down, a limit below 10 could never grow again


def first_column_limit(seconds: float) -> int:
    """Start at Groër's M_0 = 500, or lower for the short solves of a short run.

    `next_column_limit` needs many rounds to shrink a model that is far too large.
    """
    return 150 if math.isinf(seconds) else int(min(500, 100 + 150 * seconds))


def next_column_limit(limit: int, effort: float, allowed: float, *, solved: bool) -> int:
    """Size the next model so that a solve takes about `allowed` (Groër 2008, eq. 4.3)."""
    if not solved:
        return max(MIN_LIMIT, int(0.9 * limit))
    return int(1.1 * limit) if effort < allowed / 2 else limit
