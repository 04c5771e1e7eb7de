"""Chooses the column that a single capacity limits, such as a weight."""

from collections.abc import Mapping

from cooproute.io.files.table import Table
from cooproute.io.files.text import excerpt
from cooproute.io.reading import is_earlier_reading
from cooproute.model.street_fields import Title, bare
from cooproute.model.written.headers import Header, header

# In order of preference. The first three are demands wherever they stand without a unit.
LOADS = ("demand", "load", "quantity", "weight", "amount", "volume", "pallets", "parcels")
# On a street, a weight is its cost and a volume may be its traffic.
STREET_LOADS = tuple(load for load in LOADS if load not in ("weight", "volume"))
_MEASURES = {"weight": ("kg", "t", "g", "lb"), "volume": ("m3", "l"), "pallets": (), "parcels": ()}


def fleet_load(own: Header, loads: Mapping[str, Header]) -> str | None:
    """Give the fleet's load that a column is for, by its name or else by its unit."""
    name = own.name
    for word in ("pickup", "demand", "delivery"):
        name = name.removeprefix(word).removesuffix(word)
    return next((load for load in (name, own.unit) if load in loads), None)


def idle_loads(table: Table, *, on_streets: bool) -> list[Title]:
    """List the columns that could be the demand, the likeliest first, unless there is one."""
    names, demands = (STREET_LOADS, LOADS[:1]) if on_streets else (LOADS, LOADS[:3])
    if is_earlier_reading() or any(bare(title) in demands for title in table.columns):
        return []
    titles = (
        title
        for index, title in enumerate(table.columns)
        if isinstance(title, Title) and header(title).name in names and table.is_filled(index)
    )
    return sorted(titles, key=lambda title: (not title.is_mapped, names.index(header(title).name)))


def take_as_demand(titles: list[Title], unit: str = "") -> None:
    """Take the first that a capacity in this unit could be for."""
    fitting = (t for t in titles if not unit or unit in _MEASURES.get(header(t).name, (unit,)))
    for title in [*fitting, *titles][:1]:
        title.unit, title.meaning = title.unit or header(title).unit, "demand"


def refuse_other_unit(table: Table, capacity: Title) -> None:
    for title in (t for t in table.columns if isinstance(t, Title) and bare(t) in LOADS[:3]):
        unit = capacity.unit or header(capacity).unit
        if title.unit and unit and title.unit != unit:
            raise table.heading.error(
                f"{excerpt(title)} is in {title.unit}, but the fleet's {excerpt(capacity)} is in "
                f"{unit}; use one unit"
            )
