"""Snow plowing with several passes, precedence and turn costs (Dussault 2012)."""

from cooproute.families.plow.options import PlowOptions
from cooproute.families.record import FamilyRecord

FAMILY = FamilyRecord(
    name="plow",
    command="plow",
    summary="Route snow plows, so that the last is back as early as it can be.",
    example="hillside.csv --vehicles 3",
    heuristics="cpls, frameworks, alns",
    options=PlowOptions,
    reader="read_plow_problem",
    checker="check_plowing",
    adapter="PlowAdapter",
    output="PlowOutput",
)
