"""The options that pose each kind of problem. The signatures here only declare them."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, NamedTuple

from cooproute.cli.options import option

Vehicles = Annotated[int | None, option("Problem", "Use at most this many routes.", "K")]
Depot = Annotated[
    str | None, option("Problem", "A node's id, or a position such as 15.60,48.41.", "ID|LON,LAT")
]
Capacity = Annotated[float | None, option("Problem", "Replace the file's capacity.", "Q")]
MaxLength = Annotated[float | None, option("Problem", "Limit a route's length.", "L")]
Matrix = Annotated[Path | None, option("Problem", "The distances for a table of stops.", "FILE")]
Rounding = Annotated[
    str | None,
    option(
        "Problem",
        "auto, nearest, none, down or up. By default, auto: EUC_2D is rounded to the nearest "
        "integer if no coordinate has a decimal point. A matrix is never rounded.",
        "RULE",
    ),
]
Sides = Annotated[
    str | None, option("Streets", "Serve a street once, or each of its sides.", "one|both")
]
DropUnreachable = Annotated[
    bool,
    option("Problem", "Leave out streets that no route can serve.", None, "--drop-unreachable"),
]


def _streets(
    *,
    roads: Annotated[
        str | None, option("Streets", "The classes to serve, such as residential,service.", "LIST")
    ] = None,
    area: Annotated[
        str | None,
        option("Streets", "Serve only within a box or a GeoJSON polygon.", "W,S,E,N|FILE"),
    ] = None,
    junctions: Annotated[
        Path | None, option("Streets", "A table of id, x, y (or lon, lat) and elevation.", "FILE")
    ] = None,
    left_turn: Annotated[float | None, option("Turns", "inf forbids it.", "COST")] = None,
    right_turn: Annotated[float | None, option("Turns", "Likewise.", "COST")] = None,
    straight: Annotated[float | None, option("Turns", "Across a junction.", "COST")] = None,
    u_turn: Annotated[float | None, option("Turns", "Needs no coordinates.", "COST")] = None,
    turns: Annotated[
        Path | None, option("Turns", "A table of from, via, to and cost.", "FILE")
    ] = None,
) -> None: ...


def _routing(
    *,
    vehicles: Vehicles = None,
    capacity: Capacity = None,
    max_length: MaxLength = None,
    fixed_cost: Annotated[
        float | None, option("Problem", "Charge this for each street route.", "F")
    ] = None,
    depot: Depot = None,
    objective: Annotated[
        str | None,
        option("Problem", "Minimise the total, or the longest of K routes.", "total|longest"),
    ] = None,
    rounding: Rounding = None,
    drop_unreachable: DropUnreachable = False,
    sides: Sides = None,
    stops: Annotated[
        Path | None, option("Problem", "A table of stops to serve on these streets.", "FILE")
    ] = None,
    matrix: Matrix = None,
) -> None:
    """Find cheap routes for a problem."""


def _rtr(
    *,
    rtr_accept: Annotated[
        str | None, option("RTR", "Which gain a descent makes. By default first.", "first|best")
    ] = None,
    rtr_deviation: Annotated[
        float | None, option("RTR", "Above the record. Like the rest, by default random.", "SHARE")
    ] = None,
    rtr_sweeps: Annotated[int | None, option("RTR", "Of each diversification.", "N")] = None,
    rtr_moves: Annotated[
        str | None, option("RTR", "Such as one-point,two-opt.", "NAME,...")
    ] = None,
    rtr_patience: Annotated[int | None, option("RTR", "Minima before a perturbation.", "N")] = None,
    rtr_lambdas: Annotated[
        int | None, option("RTR", "Savings solutions to start from.", "N")
    ] = None,
    rtr_neighbours: Annotated[int | None, option("RTR", "Of each task; 0 for all.", "N")] = None,
    rtr_perturbations: Annotated[int | None, option("RTR", "Before it starts anew.", "N")] = None,
) -> None: ...


def _plow(
    *,
    vehicles: Vehicles = None,
    depot: Depot = None,
    drop_unreachable: DropUnreachable = False,
    sides: Sides = None,
    passes: Annotated[
        int | None, option("Plowing", "Plow each street this often. By default, twice.", "N")
    ] = None,
    precedence: Annotated[
        bool, option("Plowing", "Deadhead no street before it is plowed.", None, "--precedence")
    ] = False,
    alpha: Annotated[
        float | None, option("Turns", "Weigh length by A, and turns by 1 - A.", "A")
    ] = None,
) -> None:
    """Route snow plows, so that the last is back as early as it can be."""


def _consistent(
    *,
    max_spread: Annotated[
        float | None,
        option("Consistency", "The most by which a customer's arrivals may differ.", "TIME"),
    ] = None,
    template: Annotated[
        Path | None, option("Consistency", "Keep these customers' drivers and order.", "FILE")
    ] = None,
    vehicles: Vehicles = None,
    capacity: Capacity = None,
    max_length: MaxLength = None,
    depot: Depot = None,
    rounding: Rounding = None,
    speed: Annotated[
        float | None,
        option("Problem", "Distance in a unit of time; for lon and lat km/h, by default 30.", "V"),
    ] = None,
    matrix: Matrix = None,
) -> None:
    """Route several days, so that each customer sees one driver at about one time."""


def _consistent_extras(
    *,
    price: Annotated[
        bool,
        option("Consistency", "Spend a third of the time on each day alone.", None, "--price"),
    ] = False,
    save_template: Annotated[
        Path | None, option("Consistency", "Save the regulars' routes for other days.", "FILE")
    ] = None,
    least_visits: Annotated[
        int | None,
        option("Consistency", "That make a regular. By default 2, and one in 5 days.", "N"),
    ] = None,
) -> None: ...


def _billing(
    *,
    max_shift: Annotated[
        int | None, option("Billing", "The most that a day moves in a cycle. By default 2.", "S")
    ] = None,
    days: Annotated[
        int | None, option("Billing", "Of a cycle. By default up to the last one in use.", "D")
    ] = None,
    min_stops: Annotated[
        int | None, option("Billing", "Of a route. Limits not given are derived.", "N")
    ] = None,
    max_stops: Annotated[int | None, option("Billing", "Likewise.", "N")] = None,
    min_length: Annotated[float | None, option("Billing", "Likewise.", "L")] = None,
    max_length: MaxLength = None,
    depot: Depot = None,
    rounding: Rounding = None,
) -> None:
    """Reach short, balanced meter-reading routes, moving billing days a little in each cycle."""


def _snow(
    *,
    vehicles: Annotated[
        int | None, option("Snow", "A default fleet of tractors, lorries and small machines.", "K")
    ] = None,
    fleet: Annotated[Path | None, option("Snow", "Your own vehicles.", "FILE.toml")] = None,
    objective: Annotated[
        str | None,
        option(
            "Snow",
            "finish (the default), tasks, vehicles, links or deadheading; "
            "or a sum such as finish=1000,tasks=1.",
            "TERMS",
        ),
    ] = None,
    deadline: Annotated[float | None, option("Snow", "All are back by then.", "TIME")] = None,
    priorities: Annotated[
        str | None,
        option("Snow", "From the column priority, or main roads first.", "strict|weighted|none"),
    ] = None,
    period: Annotated[
        int | None, option("Snow", "Round times up to multiples of this. By default 1.", "SECONDS")
    ] = None,
    depot: Depot = None,
    drop_unreachable: DropUnreachable = False,
) -> None:
    """Make a timetable for clearing a town's snow with a mixed fleet."""


