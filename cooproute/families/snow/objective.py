"""What a snow plan minimises: a weighted sum of the terms of Holmberg's section 4.4."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cooproute.model.entries import unknown
from cooproute.model.errors import InputError
from cooproute.model.numbers import plain
from cooproute.model.validation import amount


class Terms(NamedTuple):
    finish: float = 0.0  # when the last vehicle is back
    tasks: float = 0.0  # the weighted sum of the times at which tasks end
    vehicles: float = 0.0  # the weighted sum of the times at which vehicles are back
    links: float = 0.0  # the weighted sum of the times of each link's last deadheading
    deadheading: float = 0.0  # the time spent driving without clearing

    def times(self, other: "Terms") -> float:
        return float(sum(a * b for a, b in zip(self, other, strict=True) if a))

    def __str__(self) -> str:
        return ",".join(
            name if weight == 1 else f"{name}={plain(weight)}"
            for name, weight in self._asdict().items()
            if weight
        )


def weights_of(objective: Any) -> Terms:
    """Read `finish`, `finish=1000,tasks=1`, or a mapping of the same."""
    if isinstance(objective, str):
        parts = [part.partition("=") for part in objective.split(",")]
        pairs: list[tuple[Any, Any]] = [(n.strip(), _weight(w) if s else 1) for n, s, w in parts]
    elif isinstance(objective, Mapping):
        pairs = [*objective.items()]
    else:
        raise InputError(f"the objective must be text or a table of weights, not {objective!r:.40}")
    weights = dict.fromkeys(Terms._fields, 0.0)
    for name, weight in pairs:
        if name not in weights:
            raise unknown("objective", name, Terms._fields)
        weights[name] += amount(f"the weight of {name}", weight)
    if not any(weights.values()):
        raise InputError("the objective needs a weight above 0")
    return Terms(**weights)


def _weight(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"a weight in the objective must be a number, not {text!r}") from None
