"""The parameters of record-to-record travel that users may fix (Groër 2008, Table 5.5)."""

from collections.abc import Mapping
from typing import Annotated, Any

from cooproute.model.entries import check_fields, names_of, unknown
from cooproute.model.errors import InputError
from cooproute.model.options import Option, Options, choice, whole
from cooproute.model.validation import number

MOVES = "one-point", "two-point", "two-opt", "or-opt", "three-opt", "three-point", "cross-exchange"


def _share(name: str, value: object) -> None:
    if not 0 < number(name, value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value}")


def _count(text: str, least: int) -> Option:
    return Option("RTR", f"{text} By default random.", "N", whole(least, 10_000))


class RtrSettings(Options):
    """A parameter that is None is drawn anew for each run of RTR."""

    accept: Annotated[
        str,
        Option(
            "RTR",
            "Make the first improving move, which is the default, or the best.",
            "first|best",
            choice("first", "best"),
        ),
    ] = "first"
    deviation: Annotated[
        float | None,
        Option(
            "RTR", "How far the cost may rise above the record. By default random.", "SHARE", _share
        ),
    ] = None
    sweeps: Annotated[int | None, _count("Sweeps in each diversification phase.", 1)] = None
    moves: Annotated[
        tuple[int, ...] | None,
        Option(
            "RTR",
            "The moves to use, such as one-point,two-opt. By default random.",
            "NAME,...",
            form="list",
        ),
    ] = None
    patience: Annotated[
        int | None, _count("Local minima without a gain before a perturbation.", 0)
    ] = None
    lambdas: Annotated[int | None, _count("Savings solutions to start from.", 1)] = None
    neighbours: Annotated[int | None, _count("Neighbours of each task to try; 0 for all.", 0)] = (
        None
    )
    perturbations: Annotated[int | None, _count("Perturbations before a restart.", 0)] = None


DRAWN = RtrSettings()


def rtr_settings(given: Any) -> RtrSettings:
    if not isinstance(given, Mapping):
        raise InputError(f"rtr must map RTR's parameters to their values, not {given!r:.40}")
    check_fields(given, [], RtrSettings.declared())
    own = {name: value for name, value in given.items() if value is not None}
    if "moves" in given:
        names = given["moves"].split(",") if isinstance(given["moves"], str) else given["moves"]
        own["moves"] = tuple(map(move_number, names_of("a move", names) or [""]))
    try:
        return RtrSettings(**own)
    except InputError as error:
        raise InputError(f"RTR's {error}") from None


def move_number(name: str) -> int:
    if (spelt := str(name).strip().lower().replace("_", "-")) not in MOVES:
        raise unknown("move", name, MOVES)
    return MOVES.index(spelt)