def _snow_extras(
    *,
    bound_model: Annotated[
        str | None,
        option("Snow", "Holmberg's model for the lower bound. By default 14.", "direct|10..19"),
    ] = None,
) -> None: ...


def _sweep(
    *,
    sides: Annotated[
        str | None, option("Sweeping", "Where no column says. By default both.", "both|right|left")
    ] = None,
    parking: Annotated[
        str | None, option("Sweeping", "Likewise. By default one-side.", "one-side|any")
    ] = None,
    signs: Annotated[
        Path | None, option("Sweeping", "Today's, as a table of from, to and sign.", "FILE")
    ] = None,
    keep_signs: Annotated[
        bool, option("Sweeping", "Change none. By default all may change.", None, "--keep-signs")
    ] = False,
    max_changes: Annotated[
        int | None, option("Sweeping", "Change at most this many signs.", "N")
    ] = None,
    depot: Depot = None,
    drop_unreachable: DropUnreachable = False,
) -> None:
    """Sweep the sides of streets on two days, and choose the parking signs that suit."""


def _sweep_extras(
    *,
    savings: Annotated[
        bool,
        option("Sweeping", "Spend a third of the time on fewer changes.", None, "--savings"),
    ] = False,
) -> None: ...


class Kind(NamedTuple):
    command: str
    options: tuple[Callable[..., None], ...]  # the first one's docstring is the command's help
    reader: str  # in the API
    example: str
    extras: tuple[Callable[..., None], ...] = ()  # options that do not change the problem

    @property
    def option_names(self) -> set[str]:
        return {name for own in self.options for name in inspect.signature(own).parameters}


# By the name that `solution.json` gives.
KINDS = {
    "routing": Kind("solve", (_routing, _streets), "read", "bakery.vrp --time-limit 10", (_rtr,)),
    "plow": Kind("plow", (_plow, _streets), "read_plow", "hillside.csv --vehicles 3"),
    "consistent": Kind(
        "consistent",
        (_consistent,),
        "read_consistent",
        "parcels.csv --capacity 60 --max-spread 15",
        (_consistent_extras,),
    ),
    "billing": Kind("billing", (_billing,), "read_billing", "meters.csv --max-shift 2"),
    "snow": Kind(
        "snow",
        (_snow, _streets),
        "read_snow",
        "township.csv --vehicles 4",
        (_snow_extras,),
    ),
    "sweep": Kind(
        "sweep",
        (_sweep, _streets),
        "read_sweep",
        "township.csv --max-changes 3",
        (_sweep_extras,),
    ),
}
