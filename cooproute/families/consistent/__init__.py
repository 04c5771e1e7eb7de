"""The consistent vehicle routing problem, ConVRP (Groër 2008, chapter 2)."""

from cooproute.families.consistent.options import (
    ASSIGN_DRIVERS,
    ConsistentOptions,
    ConsistentRunOptions,
)
from cooproute.families.record import FamilyRecord

FAMILY = FamilyRecord(
    name="consistent",
    command="consistent",
    summary="Route several days, so that each customer sees one driver at about one time.",
    example="parcels.csv --capacity 60 --max-spread 15",
    heuristics="alns, conrtr",
    options=ConsistentOptions,
    run_options=ConsistentRunOptions,
    check_flags={"assign_drivers": ASSIGN_DRIVERS},
    reader="read_consistent_problem",
    checker="check_consistent",
    adapter="ConsistentAdapter",
    output="ConsistentOutput",
    view="ConsistentView",
)
