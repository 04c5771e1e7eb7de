"""The options of `snow` and `read_snow`."""

from typing import Annotated

from cooproute.families.snow.objective import weights_of
from cooproute.model.errors import InputError
from cooproute.model.options import (
    Option,
    Options,
    StreetOptions,
    choice,
    whole,
)
from cooproute.model.validation import limit

MAX_VEHICLES = 100
MAX_TIME = 10**9  # so that sums of times stay exact
BOUND_MODELS = ("direct", *map(str, range(10, 20)))


class SnowOptions(StreetOptions):
    vehicles: Annotated[
        int | None,
        Option(
            "Snow",
            "Use a default fleet of so many tractors, lorries and small machines.",
            "K",
            whole(1, MAX_VEHICLES),
        ),
    ] = None
    fleet: Annotated[
        str | None,
        Option("Snow", "A file that describes your own vehicles.", "FILE.toml", form="file"),
    ] = None
    objective: Annotated[
        str | None,
        Option(
            "Snow",
            "finish (the default), tasks, vehicles, links or deadheading; "
            "or a sum such as finish=1000,tasks=1.",
            "TERMS",
            lambda _, terms: weights_of(terms),
        ),
    ] = None
    deadline: Annotated[
        float | None, Option("Snow", "All vehicles must be back by then.", "TIME", limit)
    ] = None
    priorities: Annotated[
        str | None,
        Option(
            "Snow",
            "Follow the column priority. If there is none, main roads come first.",
            "strict|weighted|none",
            choice("strict", "weighted", "none"),
        ),
    ] = None
    period: Annotated[
        int | None,
        Option(
            "Snow",
            "Round times up to multiples of this. By default 1.",
            "SECONDS",
            whole(1, MAX_TIME),
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.vehicles is not None and self.fleet is not None:
            raise InputError("give either a number of vehicles or a fleet, not both")
        super().__post_init__()


class SnowRunOptions(Options):
    bound_model: Annotated[
        str | None,
        Option(
            "Snow",
            "Holmberg's model for the lower bound. By default 14.",
            "direct|10..19",
            choice(*BOUND_MODELS),
        ),
    ] = None
