"""Finds the columns of a stop or street table that hold the rules of a working day."""

from collections.abc import Collection, Mapping
from typing import Any

from cooproute.io.files.decimals import Decimals
from cooproute.io.files.table import Table, find_columns
from cooproute.io.files.text import excerpt, is_number
from cooproute.io.places import END_PLACE_NAMES, PLACE_NAMES
from cooproute.io.tables.loads import fleet_load
from cooproute.io.tables.stop_table import STOP_NAMES
from cooproute.model.fleet.rules import DEMAND
from cooproute.model.street_fields import SYNONYMS
from cooproute.model.written.headers import (
    STOP_RULES,
    STREET_RULES,
    Header,
    header,
    match_rules,
)
from cooproute.model.written.tasks import (
    CURRENCIES,
    KINDS,
    LOAD,
    PICKUP,
    Cells,
    Number,
    TaskRow,
    task_row,
)
from cooproute.model.written.timeline import Hours

_TIMES = ("service_time", "duration", "reverse_duration")


class RuleColumns:
    """`loads` are the fleet's columns that may be loads. Rows are counted from 0."""

    def __init__(self, table: Table, loads: Mapping[str, Header], *, on_streets: bool) -> None:
        table.refuse_twin_columns()
        self._table, self._on_streets = table, on_streets
        self.path = table.heading.path
        names = STREET_RULES if on_streets else STOP_RULES
        own = find_columns(table.columns, SYNONYMS if on_streets else STOP_NAMES)
        filled = [t for i, t in enumerate(table.columns) if t and any(table.cells_in([i]))]
        self.headers = match_rules(filled, names)
        self._check_kinds()
        taken = {
            *(table.columns[i] for i in own.values()),
            *(h.title for h in self.headers.values()),
        }
        others = [header(title) for title in filled if title not in taken]
        if "earliest" in self.headers and self.headers["earliest"].name == "readytime":
            self.headers = match_rules(filled, {"latest": ["duedate"]}) | self.headers  # Solomon's
        self.loads = self._match_loads(others, loads, has_demand="demand" in own)
        columns = {name: table.columns.index(h.title) for name, h in self.headers.items()}
        self.columns = {*columns.values()}  # those that bind
        table.mark(columns)
        number = self._number_reader(columns, own)
        texts = ({name: row[i] for name, i in columns.items() if row[i]} for _, row in table.rows)
        self._cells = {
            row: Cells(table.rows[row][0], given, self.headers, number)
            for row, given in enumerate(texts if columns else ())
            if given
        }
        self.hours: dict[int, Hours] = {
            row: hours for row, cells in self._cells.items() if (hours := cells.hours())
        }

    def tasks(self, *, clock: bool) -> dict[int, TaskRow]:
        """Read the rows that have any rule, once their hours are settled."""
        self._refuse_shared_amounts()
        in_days = clock and not self._on_streets
        return {
            row: task_row(cells, self.hours.get(row), in_days=in_days)
            for row, cells in self._cells.items()
        }

    def _check_kinds(self) -> None:
        if "kind" in self.headers:
            title = self.headers["kind"].title
            cells = self._table.cells_in([self._table.columns.index(title)])
            if odd := next((cell for cell in cells if cell.casefold() not in ("", *KINDS)), None):
                del self.headers["kind"]
                self._table.note_idle(
                    self._table.columns.index(title),
                    f", since {excerpt(odd)} is none of {', '.join(KINDS)}",
                )

    def _match_loads(
        self, others: list[Header], loads: Mapping[str, Header], *, has_demand: bool
    ) -> set[str]:
        """Add a field for each load that the table has, and give the names of those loads."""
        barred = {*SYNONYMS["cost"]} if self._on_streets else set()
        found = set()
        for own in (own for own in others if own.name not in barred):
            is_pickup = own.name.startswith("pickup") or own.name.endswith("pickup")
            if (load := fleet_load(own, loads)) is None:
                continue
            limit = loads[load]
            if own.unit and limit.unit and own.unit != limit.unit:
                raise self._table.heading.error(
                    f"{excerpt(own.title)} and the fleet's {excerpt(limit.title)} differ in unit"
                )
            if self.headers.setdefault((PICKUP if is_pickup else LOAD) + load, own) is own:
                found.add(load)
        if pickup := self.headers.pop("pickup", None):
            delivery = next((own for own in others if own.name in ("delivery", "deliveries")), None)
            if delivery and not has_demand and delivery not in self.headers.values():
                self.headers[LOAD + DEMAND], has_demand = delivery, True
            if pickup.unit in loads:
                found.add(load := pickup.unit)
            elif len(found) > 1 and not has_demand:
                raise self._table.heading.error(
                    f"{excerpt(pickup.title)} could be any of the loads; "
                    f"name it like pickup_{min(found)}"
                )
            else:
                load = DEMAND if has_demand or not found else min(found)
            self.headers.setdefault(PICKUP + load, pickup)
        return found

    def _number_reader(self, columns: Mapping[str, int], own: Mapping[str, int]) -> Number:
        places = END_PLACE_NAMES if self._on_streets else PLACE_NAMES
        numeric = [i for name, i in own.items() if "cost" in name or name == "demand"]
        numeric += find_columns(self._table.columns, places).values()
        numeric += [i for name, i in columns.items() if _is_amount(name)]
        return number_reader(self._table, numeric if columns else ())

    def _refuse_shared_amounts(self) -> None:
        """The separate parts of a layer's feature are rows with one origin."""
        seen = set()
        for cells in self._cells.values():
            shared = [name for name in cells.texts if _is_amount(name) or name == "one_of"]
            if shared and cells.origin in seen:
                raise cells.origin.error(
                    f"its {self.headers[shared[0]].title} cannot be shared among separate parts; "
                    "split it"
                )
            seen.add(cells.origin)


def _is_amount(name: str) -> bool:
    return name.startswith((LOAD, PICKUP)) or name in ("prize", *_TIMES)


def number_reader(table: Table, columns: Collection[int], *, inf: bool = False) -> Number:
    """Read amounts with the decimal mark that the bare numbers of these columns have."""
    bare_cells = (cell.strip(CURRENCIES) for cell in table.cells_in(columns))
    cells = (cell for cell in bare_cells if is_number(cell.replace(",", ".")))
    decimals = Decimals(table, cells)

    def number(line: Any, cell: str, what: str) -> float:
        return decimals.value(line, cell, what, least=0, inf=inf)

    return number
