"""Chooses the column that a single capacity limits, such as a weight."""

from collections.abc import Mapping

from cooproute.io.files.table import Table
from cooproute.io.reading import is_earlier_reading
from cooproute.model.street_fields import Title, bare
from cooproute.model.written.headers import Header, header

# In order of preference. The first three are demands wherever they stand without a unit.
LOADS = ("demand", "load", "quantity", "weight", "amount", "volume", "pallets", "parcels")
STREET_LOADS = tuple(load for load in LOADS if load != "weight")  # which is a street's cost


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


def take_as_demand(titles: list[Title]) -> None:
    for title in titles[:1]:
        title.meaning = "demand"
