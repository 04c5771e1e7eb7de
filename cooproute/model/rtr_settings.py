"""The parameters of record-to-record travel that users may fix (Groër 2008, Table 5.5)."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from cooproute.model.entries import check_fields, names_of, unknown
from cooproute.model.errors import InputError
from cooproute.model.validation import number, one_of, whole_number

MOVES = "one-point", "two-point", "two-opt", "or-opt", "three-opt", "three-point", "cross-exchange"


@dataclass(frozen=True, kw_only=True)
class RtrSettings:
    """What is None is drawn anew for each run."""

    accept: str = "first"
    deviation: float | None = None
    sweeps: int | None = None
    moves: tuple[int, ...] | None = None
    patience: int | None = None
    lambdas: int | None = None
    neighbours: int | None = None  # 0 for all
    perturbations: int | None = None


DRAWN = RtrSettings()


def rtr_settings(given: Any) -> RtrSettings:
    if not isinstance(given, Mapping):
        raise InputError(f"rtr must map RTR's parameters to their values, not {given!r:.40}")
    check_fields(given, [], [field.name for field in fields(RtrSettings)])
    own = dict(given)
    one_of("RTR's accept", own.get("accept", "first"), ("first", "best"))
    if not 0 < number("RTR's deviation", own.get("deviation", 0.5)) < 1:
        raise InputError(f"RTR's deviation must lie between 0 and 1, not {own['deviation']}")
    for name in own.keys() & {"sweeps", "lambdas", "patience", "neighbours", "perturbations"}:
        whole_number(f"RTR's {name}", own[name], int(name in ("sweeps", "lambdas")), 10_000)
    if "moves" in own:
        names = own["moves"].split(",") if isinstance(own["moves"], str) else own["moves"]
        own["moves"] = tuple(map(move_number, names_of("a move", names) or [""]))
    return RtrSettings(**own)


def move_number(name: str) -> int:
    if (spelt := str(name).strip().lower().replace("_", "-")) not in MOVES:
        raise unknown("move", name, MOVES)
    return MOVES.index(spelt)
