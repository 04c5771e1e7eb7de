"""Prints the course of a billing plan, after Groër's (2008) Table 3.5."""

from collections.abc import Mapping
from typing import Any

from cooproute.cli.messages import printable
from cooproute.model.numbers import counted

TITLES = "cycle", "not on final day", "length", "route lengths", "stops", "limits exceeded"


def transition_tables(details: Mapping[str, Any]) -> str:
    return printable("".join(f"\n\n{_table(reader)}" for reader in details.get("readers", ())))


def _table(reader: Mapping[str, Any]) -> str:
    def span(values: Mapping[str, Any], *names: str) -> str:
        derived = values.get("derived", ())
        return " to ".join(f"{values[name]:.7g}{'*' * (name in derived)}" for name in names)

    limits = span(reader, "min_length", "max_length"), span(reader, "min_stops", "max_stops")
    rows = [TITLES, ("limits", "", "", *limits, "")]
    for row in reader["cycles"]:
        name = "target" if row is reader["cycles"][-1] else str(row["cycle"] or "today")
        spans = span(row, "shortest", "longest"), span(row, "fewest_stops", "most_stops")
        amounts = str(row["not_on_final_day"]), span(row, "length")
        rows.append((name, *amounts, *spans, str(len(row["exceeded"]))))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    title = (
        f"reader {reader['name']}: {counted(reader['intermediate_cycles'], 'intermediate cycle')}"
    )
    return "\n".join([title, *lines, *["* derived from the data"] * bool(reader["derived"])])
