"""The rules by which a move is chosen (Groër 2008, Table 5.4)."""

from dataclasses import dataclass
from typing import Literal, get_args, get_type_hints

from cooproute.model.validation import amount, flag, one_of, whole_number

MAX_TABU = 10_000


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Which moves are looked at, which may be made, and which of those is.

    accept: `downhill` allows only gains. `record` allows a total up to `deviation` above the
        record, `annealing` a rise with the odds that `temperature` gives, and `tabu` any move
        that brings back none of the last `tabu_size` routes, unless it sets a record.
    choose: the `first` that is allowed, the `best`, or as `li` the first gain or else the best.
    routes: moves `within` one route, `between` two, or `any`.
    neighbours: how many of the nearest tasks a task is moved to, or None for all.
    order: try them `nearest` first, `forward` or `backward` along the routes, or at `random`.
    fewest_routes: prefer moves that fill long routes from short ones, before those that save most.
    fixed_edges: break no edge that has been fixed.
    """

    accept: Literal["downhill", "record", "annealing", "tabu"] = "downhill"
    choose: Literal["first", "best", "li"] = "first"
    routes: Literal["any", "within", "between"] = "any"
    neighbours: int | None = 25
    order: Literal["nearest", "forward", "backward", "random"] = "nearest"
    fewest_routes: bool = False
    fixed_edges: bool = True
    deviation: float = 0.01
    temperature: float = 1.0
    tabu_size: int = 50

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            one_of(name, getattr(self, name), choices)
        for name in ("fewest_routes", "fixed_edges"):
            flag(name, getattr(self, name))
        for name in ("deviation", "temperature"):
            amount(name, getattr(self, name))
        whole_number("tabu_size", self.tabu_size, 1, MAX_TABU)
        if self.neighbours is not None:
            whole_number("neighbours, unless None for all,", self.neighbours, 1)


_CHOICES = {n: get_args(get_type_hints(Rules)[n]) for n in ("accept", "choose", "routes", "order")}

DOWNHILL = Rules()
