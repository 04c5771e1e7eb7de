"""How numbers are compared with limits and shown to people."""

LARGEST = 1e15  # whole numbers up to here are exact in floating point


def allowance(limit: float) -> float:
    """Give the excess over a limit that counts as rounding error, as in 0.1 + 0.2 > 0.3."""
    return min(1e-9 * limit, 1e-6)


def plain(value: float) -> int | float:
    """Drop a needless `.0` and the rounding error of sums, for files and messages."""
    if abs(value) < 2**63 and value == int(value):
        return int(value)
    return float(f"{value:.13g}") if abs(value) < 1e10 else round(float(value), 3)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(names: list[str], most: int = 10) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def shown(cost: float) -> str:
    return str(plain(round(cost, 4) if abs(cost) >= 1 else cost))
